test_that("the fit is the mode of the posterior, with its curvature", {
  data <- exam[1:150, 1:5]
  prior <- list(
    a = c(meanlog = 0.1, sdlog = 0.5), b = c(sd = 2, mean = -0.2), c = c(mean = 0.2, weight = 20),
    d = c(shape1 = 18, shape2 = 3)
  )
  fit <- expect_silent(irt(data, "4pl", prior = prior))
  log_prior <- function(x) {
    sum(
      dlnorm(x[1L, ], 0.1, 0.5, log = TRUE), dnorm(x[2L, ], -0.2, 2, log = TRUE),
      dbeta(x[3L, ], 4, 16, log = TRUE), dbeta(x[4L, ], 18, 3, log = TRUE)
    )
  }
  posterior <- function(x) {
    x <- matrix(x, 4L)
    items <- apply(x, 2L, function(own) c(model = "4pl", as.list(setNames(own, letters[1:4]))))
    sum(plain_loglik(as.matrix(data) + 1L, items)) + log_prior(x)
  }
  x <- coef(fit)
  expect_equal(fit$log_prior, log_prior(matrix(x, 4L)))
  expect_equal(c(logLik(fit)) + fit$log_prior, posterior(x), tolerance = 1e-6)
  expect_lt(max(abs(differences_of(posterior, x))), 0.01)
  step <- 1e-3 * sin(seq_along(x))
  curvature <- 2 * posterior(x) - posterior(x + step) - posterior(x - step)
  expect_equal(curvature / sum(step * solve(vcov(fit), step)), 1, tolerance = 1e-3)
})

test_that("a shared parameter has one prior, a fixed one none, and the last prior holds", {
  fit <- irt(exam[1:8], "3pl", prior = list(c = c(shape1 = 5, shape2 = 17)))
  expect_equal(fit$log_prior, dbeta(coef(fit)[["mc1.c"]], 5, 17, log = TRUE))
  prior <- list(b = c(mean = 0, sd = 2), b = list(mean = 1, sd = 3, items = "short4"))
  fit <- irt(short_answers(), irt_block("2pl", 1:4, list(b = c(-1, NA, NA, NA))), prior = prior)
  expect_equal(
    fit$log_prior, sum(dnorm(estimates_of(fit, "b")[-1L], c(0, 0, 1), c(2, 2, 3), log = TRUE))
  )
  expect_warning(
    irt(LSAT, prior = list(c = c(mean = 0.2, weight = 20))), class = "ltmrs_unused_prior"
  )
})

test_that("a positive prior holds a reversed item, whatever the unit of sampling weights", {
  data <- transform(short_answers(), short1 = 1L - short1)
  fit <- function(unit) {
    irt(
      data, weights = rep(unit, 1500L), weight_type = "sampling",
      prior = list(a = c(meanlog = 0, sdlog = 0.5))
    )
  }
  expect_true(all(estimates_of(fit(1), "a") > 0))
  expect_same_fit(fit(1000), fit(1))
})

test_that("bad priors are refused", {
  refuse <- function(prior, text) {
    expect_refusal(irt(LSAT, "3pl", prior = prior), "bad_argument", text)
  }
  refuse(TRUE, "a named list")
  refuse(list(g = c(mean = 0, sd = 1)), "`g`")
  refuse(list(c = c(5, 17)), "shape1 and shape2")
  refuse(list(b = c(meanlog = 0, sdlog = 1)), "mean and sd")
  refuse(list(a = c(mean = NA, sd = 1)), "two numbers")
  refuse(list(a = c(mean = 1, sd = 0)), "positive")
  refuse(list(c = c(mean = 0.1, weight = 5)), "at least 1")
  refuse(list(a = list(mean = 1, sd = 1, items = "q9")), "'q9'")
})
