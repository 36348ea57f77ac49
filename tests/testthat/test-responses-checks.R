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

test_that("a last code beyond a short gap is met with the cure for no answer", {
  withr::local_seed(1)
  theta <- rnorm(400)
  data <- as.data.frame(replicate(5, findInterval(2 * theta + rlogis(400), c(-1, 1)) + 1))
  data[data == 3] <- 4
  expect_message(irt(data), "beyond the gap.*`na_codes`", class = "ltmrs_skipped_category")
  expect_message(grm(data), "beyond the gap.*set it to NA", class = "ltmrs_skipped_category")
})
