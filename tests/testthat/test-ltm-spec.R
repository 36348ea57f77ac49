binary <- textbook_samples$binary
ordinal <- textbook_samples$ordinal
stay <- list(iter.qN = 0)

test_that("ltm's control names are accepted and change nothing", {
  tuned <- list(
    optimizer = "optim", optimMethod = "CG", numrDeriv = "cd", epsHes = 1e-4, parscale = rep(1, 13)
  )
  expect_identical(expect_silent(gpcm(ordinal, control = tuned))[1:4], gpcm(ordinal)[1:4])
  expect_silent(ltm(binary ~ z1, control = list(iter.em = 10, method = "L-BFGS-B")))
  tuned <- list(optimizer = "nlminb", eps.hessian = 1)
  expect_silent(tpm(binary, max.guessing = 0, control = tuned))
  expect_length(rasch(binary, control = c(GHk = 31))$GH$GHw, 31L)
})

test_that("an unknown control name is reported", {
  expect_warning(rasch(binary, control = list(GHK = 9)), "'GHK'", class = "ltmrs_unknown_control")
})

test_that("without iterations the start comes back as it is", {
  start <- cbind(c(1, 0.5, 0, -0.5, -1), c(-1, 1, 2, 1, 1))
  fit <- expect_silent(ltm(binary ~ z1, start.val = start, control = stay))
  expect_identical(unname(fit$coefficients), start)
  fit <- tpm(binary, max.guessing = 0.5, start.val = cbind(0.1, start), control = stay)
  expect_equal(unname(fit$coefficients), cbind(qlogis(0.2), start))
  start <- list(c(-1, 0, 1, 2), c(-1, 1, 0.5), c(0, 1), c(-2, 0, 2, 1))
  for (fitter in list(grm, gpcm)) {
    fit <- fitter(ordinal, start.val = start, control = stay)
    expect_equal(unlist(fit$coefficients, use.names = FALSE), unlist(start))
  }
})

test_that("starts for fixed parameters are not read, and a common slope takes their mean", {
  start <- list(c(-1, 0, 1, 2), c(-1, 1, 2), c(0, 1), c(-2, 0, 2, 1))
  steps <- c(1:3, 5:6, 8L, 10:12)
  for (kind in c("rasch", "1PL")) {
    found <- unname(unlist(gpcm(ordinal, kind, start.val = start, control = stay)$coefficients))
    expect_equal(found[steps], unlist(start)[steps])
    expect_equal(found[-steps], rep(if (kind == "rasch") 1 else 1.5, 4L))
  }
  fit <- rasch(binary, cbind(6, 2), start.val = c(1:5, NA), control = stay)
  expect_equal(unname(fit$coefficients), cbind(1:5, 2))
})

test_that("a start may be a vector, matrix, data frame or earlier coefficients", {
  fit <- ltm(binary ~ z1)
  for (start in list(fit$coefficients, c(fit$coefficients), as.data.frame(fit$coefficients))) {
    expect_equal(ltm(binary ~ z1, start.val = start, control = stay)$log.Lik, fit$log.Lik)
  }
  fit <- rasch(binary)
  expect_equal(rasch(binary, start.val = fit$coefficients, control = stay)$log.Lik, fit$log.Lik)
  fit <- gpcm(attitudes)
  expect_equal(gpcm(attitudes, start.val = coef(fit))$log.Lik, fit$log.Lik)
})

test_that("a bad argument is named", {
  refuses <- function(call, text) expect_error(call, text, class = "ltmrs_bad_argument")
  refuses(rasch(1:5), "`data`")
  refuses(rasch(binary, IRT.param = NA), "IRT.param")
  refuses(rasch(binary, Hessian = "yes"), "Hessian")
  refuses(rasch(binary, na.action = 1), "na.action")
  refuses(grm(ordinal, constrained = 2), "constrained")
  refuses(gpcm(ordinal, "2PL"), "constraint")
  refuses(tpm(binary, "other"), "type")
  refuses(tpm(binary, max.guessing = 2), "max.guessing")

  refuses(rasch(binary, control = list(21)), "control")
  refuses(rasch(binary, control = list(GHk = 1e6)), "GHk")
  refuses(rasch(binary, control = list(iter.qN = -1)), "iter.qN")
  refuses(rasch(binary, control = list(method = "guess")), "method")

  refuses(rasch(binary, c(6, 1)), "numeric matrix")
  refuses(rasch(binary, cbind(7, 1)), "from 1 to 6")
  refuses(rasch(binary, cbind(6, NA)), "constraint\\[1, 2\\]")
  refuses(rasch(binary, cbind(6, 1:2)), "second time")
  refuses(ltm(binary ~ z1, cbind(1, 3, 0)), "from 1 to 2")
  refuses(tpm(binary, constraint = cbind(1, 1, 0.4), max.guessing = 0.3), "0.4")
  refuses(tpm(binary, "rasch", cbind(1:2, 3, 1:2)), "common slope")

  refuses(rasch(binary, start.val = 1:5), "6 numbers")
  refuses(rasch(binary, start.val = "randomly"), "start.val")
  refuses(rasch(binary, start.val = c(1, NA, 1, 1, 1, 1)), "item 'b'")
  refuses(rasch(binary, start.val = c(1:5, 60)), "slope beyond 50")
  refuses(ltm(binary ~ z1, start.val = matrix(1, 2L, 5L)), "5 rows and 2 columns")
  refuses(tpm(binary, start.val = matrix(1, 5L, 3L)), "guessing value 1")
  refuses(grm(ordinal, start.val = list(1:4, 1:3)), "4, 3, 2 and 4")
  refuses(grm(ordinal, start.val = list(1:4, 3:1, 1:2, 1:4)), "increase for item 'b'")

  refuses(ltm(binary), "formula")
  for (formula in c(binary ~ z2, binary ~ z1 + z3, binary ~ z1 - 1, binary ~ z1 + I(z2^2))) {
    refuses(ltm(formula), "right side")
  }
})

test_that("IRT.param is declined where there is no IRT metric", {
  y <- textbook_samples$planar
  expect_warning(fit <- ltm(y ~ z1 + z2, IRT.param = TRUE, control = list(GHk = 7)), "IRT.param")
  expect_false(fit$IRT.param)
})
