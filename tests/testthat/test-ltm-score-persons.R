fits <- lapply(fitted_cases(), `[[`, "fit")

some_rows <- function(fit) {
  rows <- fit$X[1:5, ]
  rows[1L, 2L] <- NA
  rows
}

estimates <- function(...) {
  table <- factor.scores(...)$score.dat
  unname(as.matrix(table[grepl("^(se.)?z[12]$", names(table))]))
}

test_that("EB is the posterior mode", {
  for (fit in fits) {
    rows <- some_rows(fit)
    truth <- t(apply(rows, 1L, textbook_mode, fit = fit))
    expect_equal(estimates(fit, rows), truth, tolerance = 1e-4)
  }
})

test_that("EAP is the posterior mean, beside observed and expected counts", {
  for (fit in fits) {
    rows <- some_rows(fit)
    rule <- textbook_rule(fit)
    joint <- textbook_likelihood(fit, rows, rule$z) * rep(rule$weights, each = 5L)
    mean <- joint %*% rule$z / rowSums(joint)
    sd <- sqrt(joint %*% rule$z^2 / rowSums(joint) - mean^2)
    truth <- unname(cbind(mean, sd)[, order(c(seq_len(ncol(sd)), seq_len(ncol(sd))))])
    expect_equal(estimates(fit, rows, method = "EAP"), truth)
    table <- factor.scores(fit, rows)$score.dat
    expect_equal(table$Exp, nrow(fit$X) * rowSums(joint))
    spell <- function(y) apply(y, 1L, toString)
    expect_equal(table$Obs, colSums(outer(spell(fit$X), spell(rows), "==")))
  }
})

test_that("without the prior EB is the maximum of the likelihood, where it has one", {
  for (fit in fits[c(1L, 3L, 8L, 10L, 12L)]) {
    top <- apply(fit$X, 2L, max, na.rm = TRUE)
    bottom <- apply(fit$X, 2L, min, na.rm = TRUE)
    mixed <- ifelse(seq_along(top) == 3L, bottom, top)
    found <- estimates(fit, rbind(mixed, top, bottom, replace(top, 1L, NA), NA), prior = FALSE)
    expect_equal(found[1L, ], textbook_mode(fit, mixed, FALSE), tolerance = 1e-4)
    expect_identical(found[-1L, ], cbind(c(Inf, -Inf, Inf, NA), c(Inf, Inf, Inf, NA)))
  }
  mixed <- c(1, 0, 1, 0, 1, 0)
  found <- estimates(fits[[6L]], rbind(mixed, 1, NA), prior = FALSE)
  expect_equal(found[1L, ], textbook_mode(fits[[6L]], mixed, FALSE), tolerance = 1e-4)
  expect_identical(found[2:3, 1L], c(Inf, NA))
})

test_that("an empty pattern has the prior's mean and deviation", {
  for (method in c("EB", "EAP")) {
    expect_equal(estimates(fits[[10L]], rep(NA, 4L), method = method), cbind(0, 1))
  }
})

test_that("component scores add the slopes of the right answers", {
  rows <- some_rows(fits[[6L]])
  truth <- unname(rows %*% fits[[6L]]$coefficients[, -1L])
  expect_equal(estimates(fits[[6L]], rows, method = "Component"), truth)
})

test_that("MI scores at parameters drawn from their covariance", {
  fit <- fits[[3L]]
  y <- c(1, 0, NA, 1, 0)
  axes <- eigen(vcov(fit), symmetric = TRUE)
  root <- axes$vectors %*% diag(sqrt(axes$values)) %*% t(axes$vectors)
  draws <- withr::with_seed(9, replicate(4L, {
    fit$coefficients[] <- fit$coefficients + drop(root %*% rnorm(10L))
    textbook_mode(fit, y)
  }))
  pooled <- cbind(mean(draws[1L, ]), sqrt(mean(draws[2L, ]^2) + 1.25 * var(draws[1L, ])))
  found <- withr::with_seed(9, estimates(fit, y, method = "MI", B = 4))
  expect_equal(found, pooled, tolerance = 1e-5)
})

test_that("MI follows the seed and returns its draws in ltm's layout", {
  for (fit in fits[c(1L, 6L, 8L, 10L, 12L)]) {
    score <- function(seed, ...) {
      withr::with_seed(seed, factor.scores(fit, some_rows(fit), "MI", B = 3, ...)$score.dat)
    }
    expect_identical(score(1), score(1))
    expect_false(identical(score(1), score(2)))
    expect_false(identical(score(1), score(1, robust.se = TRUE)))
    table <- score(1, return.MIvalues = TRUE)
    z <- attr(table, "zvalues.MI")
    variance <- attr(table, "var.zvalues.MI")
    if (inherits(fit, "ltm")) {
      expect_identical(dim(variance[[3L]]), c(2L, 2L, 5L))
      second <- vapply(z, function(x) x[, 2L], table$z1)
      within <- vapply(variance, function(x) x[2L, 2L, ], table$z1)
      expect_equal(table$se.z2^2, rowMeans(within) + 4 / 3 * apply(second, 1L, var))
      z <- vapply(z, function(x) x[, 1L], table$z1)
      variance <- vapply(variance, function(x) x[1L, 1L, ], table$z1)
    }
    expect_equal(table$z1, rowMeans(z))
    expect_equal(table$se.z1^2, rowMeans(variance) + 4 / 3 * apply(z, 1L, var))
  }
  found <- estimates(fits[[1L]], rbind(rep(1, 5L), NA), method = "MI", prior = FALSE)
  expect_identical(found, rbind(c(Inf, Inf), NA))
})

test_that("a method that the fit cannot give is replaced, with a warning", {
  expect_warning(scores <- factor.scores(grm(LSAT), method = "MI"), class = "ltmrs_no_hessian")
  expect_identical(scores$method, "EB")
  expect_warning(scores <- factor.scores(fits[[5L]], method = "Component"), "product terms")
  expect_identical(scores$method, "MI")
})

test_that("a score depends on the fit's coding, never on the batch", {
  expect_equal(estimates(rasch(fits[[1L]]$X + 1), rep(1, 5L)), estimates(fits[[1L]], rep(0, 5L)))
  from_zero <- gpcm(fits[[12L]]$X - 1)
  expect_equal(estimates(from_zero, c(0, 2, 1, 3)), estimates(fits[[12L]], c(1, 3, 2, 4)))
  expect_error(factor.scores(from_zero, c(0, 3, 1, 3)), "'b'", class = "ltmrs_unseen_code")
})

test_that("there is a row for each distinct pattern, or for each row given", {
  table <- factor.scores(rasch(LSAT))$score.dat
  expect_named(table, c(names(LSAT), "Obs", "Exp", "z1", "se.z1"))
  expect_equal(table[1:5], unique(LSAT), ignore_attr = TRUE)
  expect_identical(sum(table$Obs), 1000)
  given <- factor.scores(rasch(LSAT), LSAT[c(1000, 1, 2), ])$score.dat
  expect_identical(rownames(given), c("1000", "1", "2"))
  expect_identical(given$z1, table$z1[c(30L, 1L, 1L)])
})

test_that("an item does not hide a result of its name", {
  table <- factor.scores(rasch(setNames(LSAT, c("z1", "Obs", "c", "d", "e"))))$score.dat
  expect_identical(table$z1, factor.scores(rasch(LSAT))$score.dat$z1)
})

test_that("a bad argument is named", {
  refuses <- function(call, text) expect_error(call, text, class = "ltmrs_bad_argument")
  refuses(factor.scores(LSAT), "object")
  refuses(factor.scores(fits[[1L]], method = "Component"), "method")
  refuses(factor.scores(fits[[1L]], method = "MI", B = 1), "`B`")
  refuses(factor.scores(fits[[1L]], prior = NA), "prior")
  expect_error(factor.scores(fits[[1L]], c(0, 1)), "5 items", class = "ltmrs_wrong_items")
})

test_that("the answer columns of score.dat can be scored again, whatever the data's coding", {
  for (fit in list(rasch(LSAT + 1), grm(LSAT))) {
    first <- factor.scores(fit)$score.dat
    expect_equal(factor.scores(fit, first[1:5])$score.dat, first)
    expect_equal(factor.scores(fit, as.matrix(first[1:5]))$score.dat, first)
    expect_error(
      factor.scores(fit, first[1:4, 1:5]), "turn them back", class = "ltmrs_unseen_code"
    )
  }
})
