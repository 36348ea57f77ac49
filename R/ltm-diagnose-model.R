# Pearson's test of an ltm-shaped fit on the table of all response patterns.

#' Goodness of fit on all response patterns
#'
#' Pearson's statistic, the sum of (Obs - Exp)^2 / Exp over all possible response patterns, for a
#' Rasch or partial credit model.
#'
#' Most patterns of any but a very short test are expected less than once, and the chi-squared
#' distribution then does not hold. The p-value therefore comes from a parametric bootstrap: each
#' sample draws parameters from the large-sample distribution of the estimates, then answers from
#' those parameters, and is fitted anew.
#'
#' With missing answers, the persons who answered the same items form a table of their own, as in
#' [residuals()][residuals.ltm], and the statistic and its degrees of freedom add up over the
#' tables. This takes answers to be missing completely at random.
#'
#' @inheritSection anova.ltm Simulated p-values
#' @param object A fit from [rasch()] for `GoF.rasch()`, or from [gpcm()] for `GoF.gpcm()`.
#' @param simulate.p.value Logical: use the bootstrap, rather than the chi-squared distribution?
#' @param ... Not used.
#' @inheritParams anova.ltm
#' @return A list of class `GoF.rasch` or `GoF.gpcm`, with the statistic `Tobs`, its `p.value`, the
#'   number `B` of samples that were used and, from `GoF.gpcm()`, the degrees of freedom `df`.
#' @examples
#' set.seed(1)
#' GoF.rasch(rasch(LSAT))
#' GoF.gpcm(gpcm(attitudes[1:3]), B = 49)
#' @export
GoF.rasch <- function(object, B = 49, ...) {
  test <- pearson_test(check_class(object, "rasch"), TRUE, B, NULL)
  structure(test[c("Tobs", "p.value", "B", "call")], class = "GoF.rasch")
}

#' @rdname GoF.rasch
#' @export
GoF.gpcm <- function(object, simulate.p.value = TRUE, B = 99, seed = NULL, ...) {
  test <- pearson_test(check_class(object, "gpcm"), check_flag(simulate.p.value), B, seed)
  structure(test, class = "GoF.gpcm")
}

pearson_test <- function(fit, simulated, B, seed) {
  parts <- ltm_model(fit)
  model <- parts$model
  answers <- ltm_answers(fit, model)
  forms <- answer_forms(answers)
  peers <- forms$counts[forms$index]
  observed <- log_pearson(model, parts$rule, engine_patterns(answers), peers)
  statistic <- max(0, exp(observed) - nrow(answers))
  asked <- forms$codes[, model$items$column, drop = FALSE] != as.raw(0L)
  df <- sum(round(exp(asked %*% log(model$items$categories))) - 1) - length(parts$map$pivot)
  if (simulated) {
    samples <- unlist(run_replicates(
      check_count(B), replicate_pearson, "bootstrap samples",
      parts = parts, answers = answers, peers = peers,
      values = draw_values(fit, parts, check_count(B), seed)
    ))
    B <- length(samples)
  }
  if (df <= 0) {
    warn("no_df", "There is no p-value: the model has as many parameters as the data can show.")
  }
  p_value <- if (df <= 0) {
    NA_real_
  } else if (simulated) {
    monte_carlo_p_value(observed, samples)
  } else {
    chi_squared_p_value(statistic, df)
  }
  list(
    Tobs = statistic, p.value = p_value, df = df, simulate.p.value = simulated, B = B,
    call = fit$call
  )
}

# Over all patterns, sum((O - E)^2 / E) = sum(O^2 / E) - n, and only those that were seen add to the
# second sum. This is its logarithm, which stays finite on long tests. `patterns` comes from
# engine_patterns(); `peers` gives for each person how many answered the same items.
log_pearson <- function(model, rule, patterns, peers) {
  persons <- replace(numeric(length(patterns$counts)), patterns$index, peers)
  terms <- log(patterns$counts^2 / persons) - pattern_log_likelihood(model, rule, patterns$codes)
  max(terms) + log(sum(exp(terms - max(terms))))
}

replicate_pearson <- function(i, parts, answers, peers, values) {
  parts$model$values <- values[[i]]
  patterns <- engine_patterns(redraw_codes(parts$model, answers))
  data <- engine_data(parts$model, patterns$codes, patterns$counts)
  log_pearson(refit_model(parts, data)$model, parts$rule, patterns, peers)
}

#' @rawNamespace S3method(print, GoF.gpcm, print.GoF.rasch)
#' @export
print.GoF.rasch <- function(x, ...) {
  simulated <- !isFALSE(x$simulate.p.value)
  title <- if (inherits(x, "GoF.rasch")) {
    "Bootstrap Goodness-of-Fit using Pearson chi-squared"
  } else {
    c(if (simulated) "Parametric Bootstrap Approximation to", "Pearson chi-squared",
      "Goodness-of-Fit Measure")
  }
  writeLines(c("", paste(title, collapse = " ")))
  print_call(x$call)
  cat("Tobs:", round(x$Tobs, 2L), "\n")
  if (simulated) cat("# data-sets:", x$B + 1, "\n") else cat("df:", x$df, "\n")
  cat("p-value:", format_p_value(x$p.value, 3L), "\n\n")
  invisible(x)
}
