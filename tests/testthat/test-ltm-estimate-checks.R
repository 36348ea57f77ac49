
binary <- textbook_samples$binary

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
    expect_warning(
      expect_warning(fitter(twice), "slope of items 'b' and 'again'", class = "ltmrs_boundary"),
      class = "ltmrs_few_nodes"
    )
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

test_that("the shift that a finer rule would make is given to one decimal", {
  expect_warning(
    grm(attitudes, control = list(GHk = 3)), "by [0-9]+[.][0-9] standard errors",
    class = "ltmrs_few_nodes"
  )
})

test_that("the first slope is positive, and a reverse-keyed first item is pointed out", {
  reversed <- cbind(a = 1 - binary[, 1L], binary[, -1L])
  for (fitter in all_fitters[2:3]) {
    expect_message(fit <- fitter(reversed), "'a'", class = "ltmrs_reversed_item")
    expect_equal(unname(sign(coef(fit)[, "Dscrmn"])), c(1, -1, -1, -1, -1))
    expect_silent(fitter(reversed[, 5:1]))
  }
})

test_that("most slopes of an ordinal fit are positive, unless its start says otherwise", {
  reversed <- cbind(a = 1 - binary[, 1L], binary[, -1L])
  for (fitter in list(grm, gpcm)) {
    fit <- expect_silent(fitter(reversed))
    expect_equal(unname(sign(coef(fit)[, "Dscrmn"])), c(-1, 1, 1, 1, 1))
    mirrored <- fitter(reversed, start.val = lapply(c(1, -1, -1, -1, -1), function(a) c(0, a)))
    expect_equal(coef(mirrored)[, "Dscrmn"], -coef(fit)[, "Dscrmn"], tolerance = 1e-5)
  }
})

test_that("too few nodes are reported for an unfinished fit too", {
  withr::local_seed(5)
  y <- matrix(rbinom(500L * 30L, 1L, plogis(2.5 * rnorm(500L))), 500L)
  expect_warning(
    expect_warning(rasch(y, control = list(GHk = 5, iter.qN = 1)), class = "ltmrs_not_converged"),
    "log likelihood",
    class = "ltmrs_few_nodes"
  )
})
