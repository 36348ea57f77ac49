
test_that("p-values are shown in fixed notation", {
  expect_identical(
    format_p_value(c(0.25, 1, 1e-4, 4e-5, NA), 4L), c("0.25", "1", "0.0001", "<0.0001", "NA")
  )
})

test_that("a Monte Carlo p-value counts ties and the observed sample", {
  expect_equal(monte_carlo_p_value(c(2, 9), rbind(1:4, 1:4)), c(4, 1) / 5)
})
