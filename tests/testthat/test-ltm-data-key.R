
test_that("answers are scored against a key of numbers or labels", {
  chosen <- cbind(a = c(1, 2, 3, NA), b = c(3, 3, 1, 2))
  right <- cbind(a = c(0, 1, 0, NA), b = c(1, 1, 0, 0))
  expect_identical(mult.choice(chosen, 2:3), right)
  expect_identical(mult.choice(chosen, c(b = 3, a = 2)), right)
  lettered <- data.frame(a = c("A", " B", "C", ""), b = factor(c("C", "C", "A", "B")))
  for (key in list(2:3, c("B", "C"), factor(c("B", "C")), data.frame(a = "B", b = 3))) {
    expect_identical(expect_silent(mult.choice(lettered, key)), right)
  }
  expect_identical(mult.choice(chosen[1L, , drop = FALSE], c(1, 3)), cbind(a = 1, b = 1))
})

test_that("a key that is absent or doubtful is reported", {
  lettered <- data.frame(a = c("A", "C", "D"), b = c("B", "b", "A"))
  expect_error(mult.choice(lettered, c("B", "A")), "'a'", class = "ltmrs_unseen_code")
  expect_error(mult.choice(lettered, c(NA, "A")), class = "ltmrs_unseen_code")
  expect_error(mult.choice(lettered, "A"), "2 items", class = "ltmrs_bad_argument")
  expect_warning(mult.choice(lettered, list(3, "A")), "\"D\"", class = "ltmrs_level_positions")
  expect_warning(mult.choice(lettered, c("A", "B")), "\"b\"", class = "ltmrs_mixed_case")
})

test_that("results agree with ltm", {
  expect_as_in_ltm(mult.choice(attitudes[1:60, 1:3], 2:4))
})
