# Sparse matrices as plain lists of triplets, which is how maps and Jacobians are written down.
#
# Their algebra is left to the package Matrix, through as_sparse(). Loading Matrix takes far longer
# than most fits, so the product with a dense matrix, which every fit needs, is done here.

# Element (`row[k]`, `column[k]`) is `x[k]`, and an element that is listed twice adds up. `dim` has
# the numbers of rows and columns, or one number for a square matrix.
triplets <- function(row, column, x, dim) {
  list(row = row, column = column, x = rep_len(x, length(row)), dim = rep_len(dim, 2L))
}

triplet_diagonal <- function(x) {
  triplets(seq_along(x), seq_along(x), x, length(x))
}

triplet_transpose <- function(a) {
  triplets(a$column, a$row, a$x, rev(a$dim))
}

# The distinct `rows` of `a`, in only the columns that they use, whose numbers are in `used`.
triplet_block <- function(a, rows) {
  kept <- which(a$row %in% rows & !a$x %in% 0)
  used <- unique(a$column[kept])
  block <- triplets(
    match(a$row[kept], rows), match(a$column[kept], used), a$x[kept], c(length(rows), length(used))
  )
  c(block, list(used = used))
}

# a %*% m, for a dense matrix or vector `m`.
triplet_times <- function(a, m) {
  terms <- a$x * as.matrix(m)[a$column, , drop = FALSE]
  product <- matrix(0, a$dim[1L], ncol(terms))
  if (anyDuplicated(a$row)) terms <- rowsum(terms, a$row, reorder = FALSE)
  product[unique(a$row), ] <- terms
  product
}

# a %*% m %*% t(a), for a symmetric dense matrix `m`.
triplet_sandwich <- function(a, m) {
  product <- triplet_times(a, t(triplet_times(a, m)))
  (product + t(product)) / 2
}

as_sparse <- function(a) {
  Matrix::sparseMatrix(a$row, a$column, x = as.double(a$x), dims = a$dim)
}

# The elements of the Matrix `m`, by row and then by column.
as_triplets <- function(m) {
  turned <- Matrix::mat2triplet(Matrix::t(m))
  triplets(turned$j, turned$i, turned$x, dim(m))
}

# The Matrix `sums` without the elements that are 0 but for rounding, so that its pattern says what
# depends on what. `sizes` has the same sums, taken over the absolute values of their terms.
drop_cancelled <- function(sums, sizes) {
  sums@x[which(abs(sums@x) <= 1e-10 * sizes@x)] <- 0
  Matrix::drop0(sums)
}

# The product of two sparse Matrix objects, without the elements that cancel.
clean_product <- function(a, b) {
  drop_cancelled(a %*% b, abs(a) %*% abs(b))
}
