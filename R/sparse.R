# Sparse matrices as triplets, for Jacobians. An element that is listed twice adds up.

sparse_matrix <- function(row, column, x, rows, columns) {
  list(row = row, column = column, x = rep_len(x, length(row)), rows = rows, columns = columns)
}

sparse_transpose <- function(a) {
  sparse_matrix(a$column, a$row, a$x, a$columns, a$rows)
}

# The rows `rows` (integer, which may repeat) of `a`.
sparse_rows <- function(a, rows) {
  sparse_product(sparse_matrix(seq_along(rows), rows, 1, length(rows), a$rows), a)
}

sparse_product <- function(a, b) {
  sorted <- order(b$row)
  counts <- tabulate(b$row, b$rows)
  left <- rep(seq_along(a$row), counts[a$column])
  right <- sorted[sequence(counts[a$column], (cumsum(counts) - counts + 1L)[a$column])]
  sparse_matrix(a$row[left], b$column[right], a$x[left] * b$x[right], a$rows, b$columns)
}

# a %*% m, for a dense matrix or vector `m`.
sparse_times <- function(a, m) {
  m <- as.matrix(m)
  out <- matrix(0, a$rows, ncol(m))
  out[unique(a$row), ] <- rowsum(a$x * m[a$column, , drop = FALSE], a$row, reorder = FALSE)
  out
}

# a %*% m %*% t(a), for a symmetric matrix `m`.
sparse_sandwich <- function(a, m) {
  out <- sparse_times(a, t(sparse_times(a, m)))
  (out + t(out)) / 2
}
