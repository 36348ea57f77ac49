
test_that("what needs one linear trait refuses other fits", {
  curved <- suppressWarnings(ltm(LSAT ~ z1 + I(z1^2)))
  for (method in list(item.fit, person.fit, unidimTest, function(x) information(x, 0:1))) {
    expect_error(method(curved), "one factor", class = "ltmrs_bad_argument")
    expect_error(method(LSAT), "`object` must be of class", class = "ltmrs_bad_argument")
  }
})

test_that("an edited fit works, or names the field that it cannot use", {
  fit <- rasch(LSAT, constraint = cbind(6, 1))
  edited <- function(...) replace(fit, names(list(...)), list(...))
  expect_equal(vcov(edited(constraint = as.data.frame(fit$constraint))), vcov(fit))
  expect_equal(logLik(edited(coefficients = cbind(fit$coefficients, se = 1))), logLik(fit))
  for (row in c(0, 99, NA)) {
    expect_error(summary(edited(constraint = cbind(row, 1))), "unusable `\\$constraint`")
  }
  narrow <- fit$coefficients[, 1L, drop = FALSE]
  expect_error(summary(edited(coefficients = narrow)), "unusable `\\$coefficients`")
  expect_length(vcov(edited(coefficients = fit$coefficients * NA, hessian = NULL)), 0L)
})
