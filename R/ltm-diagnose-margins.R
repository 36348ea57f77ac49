# The fit of an ltm-shaped model to the tables of pairs and triples of items.

most_margin_cells <- 5e7

#' Fit on the two-way and three-way margins
#'
#' Compares the observed table of each pair or triple of items with the one that the model expects.
#' The residual of a cell is (Obs - Exp)^2 / Exp. Large residuals point to items that are related
#' in a way that the trait does not explain.
#'
#' Each table counts the persons who answered all its items, which takes answers to be missing
#' completely at random. Its residuals are `NA` if there are no such persons, or if an item was not
#' fitted. All the tables together may have 50 million cells.
#'
#' @inheritParams coef.ltm
#' @param type A string: `"two-way"` or `"three-way"`.
#' @param rule A number. For binary models, a cell is marked if its residual exceeds it; otherwise
#'   a table is marked if the mean of its residuals does.
#' @param nprint A whole number: how many of the largest residuals are printed for each combination
#'   of answers.
#' @return For binary models, a list of class `margins.ltm`. Its array `margins` has a row for each
#'   set of items; columns for the items' numbers, the observed and expected counts and the
#'   residual; and a layer for each combination of answers, which are the rows of `combs`.
#'
#'   Otherwise a list of class `margins.grm` or `margins.gpcm`. Its list `margins` has, for each set
#'   of items in the order of [combn()], the tables `Obs`, `Exp` and `Resid`, the sum `TotalResid`,
#'   and the `rule` for that sum.
#' @examples
#' margins(rasch(LSAT))
#' margins(grm(attitudes[1:4]), "three-way")
#' @rawNamespace export(margins.ltm, margins.rasch, margins.tpm, margins.grm, margins.gpcm)
#' @export
margins <- function(object, ...) {
  UseMethod("margins")
}

#' @export
margins.default <- function(object, ...) {
  check_class(object, ltm_classes)
}

#' @rdname margins
#' @export
margins.ltm <- function(object, type = c("two-way", "three-way"), rule = 3.5, nprint = 3, ...) {
  type <- check_choice(type)
  check_number(rule, 0)
  given <- !missing(nprint)
  check_count(nprint)
  cells <- margin_cells(check_class(object, binary_classes), type)
  sets <- cells$sets
  if (given && nprint > nrow(sets)) {
    warn("bad_argument", "`nprint` is cut to ", nrow(sets), ", the number of tables.")
  }
  combs <- arrayInd(seq_len(2L^ncol(sets)), rep(2L, ncol(sets))) - 1L
  margins <- array(0, c(nrow(sets), ncol(sets) + 3L, nrow(combs)))
  margins[, seq_len(ncol(sets)), ] <- sets
  for (k in 1:3) {
    margins[, ncol(sets) + k, ] <- matrix(cells$values[[k]], nrow(sets), byrow = TRUE)
  }
  out <- list(
    margins = margins, type = type, nprint = min(nprint, nrow(sets)), combs = combs, rule = rule,
    call = object$call
  )
  structure(out, class = "margins.ltm")
}

#' @rdname margins
#' @export
margins.rasch <- margins.ltm

#' @rdname margins
#' @export
margins.tpm <- margins.ltm

#' @rdname margins
#' @export
margins.grm <- function(object, type = c("two-way", "three-way"), rule = 3.5, ...) {
  type <- check_choice(type)
  check_number(rule, 0)
  cells <- margin_cells(check_class(object, c("grm", "gpcm")), type)
  codes <- category_codes(object)
  before <- cumsum(cells$sizes) - cells$sizes
  margins <- lapply(seq_along(before), function(set) {
    labels <- setNames(codes[cells$sets[set, ]], character(ncol(cells$sets)))
    within <- before[set] + seq_len(cells$sizes[set])
    tables <- lapply(cells$values, function(values) {
      `class<-`(array(values[within], lengths(labels, FALSE), labels), "table")
    })
    c(tables, TotalResid = sum(tables$Resid), rule = rule * length(within))
  })
  out <- list(
    margins = margins, type = type, nitems = length(codes), names = item_labels(object),
    call = object$call
  )
  structure(out, class = paste0("margins.", ltm_class(object)))
}

#' @rdname margins
#' @export
margins.gpcm <- margins.grm

# The labels of each ordinal item's categories: their codes if those are numbers, else their ranks.
category_codes <- function(fit) {
  Map(function(values, size) {
    as.character(if (is.numeric(values) && length(values) == size) values else seq_len(size))
  }, ltm_codebook(fit)$values, lengths(fit$coefficients))
}

# All sets of `size` out of `p` items as rows, in the order of combn().
item_sets <- function(p, size) {
  if (size == 1L) {
    return(cbind(seq_len(p)))
  }
  heads <- item_sets(p - 1L, size - 1L)
  last <- heads[, size - 1L]
  cbind(heads[rep(seq_along(last), p - last), , drop = FALSE], sequence(p - last, last + 1L))
}

check_margin_size <- function(categories, size) {
  if (length(categories) < size) {
    abort("too_few_items", "Three-way margins need three items, but the fit has two.")
  }
  # After k rounds, element j counts the cells of the sets of k + 1 items that end at item j.
  cells <- as.double(categories)
  for (round in seq_len(size - 1L)) cells <- categories * (cumsum(cells) - cells)
  if (sum(cells) > most_margin_cells) {
    abort(
      "too_large", "These margins have ", with_commas(sum(cells)), " cells, and the limit is ",
      most_margin_cells / 1e6, " million. Fit fewer items."
    )
  }
}

# The `sets` of items, the `sizes` of their tables, and the `values` Obs, Exp and Resid of all the
# cells, table after table.
margin_cells <- function(fit, type) {
  parts <- ltm_model(fit)
  size <- if (type == "two-way") 2L else 3L
  nodes <- engine_nodes(parts$rule, parts$model$factors)
  items <- seq_along(ltm_items(fit))
  probabilities <- unname(fit_probabilities(fit, parts$model, items, nodes$points))
  categories <- vapply(probabilities, ncol, 0L)
  check_margin_size(categories, size)
  sets <- item_sets(length(categories), size)
  tables <- engine_cross_counts(ltm_pattern_codes(fit), categories, sets, fit$patterns$obs)
  sizes <- lengths(tables)
  observed <- as.integer(unlist(tables))
  persons <- rep(vapply(tables, sum, 0), sizes)
  expected <- persons * margin_probabilities(probabilities, nodes$weights, size)
  residual <- (observed - expected)^2 / expected
  residual[which(observed == expected)] <- 0
  residual[persons == 0] <- NA
  list(sets = sets, sizes = sizes, values = list(Obs = observed, Exp = expected, Resid = residual))
}

# The probability of each cell, in the order of engine_cross_counts() on item_sets(). Items are
# independent at a node, so the tables that share all items but the last are one matrix product.
margin_probabilities <- function(probabilities, weights, size) {
  all <- do.call(cbind, probabilities)
  ends <- cumsum(vapply(probabilities, ncol, 0L))
  cross <- function(a, b) {
    cells <- arrayInd(seq_len(ncol(a) * ncol(b)), c(ncol(a), ncol(b)))
    a[, cells[, 1L], drop = FALSE] * b[, cells[, 2L], drop = FALSE]
  }
  heads <- item_sets(length(probabilities) - 1L, size - 1L)
  unlist(lapply(seq_len(nrow(heads)), function(row) {
    joint <- weights * Reduce(cross, probabilities[heads[row, ]])
    crossprod(joint, all[, -seq_len(ends[heads[row, size - 1L]]), drop = FALSE])
  }))
}

print_margins_heading <- function(x) {
  print_call(x$call)
  cat("Fit on the", if (x$type == "two-way") "Two-Way" else "Three-Way", "Margins\n\n")
}

margin_marks <- function(residual, rule) {
  ifelse(!is.na(residual) & residual > rule, "***", "")
}

margin_item_columns <- c("Item i", "Item j", "Item k")

#' @export
print.margins.ltm <- function(x, digits = 2, ...) {
  check_count(digits, 0)
  print_margins_heading(x)
  size <- ncol(x$combs)
  columns <- c(margin_item_columns[seq_len(size)], "Obs", "Exp", "(O-E)^2/E", " ")
  for (layer in seq_len(nrow(x$combs))) {
    residual <- x$margins[, size + 3L, layer]
    worst <- utils::head(order(residual, decreasing = TRUE, na.last = NA), x$nprint)
    shown <- matrix(round(x$margins[worst, , layer], digits), ncol = size + 3L)
    cat("Response: (", paste(x$combs[layer, ], collapse = ","), ")\n", sep = "")
    print(setNames(data.frame(shown, margin_marks(residual[worst], x$rule)), columns))
    cat("\n")
  }
  if (any(x$margins[, size + 3L, ] > x$rule, na.rm = TRUE)) {
    cat("'***' denotes a chi-squared residual greater than", x$rule, "\n")
  }
  cat("\n")
  invisible(x)
}

#' @rawNamespace S3method(print, margins.gpcm, print.margins.grm)
#' @export
print.margins.grm <- function(x, digits = 2, ...) {
  check_count(digits)
  print_margins_heading(x)
  totals <- vapply(x$margins, `[[`, 0, "TotalResid")
  marks <- margin_marks(totals, vapply(x$margins, `[[`, 0, "rule"))
  two_way <- x$type == "two-way"
  sets <- item_sets(x$nitems, if (two_way) 2L else 3L)
  if (two_way) {
    table <- matrix("-", x$nitems, x$nitems, dimnames = list(x$names, x$names))
    table[sets] <- format(totals, digits = digits, nsmall = 2L)
    table[sets[, 2:1, drop = FALSE]] <- marks
    print(table, quote = FALSE)
  } else {
    table <- data.frame(sets, round(totals, digits), marks)
    print(setNames(table, c(margin_item_columns, "(O-E)^2/E", " ")))
  }
  if (any(nzchar(marks))) {
    cat("\n'***' denotes", if (two_way) "pairs" else "triplets", "of items with lack-of-fit\n")
  }
  cat("\n")
  invisible(x)
}
