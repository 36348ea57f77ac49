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
