# Cronbach's alpha.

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

#' Cronbach's alpha
#'
#' The internal consistency of a sum score, with an optional bootstrap interval.
#'
#' For \eqn{p} items with variances \eqn{s_i^2} whose sum has variance \eqn{s^2}, alpha is
#' \eqn{p / (p - 1) \times (1 - \sum s_i^2 / s^2)}{p / (p - 1) * (1 - sum(s_i^2) / s^2)}. Numeric
#' columns enter with their values, which may be continuous, and factors with their level positions.
#' Items that run against the others, as reverse-worded ones do, lower alpha. They are named in a
#' message and not recoded.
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
  report_opposed_values(values)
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
  check_count(digits, 0)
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
