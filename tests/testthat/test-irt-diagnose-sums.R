test_that("S-X2 and its merging of cells agree with mirt 1.47", {
  binary <- item_fit(irt(LSAT))
  expect_equal(binary$S_X2, c(0.450374, 1.691039, 0.666279, 0.175307, 0.111050), tolerance = 1e-4)
  expect_equal(binary$df, c(2, 2, 1, 2, 2))
  mixed <- item_fit(irt(exam[9:15], "gpcm"), items = c(1, 4, 7))
  expect_equal(mixed$S_X2, c(11.534964, 12.874780, 27.611551), tolerance = 1e-5)
  expect_equal(mixed$df, c(9, 9, 19))
  expect_equal(mixed$RMSEA, c(0.01370768, 0.01694734, 0.01738854), tolerance = 1e-5)
  expect_equal(mixed$p.adjusted, p.adjust(pchisq(mixed$S_X2, mixed$df, lower.tail = FALSE)))
  graded <- item_fit(irt(na.omit(attitudes[1:4])))
  expect_equal(graded$S_X2, c(27.068278, 21.913259, 30.835965, 17.700701), tolerance = 1e-5)
  expect_equal(graded$df, c(26, 29, 27, 29))
})

test_that("with booklets, groups and every family it equals a count over all patterns", {
  mixed <- mixed_exam()
  table <- tidy(mixed$fit)
  answers <- mixed$answers
  patterns <- every_pattern(answers)
  top <- sum(vapply(patterns, max, 0))
  by_enumeration <- function(item, group) {
    chance <- margins_by_hand(table, patterns, group)
    own <- answers[mixed$group == group & !is.na(answers[[item]]), ]
    forms <- split(own, interaction(is.na(own$mc1), is.na(own$essay3), drop = TRUE))
    cases <- do.call(rbind, lapply(forms, function(form) {
      asked <- !is.na(unlist(form[1, ]))
      sums <- rowSums(patterns[asked])
      joint <- tapply(chance, list(sums, patterns[[item]]), sum, default = 0)
      whole <- tapply(chance * rowSums(patterns), sums, sum) / rowSums(joint)
      row <- rowSums(form[asked]) + 1
      open <- row > 1 & row <= max(sums)
      cbind(form[[item]], round(whole[row]), proportions(joint, 1)[row, ])[open, ]
    }))
    highest <- max(cases[, 1])
    stratum <- pmin(pmax(cases[, 2], highest), top - highest)
    expected <- rowsum(cases[, -(1:2)], stratum)
    c(sum((table(stratum, cases[, 1]) - expected)^2 / expected), nrow(expected) * highest)
  }
  parameters <- c(mc1 = 2, short2 = 4, essay1 = 6, essay2 = 4, essay3 = 4)
  found <- item_fit(mixed$fit, items = names(parameters), min_expected = 0)
  expected <- vapply(names(parameters), function(item) {
    by_enumeration(item, "reference") + by_enumeration(item, "focal")
  }, numeric(2))
  expect_equal(found$S_X2, unname(expected[1, ]), tolerance = 1e-6)
  expect_equal(found$df, unname(expected[2, ] - parameters))
  expect_equal(found$n, unname(colSums(!is.na(answers))[names(parameters)]))
})

test_that("on a long test of equal items, each expects the share of the sum among those answered", {
  withr::local_seed(1)
  theta <- seq(-6, 6, by = 0.1)
  curves <- rep(list(cbind(plogis(-theta), plogis(theta))), 150)
  answers <- matrix(rbinom(300 * 150, 1, plogis(rnorm(300))), 300)
  answers[1:100, 150] <- NA
  codes <- array(as.raw(replace(answers + 1, is.na(answers), 0)), dim(answers))
  ones <- rep(1, 300)
  found <- engine_sum_score_fit(curves, proportions(dnorm(theta)), codes, ones, ones, 0)
  share <- rowMeans(answers, na.rm = TRUE)
  # The one missing answer is expected to be right if most of the others are.
  stratum <- rowSums(answers, na.rm = TRUE) + (is.na(answers[, 150]) & share > 0.5)
  expected <- rowsum(cbind(1 - share, share), stratum)
  pearson <- function(x) sum((table(stratum, x) - expected)^2 / expected)
  expect_equal(found$statistics[1:149, 1], apply(answers[, 1:149], 2, pearson), tolerance = 1e-12)
  expect_equal(found$statistics[1:149, 3], rep(nrow(expected), 149))
})

test_that("a sum that the model makes all but impossible is left out, with a warning", {
  fit <- irt(LSAT)
  fit$model$values[fit$model$layout$role == "intercept"] <- 9
  expect_warning(found <- item_fit(fit, min_expected = 0), class = "ltmrs_impossible_sum")
  expect_true(all(is.finite(found$S_X2)))
})

test_that("the direction in which an item is keyed makes no difference, and is reported", {
  reversed <- irt(transform(attitudes[1:5], q2 = 6 - q2))
  expect_message(found <- item_fit(reversed), "'q2'", class = "ltmrs_turned_items")
  expect_equal(found, item_fit(irt(attitudes[1:5])), tolerance = 1e-4, ignore_attr = TRUE)
})

test_that("S-X2 holds its level where Q1 does not, and finds an item that misfits", {
  withr::local_seed(1)
  rejected <- rowMeans(replicate(15, {
    fit <- irt(graded_answers(600, 10, missing = 0.05), vce = "none")
    c(mean(item_fit(fit)$p.value < 0.05), mean(item_fit(fit, "Q1")$p.Q1 < 0.05))
  }))
  expect_lte(rejected[1], qbinom(0.995, 150, 0.05) / 150)
  expect_gt(rejected[1], 0)
  expect_gt(rejected[2], 0.5)

  answers <- graded_answers(1000, 10)
  peaked <- rbinom(1000, 1, ifelse(rowSums(answers) %in% 5:7, 0.8, 0.3))
  expect_lt(item_fit(irt(cbind(answers, peaked)), items = "peaked")$p.value, 1e-6)
})
