binary <- textbook_samples$binary
ordinal <- textbook_samples$ordinal

test_that("random starts follow the seed and reach the same maximum", {
  for (fitter in list(rasch, grm, gpcm, function(y, ...) tpm(y, max.guessing = 0, ...))) {
    drawn <- function(seed, steps) {
      withr::with_seed(seed, hushed(fitter(binary, start.val = "random", control = steps)))
    }
    stay <- list(iter.qN = 0)
    expect_identical(drawn(1, stay)$log.Lik, drawn(1, stay)$log.Lik)
    expect_false(drawn(1, stay)$log.Lik == drawn(2, stay)$log.Lik)
    expect_equal(drawn(1, list())$log.Lik, fitter(binary)$log.Lik)
  }
})

test_that("computed starts use no random numbers", {
  withr::local_seed(1)
  before <- .Random.seed
  hushed(list(tpm(binary), ltm(binary ~ z1 + I(z1^2))))
  expect_identical(.Random.seed, before)
})

test_that("a start at a stationary point is left", {
  expect_equal(ltm(binary ~ z1, start.val = matrix(0, 5L, 2L))$log.Lik, ltm(binary ~ z1)$log.Lik)
})

test_that("both directions of the trait are tried when slopes are fixed", {
  fixed <- rbind(c(3, 2, 1), c(5, 2, -0.6))
  from <- function(slope) hushed(ltm(binary ~ z1, fixed, start.val = cbind(0, rep(slope, 5L))))
  ends <- c(from(1)$log.Lik, from(-1)$log.Lik)
  expect_gt(abs(diff(ends)), 1)
  expect_equal(hushed(ltm(binary ~ z1, fixed))$log.Lik, max(ends))
})

test_that("the search does as well as random starts", {
  withr::local_seed(6)
  y <- textbook_samples$planar
  fitters <- list(
    function(...) tpm(binary, ...), function(...) ltm(binary ~ z1 + I(z1^2), ...),
    function(...) ltm(y ~ z1 + z2, control = list(GHk = 7), ...)
  )
  for (fitter in fitters) {
    random <- replicate(4L, hushed(fitter(start.val = "random"))$log.Lik)
    expect_gt(hushed(fitter())$log.Lik, max(random) - 0.01)
  }
})

test_that("a large 3PL has one start", {
  withr::local_seed(7)
  y <- matrix(rbinom(2000L * 20L, 1L, 0.2 + 0.8 * plogis(1.5 * rnorm(2000L))), 2000L)
  fit <- hushed(tpm(y, control = list(iter.qN = 0)))
  parts <- ltm_model(fit)
  patterns <- ltm_responses(y, NULL, TRUE)$patterns
  expect_length(ltm_starts(fit, parts, ltm_data(fit, parts$model), patterns, NULL), 1L)
})
