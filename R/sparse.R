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

sparse_dense <- function(a) {
  cell <- a$row + (a$column - 1) * a$rows
  out <- matrix(0, a$rows, a$columns)
  out[unique(cell)] <- rowsum(a$x, cell, reorder = FALSE)
  out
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

# The diagonal of sparse_sandwich(a, m), without forming the rest.
sparse_variances <- function(a, m) {
  # A long row would have too many pairs of elements.
  long <- which(tabulate(a$row, a$rows) > 50L)
  if (length(long)) {
    rows <- sparse_compact(sparse_rows(a, long))
    used <- unique(rows$column)
    dense <- sparse_dense(
      sparse_matrix(rows$row, match(rows$column, used), rows$x, length(long), length(used))
    )
    short <- !a$row %in% long
    rest <- sparse_matrix(a$row[short], a$column[short], a$x[short], a$rows, a$columns)
    return(replace(sparse_variances(rest, m), long, rowSums((dense %*% m[used, used]) * dense)))
  }
  by_entry <- sparse_matrix(seq_along(a$row), a$row, a$x, length(a$row), a$rows)
  pairs <- sparse_product(by_entry, a)
  terms <- pairs$x * m[cbind(a$column[pairs$row], pairs$column)]
  drop(sparse_times(sparse_matrix(a$row[pairs$row], rep(1L, length(terms)), terms, a$rows, 1L), 1))
}

# a + times * b. `times` is one number, or one for each row.
sparse_sum <- function(a, b, times = 1) {
  x <- c(a$x, b$x * rep_len(times, b$rows)[b$row])
  sparse_matrix(c(a$row, b$row), c(a$column, b$column), x, a$rows, a$columns)
}

# The matrices of the list `parts`, which may hold NULL, one below another.
sparse_stack <- function(parts) {
  parts <- parts[lengths(parts) > 0L]
  field <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  rows <- field("rows")
  above <- rep(cumsum(rows) - rows, lengths(lapply(parts, `[[`, "row")))
  sparse_matrix(field("row") + above, field("column"), field("x"), sum(rows), parts[[1L]]$columns)
}

# `a` with each element listed once, by row and then column, and without those that cancel.
sparse_compact <- function(a) {
  sorted <- order(a$row, a$column)
  x <- a$x[sorted]
  first <- !duplicated((a$row[sorted] - 1) * a$columns + a$column[sorted])
  sums <- cbind(x, abs(x))
  if (!all(first)) {
    sums <- rowsum(sums, cumsum(first), reorder = FALSE)
  }
  kept <- abs(sums[, 1L]) > 1e-10 * sums[, 2L]
  at <- sorted[first][kept]
  sparse_matrix(a$row[at], a$column[at], unname(sums[kept, 1L]), a$rows, a$columns)
}
