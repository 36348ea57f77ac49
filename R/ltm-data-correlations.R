# Correlations between items, and between an item and a score.

# A vector of answers, cleaned; `arg` (string) names it.
clean_vector <- function(x, arg) {
  if (!holds_answers(x)) {
    abort_argument(arg, "a vector of numbers, logicals or text, or a factor", x)
  }
  column <- clean_column(x)
  column$x <- bare_vector(column$x)
  if (any(is.infinite(column$x))) {
    abort("infinite_value", "`", arg, "` holds an infinite value. Replace it with NA.")
  }
  column
}

# Which elements of the dichotomous `y` are at its first or second `level`. The user picks the
# level, so factors and words keep the order that as.factor() gives them.
at_level <- function(y, level) {
  column <- clean_vector(y, "y")
  first <- which(!duplicated(column$x) & !is.na(column$x))
  if (length(first) > 2L) {
    abort(
      "not_binary", "`y` must be dichotomous but has the values ",
      show_values(if (is.factor(y)) as.character(y[first]) else bare_vector(y)[first]), "."
    )
  }
  by <- if (is.factor(y) || column$kind == "words") bare_vector(y) else column$x
  lowest <- column$x[first[order(by[first])[1L]]]
  if (level == 1L) column$x == lowest else column$x != lowest
}

#' Point-biserial correlation
#'
#' The correlation between a numeric variable and the indicator of one level of a dichotomous one.
#'
#' The indicator is that of the *first* level unless `level = 2`. For an item coded 0 and 1 the
#' default therefore gives `-cor(x, y)`.
#'
#' @param x Numeric vector.
#' @param y Vector or factor of the same length, with two distinct values. Missing answers are
#'   recognised as in [ltmrs-data].
#' @param use String: `"all.obs"` gives `NA` if anything is missing; `"complete.obs"` leaves out
#'   incomplete pairs.
#' @param level 1 or 2: the level of `y`, in the order of [as.factor()], that counts as high.
#' @return A number; `NA`, with a warning, if `x` or `y` does not vary.
#' @examples
#' biserial.cor(rowSums(LSAT), LSAT[["Item 3"]], level = 2)
#' @export
biserial.cor <- function(x, y, use = c("all.obs", "complete.obs"), level = 1) {
  use <- check_choice(use)
  check_count(level, max = 2)
  continuous <- clean_vector(x, "x")
  if (is.factor(x) || continuous$kind != "number") {
    abort_argument("x", "a numeric vector", x)
  }
  high <- at_level(y, level)
  if (length(x) != length(y)) {
    abort("bad_argument", "`x` has ", length(x), " elements but `y` has ", length(y), ".")
  }
  pairs <- cbind(x = continuous$x, y = high)
  if (use == "all.obs" && anyNA(pairs)) {
    return(NA_real_)
  }
  pairs <- complete_rows(pairs)
  constant <- !apply(pairs, 2L, varies)
  if (any(constant)) {
    warn("no_variance", "There is no variation in ", enumerate(c("x", "y")[constant], "`"), ".")
    return(NA_real_)
  }
  cor(pairs[, "x"], pairs[, "y"])
}

# Does the vector `x`, which has no NA, hold two different values?
varies <- function(x) {
  any(x != x[1L])
}

# cor.test()'s p-value on the complete pairs, or NA where there is nothing to test. Ties rule out
# the exact rank tests, which cor.test() would otherwise say in a warning for every pair.
correlation_p_value <- function(pair, method, exact, ...) {
  pair <- complete_rows(pair)
  x <- pair[, 1L]
  y <- pair[, 2L]
  if (length(x) < 3L || !varies(x) || !varies(y)) {
    return(NA_real_)
  }
  if (method != "pearson" && (anyDuplicated(x) || anyDuplicated(y))) {
    exact <- FALSE
  }
  cor.test(x, y, method = method, exact = exact, ...)$p.value
}

# The arguments after `values` are those of cor() and cor.test().
test_correlations <- function(values, use = "everything", method = "pearson",
                              alternative = c("two.sided", "less", "greater"), exact = NULL,
                              continuity = FALSE, conf.level = NULL, ...) {
  if (...length()) {
    abort("bad_argument", "Neither cor() nor cor.test() takes ", enumerate(...names(), "`"), ".")
  }
  alternative <- check_choice(alternative)
  listwise <- c("complete.obs", "na.or.complete")
  use <- check_choice(use, c("everything", "all.obs", "pairwise.complete.obs", listwise))
  method <- check_choice(method, c("pearson", "kendall", "spearman"))
  if (use == "all.obs") {
    check_complete(clean_table(values), "mat", "`use` is \"all.obs\"")
  }
  if (use %in% listwise) {
    values <- complete_rows(values)
    use <- "everything"
  }
  constant <- vapply(seq_len(ncol(values)), function(j) !varies(na.omit(values[, j])), NA)
  if (any(constant)) {
    warn("no_variance", "No variation is left in ", name_items(item_names(values)[constant]), ".")
  }
  estimates <- suppressWarnings(cor(values, use = use, method = method))
  pairs <- item_sets(ncol(values), 2L)
  pvals <- apply(pairs, 1L, function(j) {
    pair <- values[, j, drop = FALSE]
    correlation_p_value(pair, method, exact, alternative = alternative, continuity = continuity)
  })
  list(cor.mat = estimates, p.values = cbind(pairs, pvals))
}

#' Correlations between items, with tests
#'
#' The correlation of every pair of columns, and the p-value of [cor.test()] for each.
#'
#' @param mat A matrix or data frame; see [ltmrs-data]. Columns may be continuous, and factors enter
#'   with their level positions.
#' @param p.adjust Logical: adjust the p-values for the number of pairs?
#' @param p.adjust.method String: one of [p.adjust.methods].
#' @param ... `method` and `use` as in [cor()], and further arguments of [cor.test()] such as
#'   `alternative`. A test uses the persons who answered both items, or with `use = "complete.obs"`
#'   those who answered all.
#' @return A list of class `rcor.test`: the correlation matrix `cor.mat`, and `p.values`, a matrix
#'   with a row for each pair that holds the two column numbers and the p-value (`NA` for a pair
#'   that does not vary or has fewer than three persons). It prints as one matrix, with the
#'   correlations above the diagonal and the p-values below.
#' @examples
#' rcor.test(LSAT)
#' rcor.test(attitudes[1:4], p.adjust = TRUE, method = "spearman", use = "pairwise")
#' @export
rcor.test <- function(mat, p.adjust = FALSE, p.adjust.method = "holm", ...) {
  adjustment <- check_choice(p.adjust.method, p.adjust.methods)
  if (!check_flag(p.adjust)) {
    adjustment <- "none"
  }
  result <- test_correlations(response_values(mat, "mat"), ...)
  result$p.values[, 3L] <- stats::p.adjust(result$p.values[, 3L], adjustment)
  structure(result, class = "rcor.test")
}

#' @export
print.rcor.test <- function(x, digits = max(3, getOption("digits") - 4), ...) {
  check_count(digits, max = 22)
  fixed <- function(value, width = digits + 3) formatC(value, digits, width, format = "f")
  p_values <- fixed(x$p.values[, 3L])
  p_values[p_values == fixed(0)] <- paste0("<", fixed(10^-digits, 0))
  p_values[p_values == fixed(1)] <- paste0(">", fixed(1 - 10^-digits, 0))
  cells <- fixed(x$cor.mat)
  cells[lower.tri(cells)] <- p_values
  diag(cells) <- " *****"
  cat("\n")
  print(noquote(cells))
  cat(
    "\nupper diagonal part contains correlation coefficient estimates",
    "\nlower diagonal part contains corresponding p-values\n\n"
  )
  invisible(x)
}
