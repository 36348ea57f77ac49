test_that("the Hessian and gradient are in ltm's metric, also away from the maximum", {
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
