test_that("binary answers are Bernoulli draws at the model's probabilities", {
  z <- seq(-3, 3, length.out = 200L)
  set.seed(1)
  expected <- cbind(rbinom(200L, 1L, 0.2 + 0.8 * pnorm(2 * (z - 1))), rbinom(200L, 1L, pnorm(z)))
  set.seed(1)
  expect_equal(rmvlogis(200, rbind(c(1, 2, 0.2), c(0, 1, 0)), TRUE, "probit", z.vals = z), expected)
  set.seed(1)
  expect_equal(rmvlogis(200, cbind(-2, 2, 0.2), FALSE, "probit", z.vals = z)[, 1L], expected[, 1L])
})

test_that("categories are those that sample() draws, ties included", {
  set.seed(1)
  for (k in c(2L, 3L, 6L, 11L)) {
    weights <- matrix(sample(4L, 200L * k, replace = TRUE), 200L)
    probabilities <- weights / rowSums(weights)
    drawn <- withr::with_seed(2, draw_categories(probabilities, 1:200))
    expected <- withr::with_seed(2, apply(probabilities, 1L, function(p) sample(k, 1L, prob = p)))
    expect_identical(drawn, expected)
  }
})

test_that("graded answers rise with the trait, under either link and metric", {
  z <- seq(-3, 3, length.out = 300L) + 0.01
  for (link in c("logit", "probit")) {
    above <- (if (link == "logit") plogis else pnorm)(1.5 * outer(z, c(-1, 0.5), "-"))
    probabilities <- cbind(1, above) - cbind(above, 0)
    expected <- withr::with_seed(1, apply(probabilities, 1L, function(p) sample(3L, 1L, prob = p)))
    draw <- function(...) withr::with_seed(1, rmvordlogis(300, ..., "grm", link, z.vals = z)[, 1L])
    expect_equal(draw(list(c(-1, 0.5, 1.5)), TRUE), expected)
    expect_equal(draw(list(c(-1.5, 0.75, 1.5)), FALSE), expected)
    expect_gt(cor(expected, z), 0.5)
  }
})

test_that("every trait distribution has mean 0 and variance 1", {
  set.seed(1)
  for (distr in c("normal", "logistic", "log-normal", "uniform")) {
    z <- draw_traits(1e5, distr, NULL)
    expect_lt(abs(mean(z)), 0.02)
    expect_lt(abs(sd(z) - 1), 0.05)
  }
})

test_that("no persons or one person still give a matrix", {
  for (n in 0:1) {
    expect_equal(dim(rmvlogis(n, cbind(-1:1, 1))), c(n, 3L))
    expect_equal(dim(rmvordlogis(n, list(c(0, 1), c(-1, 1, 1)))), c(n, 2L))
  }
})

test_that("impossible parameters are refused", {
  expect_error(rmvlogis(5, c(0, 1)), "`thetas`", class = "ltmrs_bad_argument")
  expect_error(rmvlogis(5, cbind(0, NA)), "`thetas`")
  expect_error(rmvlogis(5, cbind(0, 1, 1.2)), "guessing")
  expect_error(rmvlogis(5, cbind(0, 1), z.vals = 1:4), "`z.vals`")
  expect_error(rmvordlogis(5, list(c(0, 1), 1)), "thetas[[2]]", fixed = TRUE)
  expect_error(rmvordlogis(5, list(c(1, -1, 1)), model = "grm"), "must increase")
  expect_error(rmvordlogis(5, list(c(0, 1)), link = "probit"), "probit")
})

test_that("a seed gives ltm's draws", {
  items <- list(c(-1, 0, 1, 1.2), c(0.5, -0.5, 0.8), c(0, 1))
  expect_as_in_ltm(
    rmvlogis(100, cbind(-1:1, 1:3), distr = "logistic"),
    rmvlogis(100, cbind(-1:1, 9, 0.2), FALSE, "probit", "log-normal"),
    rmvordlogis(100, items, distr = "uniform"), rmvordlogis(100, items, FALSE),
    rmvordlogis(100, items, z.vals = rep(-2:2, 20)), rmvordlogis(100, items[-2L], FALSE, "grm")
  )
})
