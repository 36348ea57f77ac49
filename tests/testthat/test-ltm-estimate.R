binary <- textbook_samples$binary
ordinal <- textbook_samples$ordinal

two_parameter <- function(y, ...) ltm(y ~ z1, ...)
all_fitters <- list(
  rasch, two_parameter, function(y, ...) tpm(y, max.guessing = 0, ...),
  function(y, ...) grm(y, Hessian = TRUE, ...), gpcm, function(y, ...) gpcm(y, "1PL", ...)
)

test_that("healthy data raises no condition", {
  expect_silent(textbook_cases())
  for (y in list(LSAT, exam[1:12], attitudes > 3)) {
    for (fitter in all_fitters) expect_silent(summary(fitter(y)))
  }
  for (y in list(attitudes, exam)) {
    for (fitter in all_fitters[4:6]) expect_silent(factor.scores(fitter(y)))
  }
  expect_silent(ltm(textbook_samples$planar ~ z1 + z2))
})

test_that("a constant or unanswered item is named, keeps its place and changes nothing", {
  for (fitter in all_fitters) {
    clean <- fitter(binary)
    for (answer in c(1, 0, NA)) {
      padded <- cbind(idle = answer, binary)
      kind <- if (is.na(answer)) "ltmrs_unanswered_item" else "ltmrs_constant_item"
      expect_warning(fit <- fitter(padded), "'idle'", class = kind)
      expect_true(all(is.na(coef(fit)["idle", ])))
      expect_equal(coef(fit)[-1L, ], coef(clean)[seq_len(5L), ])
      expect_equal(logLik(fit), logLik(clean))
      expect_equal(c(vcov(fit)), c(vcov(clean)))
      scores <- factor.scores(fit, padded[1:5, ])$score.dat
      expect_equal(scores[-1L], factor.scores(clean, binary[1:5, ])$score.dat)
      expect_output(print(summary(fit)), "NA")
    }
  }
})

test_that("empty rows change no estimate", {
  for (fitter in all_fitters) {
    expect_equal(fitter(rbind(NA, binary, NA))[1:4], fitter(binary)[1:4], tolerance = 1e-6)
  }
})

test_that("rows that na.action drops are not counted", {
  complete <- binary[complete.cases(binary), ]
  for (fitter in all_fitters) {
    fit <- fitter(binary, na.action = na.exclude)
    expect_equal(nobs(fit), nrow(complete))
    expect_equal(summary(fit)$BIC, summary(fitter(complete))$BIC)
    expect_equal(factor.scores(fit)$score.dat, factor.scores(fitter(complete))$score.dat)
  }
})

test_that("an unfinished fit says so", {
  for (fitter in all_fitters) {
    expect_warning(
      fit <- fitter(binary, control = list(iter.qN = 1)), "iter.qN",
      class = "ltmrs_not_converged"
    )
    expect_identical(fit$convergence, 1L)
  }
})

test_that("a repeated item's slope and a guessing value on its bound are reported", {
  twice <- cbind(binary, again = binary[, "b"])
  for (fitter in all_fitters[2:5]) {
    expect_warning(fitter(twice), "slope of items 'b' and 'again'", class = "ltmrs_boundary")
  }
  expect_warning(
    fit <- tpm(textbook_samples$guessed, max.guessing = 0.05), "guessing value.*0.05",
    class = "ltmrs_boundary"
  )
  expect_true(all(is.finite(fit$coefficients)))
  expect_true(all(coef(fit)[, "Gussng"] <= 0.05))
})

test_that("a model that the data do not determine is reported", {
  expect_warning(fit <- ltm(LSAT[1:2] ~ z1), class = "ltmrs_singular_information")
  expect_gt(max(diag(vcov(fit)), anyNA(vcov(fit)) * 1e9, na.rm = TRUE), 1e4)
})

test_that("too few nodes are reported with a number that is enough", {
  withr::local_seed(5)
  y <- matrix(rbinom(1500L * 40L, 1L, plogis(2.5 * rnorm(1500L))), 1500L)
  problem <- expect_warning(rasch(y), class = "ltmrs_few_nodes")
  points <- as.numeric(sub(".*GHk = ([0-9]+).*", "\\1", conditionMessage(problem)))
  expect_silent(rasch(y, control = list(GHk = points)))
})

test_that("the first slope is positive, and a reverse-keyed first item is pointed out", {
  reversed <- cbind(a = 1 - binary[, 1L], binary[, -1L])
  for (fitter in all_fitters[2:5]) {
    expect_message(fit <- fitter(reversed), "'a'", class = "ltmrs_reversed_item")
    expect_equal(unname(sign(coef(fit)[, "Dscrmn"])), c(1, -1, -1, -1, -1))
    expect_silent(fitter(reversed[, 5:1]))
  }
})

test_that("a fixed slope sets the direction of the trait", {
  reversed <- cbind(a = 1 - binary[, 1L], binary[, -1L])
  fit <- ltm(reversed ~ z1, cbind(2, 2, 1.4))
  expect_equal(unname(sign(fit$coefficients[, 2L])), c(-1, 1, 1, 1, 1))
  expect_silent(ltm(reversed ~ z1, cbind(2, 2, -1.4)))
})

test_that("a Hessian beyond the limit is refused with the cure", {
  expect_error(rasch(matrix(0:1, 4L, 3001L)), "Hessian = FALSE", class = "ltmrs_too_large")
})

test_that("verbose prints the iterations", {
  expect_output(grm(ordinal, control = list(verbose = TRUE)), "Iteration 1: log likelihood")
})

test_that("the shift that a finer rule would make is given to one decimal", {
  expect_warning(
    grm(attitudes, control = list(GHk = 3)), "by [0-9]+[.][0-9] standard errors",
    class = "ltmrs_few_nodes"
  )
})
