binary <- textbook_samples$binary
ordinal <- textbook_samples$ordinal
guessed <- textbook_samples$guessed
planar <- textbook_samples$planar

test_that("every model's log likelihood is that of its formula, at a converged fit", {
  for (case in fitted_cases()) {
    fit <- case$fit
    expect_equal(fit$log.Lik, sum(textbook_loglik(fit, fit$X)), tolerance = 1e-11)
    expect_lt(fit$max.sc, 1e-4)
    expect_identical(fit$convergence, 0L)
    expect_length(class(fit), 1L)
  }
})

test_that("the stored patterns and nodes give the same likelihood", {
  for (case in fitted_cases()) {
    fit <- case$fit
    z <- as.matrix(fit$GH$Z)
    if (is.matrix(fit$GH$Z)) {
      z <- z[, if (inherits(fit, "ltm")) fit$ltst$nams %in% c("z1", "z2") else 2L]
    }
    each <- textbook_loglik(fit, fit$patterns$X, list(z = z, weights = fit$GH$GHw))
    expect_equal(sum(fit$patterns$obs * each), fit$log.Lik, tolerance = 1e-11)
  }
})

test_that("LSAT gives the estimates that ltm gives", {
  expect_equal(rasch(LSAT, cbind(6, 1))$log.Lik, -2473.054, tolerance = 1e-6)
  expect_equal(round(coef(rasch(LSAT))[[1L, "Dscrmn"]], 3L), 0.755)
  expect_equal(ltm(LSAT ~ z1)$log.Lik, -2466.653, tolerance = 1e-6)
})

test_that("models that are the same have the same maximum", {
  two <- ltm(binary ~ z1)$log.Lik
  expect_equal(grm(binary)$log.Lik, two)
  expect_equal(gpcm(binary)$log.Lik, two)
  expect_equal(tpm(binary, max.guessing = 0)$log.Lik, two)
  expect_equal(tpm(binary, constraint = cbind(1:5, 1, 0))$log.Lik, two)
  expect_equal(gpcm(binary, "rasch")$log.Lik, rasch(binary, cbind(6, -1))$log.Lik)
})

test_that("constraints hold, even when they leave nothing free", {
  fit <- rasch(binary, cbind(6:1, c(1.2, -1, -0.5, 0, 0.5, 1)))
  expect_equal(unname(fit$coefficients), cbind(seq(1, -1, -0.5), 1.2))
  expect_equal(fit$log.Lik, sum(textbook_loglik(fit, binary)))
  expect_identical(dim(vcov(fit)), c(0L, 0L))
  expect_equal(factor.scores(fit, method = "MI")$score.dat, factor.scores(fit)$score.dat)
})

test_that("a fixed guessing value is not rescaled by max.guessing", {
  fit <- tpm(guessed, constraint = cbind(1:6, 1, 0.2), max.guessing = 0.4)
  expect_equal(unname(coef(fit)[, "Gussng"]), rep(0.2, 6L))
  expect_equal(fit$log.Lik, tpm(guessed, constraint = cbind(1:6, 1, 0.2))$log.Lik)
})

test_that("a 3PL is no worse than the 2PL that it contains", {
  expect_gte(hushed(tpm(LSAT))$log.Lik, ltm(LSAT ~ z1)$log.Lik)
})

test_that("the order of the terms changes only the order of the columns", {
  one <- hushed(ltm(binary ~ z1 + I(z1^2)))
  other <- hushed(ltm(binary ~ I(z1^2) + z1))
  expect_equal(other$coefficients[, c(1L, 3L, 2L)], one$coefficients)
  expect_equal(other$log.Lik, one$log.Lik)
})

test_that("grm() reaches a steep slope with any number of nodes", {
  withr::local_seed(2)
  z <- rnorm(1000L)
  y <- vapply(c(1, 1.5, 2, 2, 4), function(a) findInterval(z + rlogis(1000L) / a, -1:1) + 1, z)
  fits <- lapply(c(101, 201), function(points) grm(y, control = list(GHk = points)))
  expect_equal(fits[[1L]]$log.Lik, sum(textbook_loglik(fits[[1L]], y)))
  expect_equal(fits[[1L]]$coefficients, fits[[2L]]$coefficients, tolerance = 1e-3)
  expect_equal(coef(fits[[1L]])[[5L, "Dscrmn"]], 4, tolerance = 0.15)
})

test_that("codes count by rank", {
  expect_identical(rasch(binary + 2)$coefficients, rasch(binary)$coefficients)
  expect_identical(grm(ordinal - 3)$coefficients, grm(ordinal)$coefficients)
  skipping <- ordinal
  skipping[, "a"] <- c(1, 2, 4, 5)[ordinal[, "a"]]
  expect_message(fit <- grm(skipping), "'a'", class = "ltmrs_skipped_category")
  expect_identical(fit$coefficients, grm(ordinal)$coefficients)
})

test_that("a long test does not underflow", {
  withr::local_seed(3)
  y <- matrix(rbinom(40L * 1500L, 1L, plogis(0.2 * rnorm(40L))), 40L)
  fit <- hushed(rasch(y, Hessian = FALSE))
  rule <- plain_hermite_rule(21L)
  eta <- tcrossprod(fit$coefficients, cbind(1, rule$z))
  logs <- y %*% plogis(eta, log.p = TRUE) + (1 - y) %*% plogis(-eta, log.p = TRUE)
  top <- apply(logs, 1L, max)
  expect_equal(fit$log.Lik, sum(top + log(exp(logs - top) %*% rule$weights)))
})

test_that("unnamed items get the names that ltm gives them", {
  expect_named(grm(unname(ordinal))$coefficients, paste("Item", 1:4))
  expect_named(gpcm(unname(ordinal))$coefficients, paste0("V", 1:4))
})

test_that("update() refits, with data that are local to a function", {
  refits <- function(y) {
    two <- ltm(y ~ z1, control = list(GHk = 7))
    list(
      update(rasch(y), constraint = cbind(7, 1)),
      update(two, . ~ . + z2, constraint = cbind(1, 3, 0))
    )
  }
  refits <- refits(planar)
  expect_identical(refits[[1L]]$log.Lik, rasch(planar, cbind(7, 1))$log.Lik)
  expect_identical(refits[[2L]]$log.Lik, fitted_cases()[[6L]]$fit$log.Lik)
  expect_identical(update(grm(ordinal), constrained = TRUE)$log.Lik, grm(ordinal, TRUE)$log.Lik)
})

test_that("a formula's data are found where it was written", {
  formula <- local({
    hidden_answers <- binary
    hidden_answers ~ z1
  })
  expect_identical(ltm(formula)$log.Lik, ltm(binary ~ z1)$log.Lik)
})

test_that("results have the same bits for any number of threads", {
  withr::local_seed(4)
  z <- rnorm(6000L)
  y <- vapply(1:14, function(j) findInterval(z + rlogis(6000L), c(-1, j / 10)), z)
  results <- lapply(1:3, function(threads) {
    withr::local_options(ltmrs.threads = threads)
    fits <- hushed(list(grm(y, Hessian = TRUE), tpm(y > 1)))
    lapply(fits, function(fit) {
      list(fit[1:4], vcov(fit, robust = TRUE), factor.scores(fit)$score.dat)
    })
  })
  expect_identical(results[[2L]], results[[1L]])
  expect_identical(results[[3L]], results[[1L]])
})

test_that("forked workers fit after their parent has", {
  skip_on_os("windows")
  found <- in_new_process(quote({
    options(ltmrs.threads = 2)
    y <- ltmrs::rmvlogis(6000, cbind(seq(-1, 1, length.out = 20), 1))
    fit <- function(i) ltmrs::rasch(y)$coefficients
    c(list(fit()), parallel::mclapply(1:2, fit, mc.cores = 2), list(fit()))
  }))$value
  expect_identical(found[-1L], rep(found[1L], 3L))
})
