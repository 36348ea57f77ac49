# Classical test statistics: reliability and correlations.

# The expression by which the user named the data, on one line.
data_label <- function(expression) {
  deparse(expression, width.cutoff = 500L, nlines = 1L)
}

# Alpha for `p` items from the sum of their variances and the variance of their sum.
alpha_from_variances <- function(p, items, total) {
  ifelse(p > 1L & total > 1e-12 * items, p / (p - 1) * (1 - items / total), NA_real_)
}

# A function that gives alpha for the complete matrix `values` with each row counted `weights`
# times. Standardized alpha is alpha for the items divided by their standard deviations.
weighted_alpha <- function(values, standardized) {
  centred <- sweep(values, 2L, colMeans(values))
  squares <- centred^2
  totals <- rowSums(centred)
  variances <- function(weights, x, squares = x^2) {
    second <- drop(crossprod(weights, squares)) / sum(weights)
    spread <- second - (drop(crossprod(weights, x)) / sum(weights))^2
    spread * (spread > 1e-12 * second)
  }
  function(weights) {
    items <- variances(weights, centred, squares)
    if (!standardized) {
      return(alpha_from_variances(length(items), sum(items), variances(weights, totals)))
    }
    if (any(items == 0)) {
      return(NA_real_)
    }
    alpha_from_variances(length(items), length(items), variances(weights, centred %*% items^-0.5))
  }
}

bootstrap_alpha <- function(alpha_for, n, B, probs) {
  draws <- vapply(seq_len(B), function(b) alpha_for(tabulate(sample.int(n, replace = TRUE), n)), 0)
  if (anyNA(draws)) {
    warn(
      "failed_replicates", "Alpha is undefined in ", sum(is.na(draws)), " of the ", B,
      " bootstrap samples, for lack of variance. The interval rests on the others."
    )
  }
  quantile(draws, probs, na.rm = TRUE)
}

complete_rows <- function(values) {
  if (anyNA(values)) values[complete.cases(values), , drop = FALSE] else values
}

#' Cronbach's alpha
#'
#' The internal consistency of a sum score, with an optional bootstrap interval.
#'
#' For \eqn{p} items with variances \eqn{s_i^2} whose sum has variance \eqn{s^2}, alpha is
#' \eqn{p / (p - 1) \times (1 - \sum s_i^2 / s^2)}{p / (p - 1) * (1 - sum(s_i^2) / s^2)}. Numeric
#' columns enter with their values, which may be continuous, and factors with their level positions.
#'
#' @param data A matrix or data frame with a column for each item; see [ltmrs-data].
#' @param standardized Logical: scale every item to variance 1 first?
#' @param CI Logical: add a percentile interval from resampling persons?
#' @param probs Numeric vector: the probabilities of the interval's limits.
#' @param B Whole number of bootstrap samples.
#' @param na.rm Logical: leave out persons with a missing answer? If `FALSE`, they are an error.
#' @return A list of class `cronbachAlpha`: `alpha`, the numbers of persons used (`n`) and of items
#'   (`p`), `standardized` and the `name` of the data; with `CI = TRUE` also the limits `ci`,
#'   `probs` and `B`. Alpha is `NA`, with a warning, where a variance that it divides by is zero.
#' @references Cronbach, L. J. (1951). Coefficient alpha and the internal structure of tests.
#'   *Psychometrika*, 16, 297--334.
#' @seealso [descript()] for alpha without each item in turn.
#' @examples
#' cronbach.alpha(LSAT)
#' cronbach.alpha(attitudes, CI = TRUE, B = 200, na.rm = TRUE)
#' @export
cronbach.alpha <- function(data, standardized = FALSE, CI = FALSE, probs = c(0.025, 0.975),
                           B = 1000, na.rm = FALSE) {
  name <- data_label(substitute(data))
  standardized <- check_flag(standardized)
  if (check_flag(CI)) {
    check_count(B)
    if (any(check_numbers(probs) < 0 | probs > 1)) {
      abort_argument("probs", "probabilities from 0 to 1", probs)
    }
  }
  values <- response_values(data, one_scale = TRUE)
  if (!check_flag(na.rm) && anyNA(values)) {
    check_complete(clean_table(data), "data", "`na.rm` is FALSE")
  }
  values <- complete_rows(values)
  n <- nrow(values)
  if (n < 2L) {
    abort("no_persons", "Alpha needs two persons who answered every item, but `data` has ", n, ".")
  }
  alpha_for <- weighted_alpha(values, standardized)
  result <- list(
    alpha = alpha_for(rep(1, n)), n = n, p = ncol(values), standardized = standardized, name = name
  )
  if (is.na(result$alpha)) {
    warn("no_variance", "Alpha is undefined: the total score or an item does not vary.")
  }
  if (CI) {
    result <- c(result, list(ci = bootstrap_alpha(alpha_for, n, B, probs), probs = probs, B = B))
  }
  structure(result, class = "cronbachAlpha")
}

#' @export
print.cronbachAlpha <- function(x, digits = 3, ...) {
  cat(
    "\n", if (x$standardized) "Standardized ", "Cronbach's alpha for the '", x$name, "' data-set\n",
    "\nItems: ", x$p, "\nSample units: ", x$n, "\nalpha: ", round(x$alpha, digits),
    sep = ""
  )
  if (!is.null(x$ci)) {
    level <- 100 * diff(range(x$probs))
    cat("\n\nBootstrap ", level, "% CI based on ", x$B, " samples\n", sep = "")
    print(round(x$ci, digits))
  }
  cat("\n\n")
  invisible(x)
}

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
  scores <- clean_vector(x, "x")
  if (is.factor(x) || scores$kind != "number") {
    abort_argument("x", "a numeric vector", x)
  }
  high <- at_level(y, level)
  if (length(x) != length(y)) {
    abort("bad_argument", "`x` has ", length(x), " elements but `y` has ", length(y), ".")
  }
  pairs <- cbind(x = scores$x, y = high)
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
