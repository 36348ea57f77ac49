test_that("the delta method agrees with dense algebra, and an NA stays with its parameter", {
  model <- new_model(c("a", "b"), "graded", 2L)
  map <- tied_map(model, c(1L, 2L, 1L, 3L, NA, NA))
  # The last quantity is the difference of two equal slopes.
  jacobian <- triplets(
    c(1, 3, 1, 3, 3, 4, 4), c(1, 1, 2, 4, 4, 1, 3), c(2, -1, 0.5, 1, 3, 1, -1), c(4L, 6L)
  )
  dense <- rbind(c(2, 0.5, 0), 0, c(-1, 0, 4), 0)
  covariance <- crossprod(matrix(c(1, 4, 2, 8, 5, 7, 1, 0, 3), 3L))
  truth <- dense %*% covariance %*% t(dense)
  derivatives <- free_jacobian(jacobian, map)
  expect_equal(as.matrix(derivatives), dense, ignore_attr = TRUE)
  expect_identical(as_triplets(derivatives)$row, c(1L, 1L, 3L, 3L))
  expect_equal(delta_covariance(jacobian, map, covariance), truth)
  rows <- c(3L, 1L, 3L)
  expect_equal(delta_covariance(jacobian, map, covariance, rows), truth[rows, rows])
  expect_equal(delta_variances(derivatives, covariance), diag(truth))

  covariance[3L, ] <- covariance[, 3L] <- NA
  expect_equal(delta_variances(derivatives, covariance), replace(diag(truth), 3L, NA))
  expect_equal(diag(delta_covariance(jacobian, map, covariance)), replace(diag(truth), 3L, NA))
})

test_that("a model without free parameters has variances of 0", {
  map <- tied_map(new_model("a", "graded", 2L), rep(NA_integer_, 4L))
  derivatives <- free_jacobian(triplet_diagonal(rep(1, 4L)), map)
  expect_equal(delta_variances(derivatives, matrix(0, 0L, 0L)), numeric(4L))
})
