group <- examinees$group
total <- rowSums(exam)

test_that("binary items get the results of mantelhaen.test()", {
  usable <- total %in% names(which(table(total) > 1))
  for (yates in c(TRUE, FALSE)) {
    found <- dif_mh(exam, group, yates = yates, level = 0.9, adjust = "bonferroni")
    for (j in c(1, 10)) {
      counts <- table(group[usable], exam[usable, j], total[usable])
      test <- mantelhaen.test(counts, correct = yates, conf.level = 0.9)
      expect_equal(
        unlist(found[j, c("statistic", "p.value", "odds.ratio", "conf.low", "conf.high")]),
        c(test$statistic, test$p.value, test$estimate, test$conf.int),
        ignore_attr = TRUE
      )
    }
  }
  expect_equal(found$p.adjusted, pmin(1, 15 * found$p.value))
  expect_lt(found$delta[10], -1)
  expect_identical(dif_mh(exam, group, max_p = 0.001)$item, "short2")
})

test_that("in one stratum Mantel's statistic is (n - 1) times the squared correlation", {
  found <- dif_mh(exam, group, "essay1", total = rep(1, 1500))
  expect_equal(found$statistic, 1499 * cor(exam$essay1, as.integer(group))^2)
})

test_that("the cumulative odds ratio and its error are those of the delta method", {
  cuts <- rbind(c(-1, 0, 1.5), c(-0.3, 0.4, 2))
  shares <- function(shift) t(diff(rbind(0, plogis(t(cuts) - shift), 1)))
  counts <- rbind(c(300, 500) * shares(0), c(400, 200) * shares(0.7))
  estimate <- function(counts) common_odds_ratio(counts[1:2, ], counts[3:4, ])
  slopes <- array(vapply(seq_along(counts), function(i) {
    moved <- replace(counts, i, counts[i] + 1e-4)
    log(estimate(moved)[["ratio"]] / estimate(counts)[["ratio"]]) / 1e-4
  }, 0), dim(counts))
  variance <- sum(counts * slopes^2) - sum(rowSums(counts * slopes)^2 / rowSums(counts))
  expect_equal(estimate(counts), c(ratio = exp(0.7), se = sqrt(variance)), tolerance = 1e-5)
})

test_that("the logistic tests are those of glm()", {
  found <- dif_logistic(exam, group, "short2")
  deviances <- anova(glm(exam$short2 ~ total * group, binomial), test = "LRT")
  expect_equal(c(found$uniform, found$nonuniform), deviances$Deviance[3:4], tolerance = 1e-6)
  expect_equal(found$p.nonuniform, deviances[["Pr(>Chi)"]][4], tolerance = 1e-6)
  uniform <- glm(exam$short2 ~ total + group, binomial)
  expect_equal(found$odds.ratio, exp(coef(uniform)[[3]]), tolerance = 1e-6)
})

test_that("ordered items get the tests of the proportional odds model", {
  skip_if_not_installed("MASS")
  answer <- ordered(exam$essay2)
  models <- c(answer ~ total, answer ~ total + group, answer ~ total * group)
  fits <- lapply(models, function(terms) MASS::polr(terms, control = list(reltol = 1e-14)))
  gains <- -diff(vapply(fits, deviance, 0))
  found <- dif_logistic(exam, group, "essay2")
  expect_equal(c(found$uniform, found$nonuniform), gains, tolerance = 1e-5)
  expect_equal(found$odds.ratio, exp(coef(fits[[2]])[[2]]), tolerance = 1e-5)
})

test_that("fits, columns, frequencies and further groups give the same tests", {
  fits <- frequency_fits()
  answers <- exam[c(9:11, 13:14)]
  two <- examinees$stratum != "suburban"
  for (test in list(dif_mh, dif_logistic)) {
    expected <- test(answers, group)
    expect_equal(test(fits$patterns), expected)
    expect_equal(test(grm(answers), group), expected)
    named <- cbind(answers, sex = group, sum = rowSums(answers), times = 1)
    expect_equal(test(named, "sex", total = "sum", weights = "times"), expected)
    three <- test(answers, examinees$stratum, adjust = "none")
    alone <- test(answers[two, ], examinees$stratum[two], adjust = "none")
    expect_equal(three[three$group == "rural", -2], alone, ignore_attr = TRUE)
  }
})

test_that("booklets are matched apart", {
  answers <- exam[1:12]
  answers$mc1[1:750] <- answers$mc2[751:1500] <- NA
  expect_error(dif_mh(answers, group), "listwise = FALSE")
  counts <- table(group, answers$short2, paste(is.na(answers$mc1), rowSums(answers, na.rm = TRUE)))
  test <- mantelhaen.test(counts[, , colSums(counts, dims = 2) > 1])
  expect_equal(dif_mh(answers, group, "short2", listwise = FALSE)$statistic, test$statistic[[1]])
  share <- rowMeans(answers, na.rm = TRUE)
  deviances <- anova(glm(answers$mc1 ~ share * group, binomial))$Deviance
  found <- dif_logistic(answers, group, "mc1", listwise = FALSE)
  expect_equal(c(found$n, found$uniform), c(750, deviances[3]), tolerance = 1e-6)
})

test_that("separation gives the limit, and an item of one group no test", {
  answers <- exam[1:6]
  answers$mc1[group == "focal"] <- 0
  deviances <- suppressWarnings(anova(glm(answers$mc1 ~ total * group, binomial))$Deviance)
  found <- dif_logistic(answers, group, "mc1", total)
  expect_equal(found$uniform, deviances[3], tolerance = 1e-6)
  expect_equal(dif_mh(answers, group, "mc1", total)$odds.ratio, 0)
  answers$mc1[group == "focal"] <- NA
  expect_error(dif_mh(answers, group), "group 'focal' answered every item")
  for (test in list(dif_mh, dif_logistic)) {
    expect_warning(test(answers, group, total = total), "no test for item 'mc1'")
  }
})

test_that("bad input is refused", {
  expect_error(dif_mh(exam), "Two groups")
  expect_error(dif_mh(exam, group, "none"), "choices are")
  expect_error(dif_mh(exam, group, total = group), "`total`")
  expect_error(dif_mh(exam, group, weights = total / 7), class = "ltmrs_bad_weights")
  sampled <- irt(exam[9:12], group = group, weights = examinees$weight, weight_type = "sampling")
  expect_error(dif_logistic(sampled), "Use dif_irt")
  expect_warning(dif_mh(exam, group, total = replace(total, 1, NA)), class = "ltmrs_dropped_rows")
})
