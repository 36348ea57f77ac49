test_that("the codebook describes each item as the user holds it", {
  answers <- data.frame(
    a = c(5, 3, 3, NA), b = c(TRUE, FALSE, TRUE, TRUE),
    c = factor(c("lo", "hi", "hi", "lo"), c("lo", "hi", "top")), d = c("yes", "no", "no", "")
  )
  codebook <- read_responses(answers)$codebook
  expect_equal(codebook$items, names(answers))
  expect_equal(codebook$values, list(c(3, 5), c(FALSE, TRUE), c("lo", "hi"), c("no", "yes")))
  expect_equal(codebook$counts, list(c(2, 1), c(1, 3), c(2, 2), c(2, 1)))
  expect_identical(codebook$categories, rep(2L, 4L))
  expect_equal(codebook$kinds, c("number", "logical", "factor", "words"))
  expect_equal(codebook$levels[[3L]], c("lo", "hi", "top"))
  unnamed <- read_responses(unname(tidy_ranks()))$codebook
  expect_equal(unnamed[c("items", "named")], list(items = paste("Item", 1:3), named = FALSE))
})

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

test_that("response_values() is data.matrix() after cleaning", {
  plain <- data.frame(a = seq(0.5, 150), b = factor(c("z", "y", "a"), c("z", "q", "y", "a")))
  expect_equal(response_values(plain), data.matrix(plain))
  expect_equal(response_values(plain[3:4, ]), data.matrix(plain[3:4, ]))
  expect_equal(response_values(diag(2)), diag(2))
  untidy <- data.frame(a = c("10", "2,5", "."), b = factor(c("", "no", "yes")), c = c(1, NaN, 0))
  expect_identical(
    response_values(untidy), cbind(a = c(10, 2.5, NA), b = c(NA, 1, 2), c = c(1, NA, 0))
  )
  plain$a[150L] <- Inf
  expect_error(response_values(plain), class = "ltmrs_infinite_value")
})

test_that("the codebook of a fit by ltm repeats what ltm did", {
  answers <- data.frame(
    a = c("never", "often", "always", ""), b = c("9", "10", "8", "9"),
    c = structure(c(1, 2, 9, 1), na_values = 9)
  )
  codebook <- expect_silent(legacy_codebook(answers, "gpcm"))
  as_ltm <- unname(vapply(answers, function(x) as.integer(factor(x)), integer(4L)))
  expect_equal(as_ranks(recode_responses(answers, codebook)), as_ltm)

  gaps <- cbind(1:3, c(1, 2, NA))
  expect_identical(legacy_codebook(gaps, "grm", na.omit)$categories, c(2L, 2L))
  expect_identical(legacy_codebook(gaps, "gpcm", na.omit)$categories, c(3L, 2L))
  constant <- legacy_codebook(cbind(0:1, 0, 1, 2), "rasch")
  expect_equal(constant$values, list(0:1, 0:1, 0:1, 1:2))
})
