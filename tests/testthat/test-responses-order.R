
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
  for (levels in list(c("mild", "none", "severe"), c("1-2", "<1", ">2"))) {
    expect_error(read_responses(as_levels(levels)), class = "ltmrs_unordered_words")
  }
})
