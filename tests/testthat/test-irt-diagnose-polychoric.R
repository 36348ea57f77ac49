test_that("each correlation is the two-step estimate from those who answered both", {
  skip_if_not_installed("polycor")
  found <- polychoric_matrix(attitudes, items = c("q3", "q1", "q2"))
  pair <- na.omit(attitudes[c("q1", "q3")])
  expect_equal(found$correlation["q1", "q3"], polycor::polychor(pair$q1, pair$q3), tolerance = 1e-3)
  expect_identical(colnames(found$correlation), c("q3", "q1", "q2"))
})

test_that("the eigenvalues come with their gaps and shares", {
  found <- polychoric_matrix(LSAT)
  values <- eigen(found$correlation)$values
  expect_equal(found$eigenvalues$eigenvalue, values)
  expect_equal(found$eigenvalues$difference, c(values[-5] - values[-1], NA))
  expect_equal(found$eigenvalues$cumulative, cumsum(values) / sum(values))
  expect_output(print(found), "Polychoric correlations.*Eigenvalues")
})

test_that("a fit brings its answers, weights and groups", {
  fits <- frequency_fits()
  answers <- exam[c(9:11, 13:14)]
  expect_equal(polychoric_matrix(fits$patterns), polychoric_matrix(answers))
  expect_equal(
    polychoric_matrix(fits$patterns, group = "focal"),
    polychoric_matrix(answers[examinees$group == "focal", ])
  )
  expect_equal(polychoric_matrix(rasch(LSAT)), polychoric_matrix(LSAT))
  expect_error(polychoric_matrix(fits$rows, weights = 1:1500), "its own weights")
  expect_error(polychoric_matrix(fits$rows, group = "other"), "choices are")
  expect_error(polychoric_matrix(answers, group = "focal"), "has none")
})

test_that("nominal items and pairs without persons are reported", {
  mixed <- mixed_exam()
  expect_message(found <- polychoric_matrix(mixed$fit), class = "ltmrs_nominal_items")
  expect_false("essay1" %in% colnames(found$correlation))
  mixed$answers$mc4[501:1500] <- NA
  expect_warning(found <- polychoric_matrix(mixed$answers), "'mc1' and 'mc4'")
  expect_true(all(is.na(found$eigenvalues$eigenvalue)))
})
