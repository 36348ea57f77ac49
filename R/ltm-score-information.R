# The area under the information curve of an ltm-shaped fit.

#' Information in a range of the trait
#'
#' The area under the information curve of the test, or of some of its items, between two values of
#' the trait, and its share of the total. The total is the area from -10 to 10, or further where
#' `range` reaches further. An item that was not fitted has no information.
#'
#' @param object A fit from [rasch()], [tpm()], [grm()], [gpcm()] or `ltm(data ~ z1)`.
#' @param range Two numbers in increasing order, which may be infinite.
#' @param items `NULL` for all items, or a vector of their numbers or names.
#' @param ... Passed to [integrate()].
#' @return A list of class `information`, with the areas `InfoRange` and `InfoTotal` and their ratio
#'   `PropRange`.
#' @examples
#' fit <- ltm(LSAT ~ z1)
#' information(fit, c(-4, 0))
#' information(fit, c(0, 4), items = c(3, 5))
#' @export
information <- function(object, range, items = NULL, ...) {
  model <- one_trait_model(object, ltm_classes)$model
  if (missing(range)) range <- NULL
  if (!is.numeric(range) || length(range) != 2L || anyNA(range) || range[1L] > range[2L]) {
    abort_argument("range", "two numbers in increasing order", range)
  }
  chosen <- match(item_numbers(items, ltm_items(object)), model$items$column)
  chosen <- chosen[!is.na(chosen)]
  if (length(chosen) == 0L) {
    abort("bad_argument", "None of `items` was fitted: each is constant or unanswered.")
  }
  # integrate() can step over the narrow peak of a steep item, so it is given short pieces.
  tails <- 10 * 2^(1:20)
  ends <- c(min(-10, range[1L]), max(10, range[2L]))
  breaks <- sort(unique(c(-tails, -10:10, tails, range)))
  breaks <- breaks[breaks >= ends[1L] & breaks <= ends[2L]]
  curve <- function(z) rowSums(engine_information(model, z, chosen))
  from <- breaks[-length(breaks)]
  to <- breaks[-1L]
  areas <- vapply(seq_along(from), function(k) integrate(curve, from[k], to[k], ...)$value, 0)
  inside <- sum(areas[from >= range[1L] & to <= range[2L]])
  out <- list(
    InfoRange = inside, InfoTotal = sum(areas), PropRange = inside / sum(areas), range = range,
    items = items, call = object$call
  )
  structure(out, class = "information")
}

#' @export
print.information <- function(x, ...) {
  print_call(x$call)
  cat("Total Information = ", round(x$InfoTotal, 2L), "\n", sep = "")
  cat(
    "Information in (", x$range[1L], ", ", x$range[2L], ") = ", round(x$InfoRange, 2L),
    " (", round(100 * x$PropRange, 2L), "%)\n",
    sep = ""
  )
  basis <- if (is.null(x$items)) "all the items" else paste("items", toString(x$items))
  cat("Based on ", basis, "\n\n", sep = "")
  invisible(x)
}
