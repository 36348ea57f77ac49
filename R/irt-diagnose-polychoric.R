# The polychoric correlations of the items, and their eigenvalues.

#' Polychoric correlations and their eigenvalues
#'
#' The correlations of the normal variables that are taken to underlie ordered answers, as from
#' PROC IRT's `POLYCHORIC`. The eigenvalues show how many traits the items measure.
#'
#' Each correlation is the two-step estimate from the persons who answered both items: thresholds
#' from their margins, then maximum likelihood. Empty cells are not corrected. As the pairs are
#' estimated apart, the matrix can have negative eigenvalues. A pair has no correlation if one item
#' is constant among those persons, and there are then no eigenvalues.
#'
#' Constant and nominal items are left out.
#'
#' @param x A matrix or data frame of answers (see [ltmrs-data]), or a fit from [irt()] or one of
#'   ltm's functions. For the method, the result.
#' @param items `NULL` for all items, or some of their names.
#' @param weights For a table of answers: `NULL`, a number for each row, or the name of a column. A
#'   fit brings its own.
#' @param group For a fit with groups: `NULL` to pool them all, or the labels of those to use.
#' @param digits The number of decimals.
#' @param ... Ignored.
#' @return A list of class `irt_polychoric`, with the matrix `correlation` and the data frame
#'   `eigenvalues`. That has the columns `number`, `eigenvalue`, `difference` (from the next),
#'   `proportion` (of their sum) and `cumulative`.
#' @examples
#' polychoric_matrix(attitudes)
#' polychoric_matrix(irt(LSAT))$eigenvalues
#' @export
polychoric_matrix <- function(x, items = NULL, weights = NULL, group = NULL) {
  sample <- in_groups(as_sample(x, list(weights = weights), "importance"), group)
  columns <- ordered_columns(sample)
  columns <- columns[pick_names(items, sample$codebook$items[columns], "items")]
  if (length(columns) < 2L) {
    abort("too_few_items", "`items` must name at least two items.")
  }
  correlation <- engine_polychoric(
    sample$codes[, columns, drop = FALSE], sample$codebook$categories[columns], sample$weights
  )
  dimnames(correlation) <- rep(list(sample$codebook$items[columns]), 2L)
  found <- list(correlation = correlation, eigenvalues = eigenvalue_table(correlation))
  structure(found, class = "irt_polychoric")
}

eigenvalue_table <- function(correlation) {
  values <- rep(NA_real_, nrow(correlation))
  if (anyNA(correlation)) {
    gaps <- which(is.na(correlation) & upper.tri(correlation), arr.ind = TRUE)
    warn(
      "missing_correlation", "There are no eigenvalues, because ", nrow(gaps), " of the pairs ",
      "have no correlation, such as ", name_items(rownames(correlation)[gaps[1L, ]]), ": nobody ",
      "answered both, or one is constant among those who did. Choose some `items`."
    )
  } else {
    values <- eigen(correlation, symmetric = TRUE, only.values = TRUE)$values
  }
  data.frame(
    number = seq_along(values), eigenvalue = values, difference = c(-diff(values), NA),
    proportion = values / length(values), cumulative = cumsum(values) / length(values)
  )
}

#' @rdname polychoric_matrix
#' @export
print.irt_polychoric <- function(x, digits = 3, ...) {
  check_digits(digits)
  cat("Polychoric correlations\n\n")
  print(round(x$correlation, digits))
  cat("\nEigenvalues\n\n")
  print(round(x$eigenvalues, digits), row.names = FALSE)
  invisible(x)
}
