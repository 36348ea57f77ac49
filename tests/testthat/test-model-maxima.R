# Items 1 to 4 measure one trait and items 5 to 9 another, independent of it.
two_traits <- function(persons, slopes = rep(c(2.2, 1.6), 4:5)) {
  theta <- matrix(rnorm(2L * persons), persons)[, rep(1:2, 4:5)]
  y <- matrix(rbinom(length(theta), 1L, plogis(theta * rep(slopes, each = persons))), persons)
  `colnames<-`(y, paste0("i", 1:9))
}

test_that("one trait on two-dimensional data takes the higher maximum and names the other", {
  withr::local_seed(1)
  for (slope in c(1.7, 2, 2.3)) {
    y <- two_traits(1000L, rep(c(slope, 1.6), 4:5))
    from <- function(slopes) hushed(ltm(y ~ z1, start.val = cbind(0, rep(slopes, 4:5))))
    ends <- list(from(c(2, 0)), from(c(0, 2)))
    heights <- vapply(ends, `[[`, 0, "log.Lik")
    scores <- lapply(ends, function(fit) factor.scores(fit, y, method = "EAP")$score.dat$z1)
    text <- sprintf(
      "lower by %.1f, .* only %.2f", abs(diff(heights)), abs(cor(scores[[1L]], scores[[2L]]))
    )
    expect_warning(fit <- suppressMessages(ltm(y ~ z1)), text, class = "ltmrs_several_maxima")
    expect_equal(fit$log.Lik, max(heights))
    expect_warning(fit <- irt(y), "'i5'", class = "ltmrs_several_maxima")
    expect_lt(abs(logLik(fit) - max(heights)), 0.2)
  }
})

test_that("a large sample, groups and weights are searched too", {
  withr::local_seed(2)
  y <- two_traits(6000L)
  plain <- expect_warning(irt(y), class = "ltmrs_several_maxima")
  expect_warning(irt(y, group = rep(1:2, 3000L)), class = "ltmrs_several_maxima")
  scaled <- expect_warning(
    irt(y, weights = rep(1000, 6000L), weight_type = "sampling"),
    class = "ltmrs_several_maxima"
  )
  expect_identical(conditionMessage(scaled), conditionMessage(plain))
})

test_that("workers find the same maxima", {
  withr::local_seed(3)
  y <- two_traits(1000L)
  cluster <- parallel::makeCluster(2L)
  withr::defer(parallel::stopCluster(cluster))
  here <- expect_warning(irt(y), class = "ltmrs_several_maxima")
  there <- expect_warning(
    irt(y, control = irt_control(workers = cluster)),
    class = "ltmrs_several_maxima"
  )
  expect_identical(conditionMessage(there), conditionMessage(here))
})

test_that("a finite maximum is preferred to a higher one with an infinite slope", {
  skip_if_not_installed("ltm")
  wirs <- get(utils::data("WIRS", package = "ltm", envir = environment()))
  fit <- expect_silent(ltm(wirs ~ z1 * z2))
  expect_lt(max(abs(fit$coefficients)), 5)
  # ltm ends at a lower finite maximum, -3293.212, and random starts can end higher on a step.
  expect_gt(fit$log.Lik, -3293.213)
  line <- ltmrs::gh[[15L]]
  z <- expand.grid(sqrt(2) * line$x, sqrt(2) * line$x)
  plain <- function(beta) {
    eta <- matrix(beta, 6L) %*% t(cbind(1, z[[1L]], z[[2L]], z[[1L]] * z[[2L]]))
    y <- as.matrix(wirs)
    joint <- exp(y %*% plogis(eta, log.p = TRUE) + (1 - y) %*% plogis(-eta, log.p = TRUE))
    sum(log(joint %*% c(outer(line$w, line$w)) / pi))
  }
  expect_equal(plain(fit$coefficients), fit$log.Lik, tolerance = 1e-8)
  withr::local_seed(1)
  random <- replicate(12L, hushed(ltm(wirs ~ z1 * z2, start.val = "random")), simplify = FALSE)
  higher <- Filter(function(other) other$log.Lik > fit$log.Lik + 0.01, random)
  expect_gt(length(higher), 0L)
  for (other in higher) expect_gt(max(abs(other$coefficients)), 12)
})

test_that("agreement is the smallest canonical correlation", {
  withr::local_seed(4)
  a <- matrix(rnorm(200L), 100L)
  b <- a %*% matrix(c(1, 2, -1, 1), 2L) + rnorm(200L)
  expect_equal(score_agreement(crossprod(cbind(1, a, b))), min(cancor(a, b)$cor))
})
