fit <- irt(LSAT)
wald <- function(contrasts, estimates = coef(fit), covariance = vcov(fit)) {
  mahalanobis(drop(contrasts %*% estimates), 0, contrasts %*% covariance %*% t(contrasts))
}
equal_slopes <- diff(diag(10)[c(1, 3, 5, 7, 9), ])

test_that("sandwich gives irt()'s own robust errors, with any weights", {
  skip_if_not_installed("sandwich")
  data <- scoring_data()
  refit <- function(...) irt(data, scoring_blocks(), group = "group", subset = -2, ...)
  for (type in c("frequency", "sampling")) {
    robust <- refit(weights = "w", weight_type = type, vce = "robust")
    clustered <- refit(weights = "w", weight_type = type, cluster = "school")
    school <- if (type == "sampling") data$school else rep(data$school[-c(2, 9)], data$w[-c(2, 9)])
    expect_equal(sandwich::vcovCL(robust), vcov(robust))
    expect_equal(sandwich::sandwich(robust), vcov(robust) * (1 - 1 / nobs(robust)))
    expect_equal(sandwich::vcovCL(robust, school), vcov(clustered))
  }
  expect_equal(colnames(sandwich::estfun(fit)), names(coef(fit)))
})

test_that("sandwich gives the robust covariance of ltm-shaped fits", {
  skip_if_not_installed("sandwich")
  gaps <- replace(LSAT, cbind(1:20 * 40, 2), NA)
  fits <- list(
    rasch(gaps, na.action = na.exclude), ltm(gaps ~ z1), tpm(exam[1:8], "rasch"),
    grm(concern, Hessian = TRUE), gpcm(concern, "1PL")
  )
  for (shaped in fits) {
    expect_equal(sandwich::sandwich(shaped), vcov(shaped, robust = TRUE), ignore_attr = "drop.ind")
  }
})

test_that("car tests linear and nonlinear hypotheses", {
  skip_if_not_installed("car")
  found <- car::linearHypothesis(fit, c("Item.1.a = Item.2.a", "Item.2.a = Item.3.a"))
  expect_equal(found$Chisq[2], wald(equal_slopes[1:2, ]))
  ratio <- car::deltaMethod(fit, "-Item.1.a * Item.1.b")
  expect_equal(ratio$Estimate, coef(fit, "slope-intercept")[["Item.1.beta"]])
  expect_equal(ratio$SE^2, vcov(fit, "slope-intercept")[2, 2])
})

test_that("multcomp estimates linear combinations", {
  skip_if_not_installed("multcomp")
  found <- summary(multcomp::glht(fit, "Item.2.a - Item.1.a = 0"))$test
  expect_equal(unname(found$tstat^2), wald(equal_slopes[1, , drop = FALSE]))
})

test_that("lmtest compares fits and tests coefficients", {
  skip_if_not_installed("lmtest")
  equal <- irt(LSAT, "1pl")
  ratio <- lmtest::lrtest(equal, fit)
  expect_equal(ratio$Df[2], 4)
  expect_equal(ratio$Chisq[2], 2 * (fit$log_likelihood - equal$log_likelihood))
  expect_equal(lmtest::lrtest(as_irt(rasch(LSAT)), fit)$Chisq, ratio$Chisq, tolerance = 1e-4)
  expect_equal(unname(lmtest::coeftest(fit)[, 4]), tidy(fit)$p.value[1:10])
  expect_equal(lmtest::waldtest(equal, fit)$Chisq[2], wald(equal_slopes))
  expect_equal(lmtest::waldtest(fit, equal, vcov = 2 * vcov(fit))$Chisq[2], wald(equal_slopes) / 2)
  expect_error(lmtest::waldtest(irt(LSAT, "1pl", link = "probit"), fit), class = "ltmrs_not_nested")
})

test_that("waldtest() tests an item's equality across groups", {
  skip_if_not_installed("lmtest")
  data <- scoring_data()[1:6]
  blocks <- c(
    list(irt_block("2pl", 2:3), irt_block("grm", 4:5)),
    lapply(levels(data$group), function(group) irt_block("2pl", 1, group = group))
  )
  large <- irt(data, blocks, group = "group")
  found <- lmtest::waldtest(irt(data, group = "group"), large)
  own <- grep("^short1", names(coef(large)))
  metric <- "slope-intercept"
  gaps <- cbind(diag(2), -diag(2))
  expected <- wald(gaps, coef(large, metric)[own], vcov(large, metric)[own, own])
  expect_equal(c(found$Df[2], found$Chisq[2]), c(2, expected))
})

test_that("waldtest() takes lmtest's choice of test", {
  skip_if_not_installed("lmtest")
  equal <- irt(LSAT, "1pl")
  statistic <- wald(equal_slopes)
  chisq <- lmtest::waldtest(equal, fit, test = "Chisq")
  expect_equal(chisq[["Pr(>Chisq)"]], c(NA, pchisq(statistic, 4, lower.tail = FALSE)))
  f <- lmtest::waldtest(fit, equal, test = "F")
  expect_equal(f[["Pr(>F)"]], c(NA, pf(statistic / 4, 4, 990, lower.tail = FALSE)))
  expect_error(lmtest::waldtest(equal, fit, test = "LR"), class = "ltmrs_bad_argument")
})
