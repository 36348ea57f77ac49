
test_that("the covariance and its sandwich match finite differences at the maximum", {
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

test_that("a free rotation does not change the robust errors of the intercepts", {
  withr::local_seed(3)
  z <- matrix(rnorm(1e4), 5000L)
  y <- sapply(1:8, function(j) rbinom(5000L, 1L, plogis(2 + 1.2 * z[, 1L + j %% 2L])))
  free <- ltm(y ~ z1 + z2, control = list(GHk = 61))
  pinned <- update(free, constraint = cbind(1, 3, 0))
  expect_equal(vcov(free, TRUE)[1:8, 1:8], vcov(pinned, TRUE)[1:8, 1:8], tolerance = 1e-4)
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

test_that("vcov() names the free parameters as ltm does", {
  fits <- lapply(fitted_cases(), `[[`, "fit")
  expect_identical(rownames(vcov(fits[[2L]])), paste0("beta.", c(1, 3:5)))
  expect_identical(rownames(vcov(fits[[4L]]))[4:5], c("(Intercept).5", "z1.1"))
  expect_identical(rownames(vcov(fits[[9L]]))[c(1L, 6L, 12L)], c("c.1", "beta.11", "beta.21"))
  expect_identical(rownames(vcov(fits[[10L]]))[3:4], c("Extrmt3.a", "Dscrmn.a"))
  expect_identical(rownames(vcov(fits[[14L]]))[9:10], c("d.Catgr.3", "alpha"))
})

test_that("guessing at 0 is a note, and the errors allow for its being estimated", {
  withr::local_seed(3)
  guess <- rep(c(0, 0.2), 4L)
  logits <- outer(2 * rnorm(3000L), seq(-1, 1, length.out = 8L), `+`)
  y <- t(matrix(rbinom(length(logits), 1L, guess + (1 - guess) * plogis(t(logits))), 8L))
  fit <- expect_silent(tpm(y, IRT.param = FALSE))
  estimates <- c(plogis(fit$coefficients[, 1L]), fit$coefficients[, 2:3])
  expect_true(any(estimates[1:8] < 1e-6))
  expect_output(print(summary(fit)), "Note: the guessing value of item")
  log_likelihood <- function(x) {
    right <- x[1:8] + (1 - x[1:8]) * plogis(cbind(x[9:16], x[17:24]) %*% t(fit$GH$Z))
    patterns <- fit$patterns$X
    each <- (exp(patterns %*% log(pmax(right, 1e-300)) + (1 - patterns) %*% log(1 - right)))
    sum(fit$patterns$obs * log(each %*% fit$GH$GHw))
  }
  hessian <- optimHess(estimates, log_likelihood, control = list(ndeps = rep(1e-5, 24L)))
  expect_equal(
    unname(summary(fit)$coefficients[, "std.err"]), unname(sqrt(diag(solve(-hessian)))),
    tolerance = 0.02
  )
})
