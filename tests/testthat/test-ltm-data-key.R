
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
  expect_error(mult.choice(cbind(a = 1:3), "B"), "'a'", class = "ltmrs_unseen_code")
  expect_error(mult.choice(cbind(a = c("no", "yes")), 3), "'a'", class = "ltmrs_unseen_code")
  expect_error(mult.choice(lettered, c(b = "A", c = "A")), "'a'", class = "ltmrs_bad_argument")
  expect_error(mult.choice(lettered, c(NA, "A")), class = "ltmrs_unseen_code")
  expect_error(mult.choice(lettered, "A"), "2 items", class = "ltmrs_bad_argument")
  levelled <- data.frame(a = factor(lettered$a))
  expect_warning(mult.choice(levelled, 3), "\"D\"", class = "ltmrs_level_positions")
  expect_warning(mult.choice(lettered, c("A", "B")), "\"b\"", class = "ltmrs_mixed_case")
})

test_that("a person's score does not depend on who else is in the batch", {
  sheets <- data.frame(a = c("A", "C", "B", NA), b = c("D", "B", "A", "C"))
  right <- cbind(a = c(0, 0, 1, NA), b = c(1, 0, 0, 0))
  numbered <- sapply(sheets, match, LETTERS)
  for (rows in list(1L, 2L, 4L, 1:2, 2:4)) {
    score <- function(x, key) unname(suppressMessages(mult.choice(x[rows, , drop = FALSE], key)))
    expected <- unname(right[rows, , drop = FALSE])
    expect_identical(score(sheets, c("B", "D")), expected)
    expect_identical(score(sheets, c(2, 4)), expected)
    expect_identical(score(numbered, c(2, 4)), expected)
  }
})

test_that("a key that nobody chose is pointed out when it looks like a slip", {
  sheets <- data.frame(a = c("A", "C"), b = c("B", "A"))
  expect_silent(mult.choice(sheets, c("B", "A")))
  expect_message(mult.choice(sheets, c("A,C", "A")), "'a'", class = "ltmrs_unchosen_key")
  many <- sheets[rep(1:2, 15), ]
  expect_warning(mult.choice(many, c("B", "A")), "'a'", class = "ltmrs_unchosen_key")
})

test_that("an item can have several right answers", {
  sheets <- data.frame(a = c("A", "C", "B", NA), b = c("D", "B", "A", "C"))
  right <- cbind(a = c(1, 1, 0, NA), b = c(0, 1, 0, 0))
  keys <- list(
    list(c("A", "C"), "B"), list(b = 2, other = 1, a = c(1, 3)), rbind(c("A", "B"), c("C", NA)),
    data.frame(b = c("B", ""), a = c("C", "A"))
  )
  for (key in keys) expect_identical(expect_silent(mult.choice(sheets, key)), right)
})

test_that("results agree with ltm", {
  expect_as_in_ltm(mult.choice(attitudes[1:60, 1:3], 2:4))
})
