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

test_that("what rounds to 0 has no sign", {
  expect_identical(decimals(c(-1e-9, -0.006, NA, 2e6), 2), c("0.00", "-0.01", "", "2.00e+06"))
})
