test_that("ambiguous data are refused, with the item and the value", {
  refused <- function(x, kind, text, ...) {
    error <- expect_error(read_responses(with_odd_item(x, 2L), ...), class = paste0("ltmrs_", kind))
    expect_match(conditionMessage(error), "100%s {odd}", fixed = TRUE)
    expect_match(conditionMessage(error), text, fixed = TRUE)
  }
  refused(c("never", "often", "always"), "unordered_words", "\"often\"")
  refused(factor(c("never", "often", "always")), "unordered_words", "ordered(")
  refused(c("1", "2", "3", "n/a"), "unordered_words", "\"n/a\" among its numbers")
  refused(101:112, "identifier", "101")
  refused(month.name, "identifier", "April")
  refused(c(1, 2, -Inf), "infinite_value", "-Inf")
  refused(c(0, 1, 0, 1, 9), "not_binary", "9 is the rarest", binary = TRUE)
})

test_that("an item may have 100 categories and no more", {
  expect_equal(read_responses(cbind(rep(1:100, 2), 0:1))$codebook$categories, c(100L, 2L))
  expect_error(read_responses(cbind(rep(1:101, 2), 0:1)), class = "ltmrs_too_many_categories")
  expect_error(read_responses(cbind(1:500, 0:1)), "500 different", class = "ltmrs_identifier")
})

test_that("two items must vary", {
  expect_error(read_responses(cbind(1:3)), class = "ltmrs_too_few_items")
  expect_error(read_responses(cbind(a = 1:3, b = 1)), "'b'", class = "ltmrs_too_few_items")
  expect_error(read_responses(tidy_ranks()[0L, ]), class = "ltmrs_no_persons")
})

test_that("nominal items need no order, and `binary` goes by item", {
  answers <- with_odd_item(c("red", "green", "blue"), 2L)
  binary <- c(TRUE, TRUE, TRUE, FALSE)
  expect_ranks(answers, cbind(tidy_ranks(2L), 3:1), binary = binary, ordered = binary)
})

test_that("constant and unanswered items are reported and keep their column", {
  expect_warning(read <- read_responses(with_odd_item(7)), "\\(7", class = "ltmrs_constant_item")
  expect_identical(read$codebook$categories, c(4L, 4L, 4L, 1L))
  for (nothing in list(NA, "", factor("."))) {
    expect_warning(read <- read_responses(with_odd_item(nothing)), class = "ltmrs_unanswered_item")
    expect_equal(as_ranks(read$codes), unname(cbind(tidy_ranks(), NA)))
  }
  expect_silent(read_responses(with_odd_item(7), notify = FALSE))
})

test_that("skipped categories and stray codes are reported", {
  reported <- function(x, kind, text) {
    answers <- with_odd_item(x)
    expect_message(read_responses(answers), text, fixed = TRUE, class = paste0("ltmrs_", kind))
  }
  reported(c(1, 2, 4), "skipped_category", "(3)")
  reported(c(10, 30, 40, 50), "skipped_category", "(20)")
  reported(factor(c("lo", "hi"), c("lo", "mid", "hi")), "skipped_category", "(\"mid\")")
  reported(c(1:5, 99), "stray_code", "(99)")
  reported(c(-9, 1:5, 9), "stray_code", "(-9 and 9)")
  reported(c(0, 1, 9), "stray_code", "(9)")
  for (healthy in list(2:4, c(0, 5), c(2, 4, 10, 20, 100), c(0, 0.1, 0.2, 0.3))) {
    expect_silent(read_responses(with_odd_item(healthy)))
  }
})

test_that("an order that had to be assumed is reported", {
  for (x in list(c("oui", "non"), factor(c("A", "B", "C")), factor(1:3, 3:1))) {
    expect_message(read_responses(with_odd_item(x)), class = "ltmrs_assumed_order")
  }
  reversed <- with_odd_item(factor(c("correct", "incorrect")))
  expect_warning(read_responses(reversed), class = "ltmrs_reversed_levels")
})

test_that("levels whose meaning rises with the alphabet keep their order", {
  ranks <- cbind(a = c(1, 2, 3, 1, 3), b = c(2, 1, 3, 3, 2))
  as_levels <- function(levels) {
    data.frame(a = factor(levels[ranks[, 1]], levels), b = ranks[, 2])
  }
  scales <- list(
    c("mild", "moderate", "severe"), c("Never", "Sometimes", "Usually"), c("No", "Partly", "Yes"),
    c("I", "II", "IV"), c("-", "+", "++"), c("<1", "1-2", ">2")
  )
  for (levels in scales) {
    expect_silent(read <- read_responses(as_levels(levels)))
    expect_identical(read$codes, read_responses(ranks)$codes)
  }
  for (levels in list(c("mild", "none", "severe"), c("1-2", "<1", ">2"))) {
    expect_error(read_responses(as_levels(levels)), class = "ltmrs_unordered_words")
  }
})
