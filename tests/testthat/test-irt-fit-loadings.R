test_that("a probit loading is a / sqrt(1 + a^2), with the error that follows", {
  fit <- irt(LSAT, link = "probit")
  slopes <- tidy(fit)[tidy(fit)$parameter == "a", ]
  found <- factor_loadings(fit)
  expect_equal(c(found$loadings), slopes$estimate / sqrt(1 + slopes$estimate^2))
  expect_equal(c(found$se$loadings), slopes$std.error / (1 + slopes$estimate^2)^1.5)
  expect_equal(found$communalities, found$loadings[, 1L]^2)
})

test_that("each group has its own standardisation", {
  fit <- irt(two_scales(), factors = two_traits, group = rep(c("x", "y"), 200L))
  found <- factor_loadings(fit, "y")
  names <- c("variance.mood.y", "covariance.mood.sleep.y", "variance.sleep.y")
  correlation <- function(x) x[2L] / sqrt(x[1L] * x[3L])
  slopes <- differences_of(correlation, coef(fit)[names])
  expect_equal(found$correlations[1L, 2L], unname(correlation(coef(fit)[names])))
  expect_equal(found$se$correlations[1L, 2L]^2, c(slopes %*% vcov(fit)[names, names] %*% slopes))
  expect_identical(is.na(found$se$loadings), found$loadings == 0)
  expect_output(print(found), "in group 'y'.*mood1 +0[.][0-9]+ [(]0[.][0-9]+[)] +[.] ")
  expect_refusal(factor_loadings(fit, "z"), "bad_argument", "'x' and 'y'")
})

test_that("nominal items have no loadings", {
  fit <- irt(likert_items(), list(irt_block("nrm", 1), irt_block("grm", 2:4)))
  expect_identical(unname(is.na(factor_loadings(fit)$communalities)), c(TRUE, FALSE, FALSE, FALSE))
})
