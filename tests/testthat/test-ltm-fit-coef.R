fits <- lapply(fitted_cases(), `[[`, "fit")

test_that("the IRT metric divides by the slope", {
  beta <- fits[[3L]]$coefficients
  expect_equal(coef(fits[[3L]]), cbind(Dffclt = -beta[, 1L] / beta[, 2L], Dscrmn = beta[, 2L]))
  expect_identical(coef(fits[[2L]]), fits[[2L]]$coefficients)
  beta <- fits[[9L]]$coefficients
  expect_equal(
    coef(fits[[9L]])[, c("Gussng", "Dffclt", "Dscrmn")],
    cbind(Gussng = plogis(beta[, 1L]) / 2, Dffclt = -beta[, 2L] / beta[, 3L], Dscrmn = beta[, 3L])
  )
  beta <- unname(fits[[10L]]$coefficients$b)
  shown <- c(Extrmt1 = beta[1L] / beta[3L], Extrmt2 = beta[2L] / beta[3L], Dscrmn = beta[3L])
  expect_equal(coef(fits[[10L]])$b, round(shown, 3L))
  expect_equal(coef(fits[[12L]]), lapply(fits[[12L]]$coefficients, round, 3L))
  expect_identical(dim(coef(gpcm(attitudes))), c(8L, 5L))
})

test_that("prob adds the probability at 0, and order sorts by difficulty", {
  for (fit in fits[c(1L, 3L, 8L)]) {
    shown <- coef(fit, prob = TRUE)
    expect_equal(unname(shown[, "P(x=1|z=0)"]), vapply(textbook_curves(fit, 0), `[`, 0, 2L))
    expect_equal(coef(fit, prob = TRUE, order = TRUE), shown[order(shown[, "Dffclt"]), ])
  }
})

test_that("standardised loadings follow ltm's definition", {
  slopes <- fits[[6L]]$coefficients[, -1L]
  shown <- coef(fits[[6L]], standardized = TRUE)
  expect_identical(colnames(shown), c("(Intercept)", "z1", "std.z1", "z2", "std.z2"))
  expect_equal(c(shown[, c(3L, 5L)]), c(slopes / sqrt(2 + rowSums(slopes^2))))
  expect_warning(coef(fits[[5L]], standardized = TRUE), "product terms")
})

test_that("logLik() counts free parameters and fitted rows", {
  for (case in fitted_cases()) {
    free <- max(case$free, na.rm = TRUE)
    expect_equal(nobs(case$fit), nrow(case$fit$X))
    expect_equal(AIC(case$fit), -2 * case$fit$log.Lik + 2 * free)
    expect_equal(BIC(case$fit), -2 * case$fit$log.Lik + log(nrow(case$fit$X)) * free)
  }
})

test_that("unnamed Rasch items are labelled once probabilities are added", {
  fit <- rasch(unname(as.matrix(LSAT)))
  expect_null(rownames(coef(fit)))
  expect_identical(rownames(coef(fit, prob = TRUE)), paste("Item", 1:5))
})
