
test_that("rows are dropped before the categories are found", {
  answers <- data.frame(a = c("Question 1", "1", "2", "2"), b = factor(c("Question 2", 10, 9, 9)))
  read <- read_responses(answers, binary = TRUE, rows = 2:4)
  expect_equal(as_ranks(read$codes), cbind(c(1, 2, 2), c(2, 1, 1)))
})

test_that("na.action sees every form of missing answer", {
  answers <- data.frame(a = c("1", ".", "2", "1"), b = factor(c("no", "yes", "yes", "")))
  for (action in list(na.omit, na.exclude, "na.omit", function(x) x[complete.cases(x), ])) {
    expect_identical(kept_rows(answers, action), c(1L, 3L))
    expect_null(kept_rows(tidy_ranks(), action))
  }
  expect_null(kept_rows(answers, NULL))
  expect_null(kept_rows(answers, na.pass))
  expect_null(kept_rows(tidy_ranks(), na.fail))
  expect_error(kept_rows(answers, na.fail), "'a' and 'b'", class = "ltmrs_missing_answers")
  expect_error(kept_rows(answers[c(2, 4), ], na.omit), class = "ltmrs_no_persons")
  expect_error(kept_rows(answers, "na.drop"), class = "ltmrs_bad_argument")
  expect_error(kept_rows(answers, function(x) replace(x, is.na(x), 0)), "unchanged")
})
