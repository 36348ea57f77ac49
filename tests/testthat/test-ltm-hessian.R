test_that("the covariance and its sandwich match finite differences at the maximum", {
  skip_if_not_installed("numDeriv")
  for (case in fitted_cases()) {
    fit <- case$fit
    truth <- textbook_derivatives(fit, case$free, natural = TRUE)
    expect_lt(max(abs(truth$gradient)), 1e-4)
    bread <- solve(truth$hessian)
    expect_equal(c(vcov(fit)), c(bread), tolerance = 1e-4)
    meat <- crossprod(truth$scores * sqrt(fit$patterns$obs))
    expect_equal(c(vcov(fit, robust = TRUE)), c(bread %*% meat %*% bread), tolerance = 1e-4)
  }
})

test_that("the Hessian and gradient are in ltm's metric, also away from the maximum", {
  skip_if_not_installed("numDeriv")
  zeros <- fitted_cases()[[7L]]$fit$constraint
  b <- textbook_samples$binary
  g <- textbook_samples$guessed
  o <- textbook_samples$ordinal
  for (case in fitted_cases()) {
    own <- textbook_parameters(case$fit, case$free)
    start <- own$refit(own$par + 0.2 * cos(seq_along(own$par)))$coefficients
    if (inherits(case$fit, "tpm")) start[, 1L] <- case$fit$max.guessing * plogis(start[, 1L])
    control <- list(iter.qN = 0, GHk = case$fit$control$GHk)
    fit <- update(case$fit, start.val = start, control = control)
    truth <- textbook_derivatives(fit, case$free)
    expect_gt(fit$max.sc, 1)
    expect_equal(fit$max.sc, max(abs(truth$gradient)), tolerance = 1e-6)
    expect_equal(fit$hessian, truth$hessian, tolerance = 1e-6)
  }
})

test_that("standard errors do not depend on which item comes first", {
  y <- textbook_samples$guessed
  y[, 1L] <- 1 - y[, 1L]
  guessing <- cbind(1:6, 1, 0.1)
  for (fitter in list(function(y) ltm(y ~ z1), function(y) tpm(y, constraint = guessing))) {
    first <- summary(hushed(fitter(y)))$coefficients
    last <- summary(fitter(y[, 6:1]))$coefficients
    expect_equal(first[, "std.err"], last[rownames(first), "std.err"], tolerance = 1e-5)
  }
})

test_that("a guessing value on its bound counts as known", {
  fit <- hushed(tpm(textbook_samples$guessed, max.guessing = 0.05))
  held <- which(coef(fit)[, "Gussng"] > 0.05 - 1e-6)
  fixed <- hushed(update(fit, constraint = cbind(held, 1, 0.05)))
  kept <- rownames(vcov(fixed))
  expect_equal(vcov(fit)[kept, kept], vcov(fixed)[kept, kept], tolerance = 1e-4)
})

test_that("without its Hessian, rasch() computes one on demand and grm() names the cure", {
  fit <- rasch(LSAT, Hessian = FALSE)
  expect_null(fit$hessian)
  expect_equal(vcov(fit), vcov(rasch(LSAT)))
  expect_error(vcov(grm(LSAT)), "Hessian = TRUE", class = "ltmrs_no_hessian")
})

test_that("drawn parameters have the fit's covariance", {
  withr::local_seed(8)
  for (case in fitted_cases()[c(3L, 10L)]) {
    parts <- ltm_model(case$fit)
    draw <- parameter_sampler(case$fit, parts)
    draws <- t(replicate(1500L, values_to_stored(case$fit, draw(), parts$slots)))
    truth <- vcov(case$fit)
    expect_lt(max(abs(cov(draws) - truth) / sqrt(outer(diag(truth), diag(truth)))), 0.15)
  }
})
