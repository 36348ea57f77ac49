test_that("the statistic is Pearson's over all patterns, seen or not", {
  answers <- as.matrix(attitudes[1:3])
  fit <- gpcm(answers, na.action = na.omit)
  want <- plain_pearson(fit, na.omit(answers), 1:3, 1:5)
  found <- GoF.gpcm(fit, simulate.p.value = FALSE)
  expect_equal(c(found$Tobs, found$df), c(want, 125 - 1 - 15))
  expect_equal(found$p.value, pchisq(want, 109, lower.tail = FALSE))
  expect_output(print(found), "\nPearson chi-squared Goodness-of-Fit Measure.*df: 109")
})

test_that("booklets add their statistics and degrees of freedom", {
  answers <- in_booklets(binary_answers())
  fit <- rasch(answers)
  want <- plain_pearson(fit, answers[c(TRUE, FALSE), ], 2:5, 0:1) +
    plain_pearson(fit, answers[c(FALSE, TRUE), ], 1:4, 0:1)
  expect_equal(GoF.rasch(fit, B = 1)$Tobs, want)
  expect_equal(GoF.rasch(with_idle_items(rasch, answers), B = 1)$Tobs, want)
  found <- GoF.gpcm(gpcm(answers, "1PL"), simulate.p.value = FALSE)
  expect_equal(c(found$Tobs, found$df), c(want, 15 + 15 - 6), tolerance = 1e-6)
})

test_that("the bootstrap agrees with the chi-squared distribution on a full table", {
  fit <- gpcm(in_booklets(binary_answers(1000L, 4L)), "1PL")
  want <- GoF.gpcm(fit, simulate.p.value = FALSE)$p.value
  found <- expect_silent(GoF.gpcm(fit, B = 199, seed = 1))
  expect_lt(abs(found$p.value - want), 3 * sqrt(want * (1 - want) / 199))
  expect_output(print(found), "Parametric Bootstrap.*# data-sets: 200")
})

test_that("the bootstrap rejects a wrong model", {
  withr::local_seed(1)
  answers <- rmvlogis(1000, cbind(0, c(0.2, 0.2, 0.2, 3, 3)))
  found <- GoF.rasch(rasch(answers), B = 19)
  expect_equal(found$p.value, 0.05)
  expect_output(print(found), "Bootstrap Goodness-of-Fit.*p-value: 0.05")
})

test_that("samples are compared even where the statistic overflows", {
  model <- new_model(paste0("i", 1:1500), "graded", 2L)
  patterns <- engine_patterns(matrix(as.raw(1:2), 2L, 1500L))
  found <- log_pearson(model, list(method = "ghermite", points = 5), patterns, c(2, 2))
  expect_equal(found, 1500 * log(2))
})

test_that("a saturated model has no p-value, and other classes are refused", {
  expect_warning(found <- GoF.rasch(rasch(LSAT[2:3]), B = 1), class = "ltmrs_no_df")
  expect_identical(found$p.value, NA_real_)
  expect_error(GoF.gpcm(rasch(LSAT)), class = "ltmrs_bad_argument")
  expect_error(GoF.rasch(rasch(LSAT), B = 0), "`B`", class = "ltmrs_bad_argument")
})
