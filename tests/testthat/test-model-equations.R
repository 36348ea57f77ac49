solve_dense <- function(model, equations) {
  at <- which(t(equations) != 0, arr.ind = TRUE)
  sparse <- sparse_matrix(at[, 2L], at[, 1L], t(equations)[at], nrow(equations), ncol(equations))
  solve_equations(model, sparse, function(values) abort("contradiction", toString(values)))
}

test_that("the map spans exactly the solutions of random sparse systems", {
  model <- new_model(letters[1:4], "graded", 3L)
  size <- length(model$values)
  withr::local_seed(1)
  for (trial in 1:30) {
    left <- matrix(rbinom(8L * size, 1L, 0.2) * sample(c(-2, -1, 1, 0.5), 8L * size, TRUE), 8L)
    left <- rbind(left, left[1L, ] - 0.3 * left[2L, ])
    equations <- cbind(left, -left %*% rnorm(size))
    map <- solve_dense(model, equations)
    expect_length(map$pivot, size - qr(left)$rank)
    free <- rnorm(length(map$pivot))
    values <- map_values(map, free)
    expect_equal(drop(equations %*% c(values, 1)), numeric(9L))
    expect_equal(values[map$pivot], free)
    role <- model$layout$role
    expect_true(all(role[map$pivot[map$free[role[map$value] == "slope"]]] == "slope"))
  }
})

test_that("a long chain of equalities becomes one parameter, and a contradiction is found", {
  model <- new_model(paste0("i", 1:2000), "graded", 2L)
  slopes <- which(model$layout$role == "slope")
  chain <- sparse_sum(pick_values(model, slopes[-1L]), pick_values(model, slopes[-2000L]), -1)
  map <- solve_equations(model, chain, stop)
  expect_identical(intersect(map$pivot, slopes), 1L)
  expect_length(unique(generic_values(map)[slopes]), 1L)
  expect_true(satisfies_map(map, generic_values(map)))
  expect_false(satisfies_map(map, seq_along(model$values)))

  ends <- fix_rows(pick_values(model, slopes[c(1L, 2000L)]), c(1, 2))
  expect_error(
    solve_equations(model, sparse_stack(list(chain, ends)), function(x) stop("clash")), "clash"
  )
})

test_that("sparse variances are the diagonal of the sandwich", {
  a <- sparse_matrix(c(1L, 3L, 1L, 3L, 3L), c(1L, 1L, 2L, 3L, 3L), c(2, -1, 0.5, 1, 3), 4L, 3L)
  m <- crossprod(matrix(c(1, 4, 2, 8, 5, 7, 1, 0, 3), 3L))
  dense <- rbind(c(2, 0.5, 0), 0, c(-1, 0, 4), 0)
  expect_equal(sparse_variances(a, m), diag(dense %*% m %*% t(dense)))
})
