test_that("the draws are those of rmvlogis() and rmvordlogis() at the estimates", {
  first <- function(fit) simulate(fit, seed = 1)[[1L]]
  fit <- capped_fit()
  want <- withr::with_seed(1, rmvlogis(400, cbind(fit$coefficients[, 2:3], 0.2), IRT = FALSE))
  expect_equal(first(fit), want)
  fit <- grm(attitudes[1:3])
  expect_equal(first(fit), withr::with_seed(1, rmvordlogis(1000, fit$coefficients, FALSE, "grm")))
  fit <- gpcm(attitudes[1:3])
  expect_equal(first(fit), withr::with_seed(1, rmvordlogis(1000, fit$coefficients)))
})

test_that("two factors and their product give the fitted pattern probabilities", {
  given <- cbind(0.5, c(1, -0.5), c(0.3, 1), rep(0.8, 6L))
  fit <- ltm(data.matrix(concern) > 1 ~ z1 * z2, start.val = given, control = list(iter.qN = 0))
  answers <- do.call(rbind, simulate(fit, 10, seed = 1))
  chance <- fitted(fit, cbind(0:1, rep(0:1, each = 2L), NA, NA, NA, NA), "marginal")[, 7L]
  expect_gt(chisq.test(c(table(answers[, 1L], answers[, 2L])), p = chance)$p.value, 0.001)
})

test_that("a seed is used and then the user's stream goes on", {
  fit <- rasch(LSAT)
  withr::local_seed(5)
  before <- .Random.seed
  seeded <- simulate(fit, 2, seed = 1)
  expect_identical(.Random.seed, before)
  expect_equal(attr(seeded, "seed"), structure(1, kind = as.list(RNGkind())))
  expect_false(identical(seeded[[1L]], seeded[[2L]]))
  expect_identical(attr(simulate(fit), "seed"), before)
  expect_false(identical(.Random.seed, before))
})

test_that("a sample has the fitted rows, and NA for items that were not fitted", {
  answers <- binary_answers(gaps = 0.1)
  sample <- simulate(rasch(answers, na.action = na.omit))[[1L]]
  expect_identical(dim(sample), dim(na.omit(answers)))
  sample <- simulate(with_idle_items(grm, answers))[[1L]]
  expect_equal(colMeans(is.na(sample)), c(0, 1, 0, 0, 0, 0, 1))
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
