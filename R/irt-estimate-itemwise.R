# The item-wise covariance: the inverse cross-product of the gradients without its terms between
# items. A large one is an `itemwise_covariance`, the `row`, `column` and `x` of its lower triangle
# and its `order`, which can be indexed like the matrix.

# The most free parameters for which the observed information is the default, and for which an
# item-wise covariance is given as a matrix.
most_informed <- 2000L

itemwise_covariance <- function(problem, data, result) {
  entries <- maximise(
    problem, data, result$free, result$rule,
    iterations = 0, blocks = TRUE, numerical = FALSE, trace = FALSE
  )$block_covariance
  covariance <- structure(c(entries, order = length(result$free)), class = "itemwise_covariance")
  if (covariance$order <= most_informed) as.matrix(covariance) else covariance
}

#' @export
dim.itemwise_covariance <- function(x) {
  rep(x$order, 2L)
}

# `i` is a matrix of rows and columns, or `i` and `j` pick a block.
#' @export
`[.itemwise_covariance` <- function(x, i, j, drop = TRUE) {
  if (missing(j)) {
    key <- function(row, column) pmax(row, column) * as.double(x$order) + pmin(row, column)
    return(c(0, x$x)[match(key(i[, 1L], i[, 2L]), key(x$row, x$column), 0L) + 1L])
  }
  if (as.double(length(i)) * length(j) > most_informed^2) {
    abort(
      "too_large", "The covariance matrix of ", with_commas(length(i)), " parameters is not ",
      "formed from item-wise errors, since nearly all of it would be 0. tidy() and confint() give ",
      "every error, and `vcov(fit, parm = )` the matrix of up to ", with_commas(most_informed), "."
    )
  }
  cells <- cbind(match(c(x$row, x$column), i), match(c(x$column, x$row), j))
  inside <- !is.na(rowSums(cells))
  block <- matrix(0, length(i), length(j))
  block[cells[inside, , drop = FALSE]] <- rep(x$x, 2L)[inside]
  block[match(i, i), match(j, j), drop = drop]
}

#' @export
as.matrix.itemwise_covariance <- function(x, ...) {
  x[seq_len(x$order), seq_len(x$order), drop = FALSE]
}
