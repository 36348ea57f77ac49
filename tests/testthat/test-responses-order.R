
test_that("nominal items need no order, and `binary` goes by item", {
  answers <- with_odd_item(c("red", "green", "blue"), 2L)
  binary <- c(TRUE, TRUE, TRUE, FALSE)
  expect_ranks(answers, cbind(tidy_ranks(2L), 3:1), binary = binary, ordered = binary)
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
  for (levels in list(c("mild", "none", "severe"), c("1 hour", "30 minutes", "5 days"))) {
    expect_error(read_responses(as_levels(levels)), class = "ltmrs_unordered_words")
  }
})

test_that("numbered labels are ordered by their numbers, as text and as a default factor", {
  scales <- list(
    c("1 - Never", "2 - Rarely", "10 - Always"), c("(0) never", "(1) at times", "(2) always"),
    c("Never (1)", "At times (2)", "Always (3)"), c("1 = Not at all", "2", "3 = 1-2 times a day"),
    c("-2 no", "-1 hardly", "0 at times"), c("level-2", "level-9", "level-10"),
    c("<1", "1-2", ">2"), c("1 day", "5 days", "10 days")
  )
  for (labels in scales) {
    expect_ranks(written_as(tidy_ranks(3L), labels), tidy_ranks(3L))
    expect_ranks(written_as(tidy_ranks(3L), factor(labels)), tidy_ranks(3L))
  }
})

test_that("numbers that are amounts of different things give no order", {
  amounts <- list(
    c("30 minutes", "1 hour", "2 days"), c("1 a day", "2 a month", "3 a week"),
    c("0-499", "500-999", "1,000-5,000"), c("1 - no", "1 - never", "2 - yes")
  )
  for (labels in amounts) {
    expect_error(read_responses(with_odd_item(labels)), class = "ltmrs_unordered_words")
  }
})

test_that("words without an order are pointed to `categories` where it can be given", {
  words <- as.data.frame(matrix(c("often", "rarely", "never"), 30, 3))
  expect_error(irt(words), "in `categories`", class = "ltmrs_unordered_words")
  expect_error(grm(words), "order with ordered", class = "ltmrs_unordered_words")
})
