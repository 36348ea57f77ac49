test_that("results print rounded, and stay data frames when picked apart", {
  table <- data.frame(
    item = c("a%s", "b"), n = c(1e5, 3), size = c(1 / 3, NA), p.value = c(1e-9, 1)
  )
  results <- new_results(table, "Title", "A note.")
  expect_identical(capture.output(results), c(
    "Title", "", " item      n  size p.value", "  a%s 100000 0.333  <0.001",
    "    b      3    NA   1.000", "", "A note."
  ))
  expect_output(print(results, rows = 1), "1 more rows")
  expect_output(print(results[0, ]), "no rows")
  expect_output(print(results["size"], digits = 5), "0.33333")
  expect_identical(results$size, table$size)
})

test_that("weighted ranks are those of repeated values", {
  x <- c(3, 1, 4, 1, 5, 9, 2, 6)
  weights <- c(2, 1, 3, 1, 1, 4, 2, 1)
  repeated <- rep(x, weights)
  ties <- c(mean = "average", low = "min", high = "max")
  for (kind in names(ties)) {
    expected <- floor(rank(repeated, ties.method = ties[[kind]]) * 4 / 16) + 1
    expect_equal(rep(rank_groups(x, 4, weights, kind), weights), expected)
  }
})

test_that("a model without answers is refused", {
  model <- structure(irt(LSAT)[c("model", "items", "codebook", "version")], class = "irt_model")
  expect_error(item_fit(model), class = "ltmrs_no_data")
  expect_error(model_fit(LSAT), class = "ltmrs_bad_argument")
})
