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

test_that("two numbers an item give the codebook that the full checks would", {
  answers <- data.frame(p = c(0, 1, NA, 1), q = c(9L, 2L, 2L, 9L))
  table <- scan_table(clean_table(answers))
  expect_true(is_plain_binary(table))
  expect_identical(read_responses(answers)$codebook, table_codebook(table))
  answers$q <- c(1, Inf, 1, 1)
  expect_error(read_responses(answers), class = "ltmrs_infinite_value")
})
