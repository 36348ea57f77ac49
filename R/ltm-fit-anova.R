# Likelihood ratio tests between two ltm-shaped fits.

# The classes in which a fit of each class can be nested.
wider_classes <- list(
  rasch = c("rasch", "ltm", "tpm"), ltm = c("ltm", "tpm"), tpm = "tpm", grm = "grm", gpcm = "gpcm"
)

#' Compare two nested ltm models
#'
#' The likelihood ratio test of a model against a wider one for the same answers, with the
#' information criteria of both.
#'
#' A [rasch()] fit can be tested against a `rasch`, `ltm` or `tpm` fit, an [ltm()] fit against an
#' `ltm` or `tpm` fit, and the others against their own class. Whether constraints are nested is
#' for you to judge. The degrees of freedom are the difference of those of [logLik()], which
#' counts every slope of a two-factor model: fix one slope to take the rotation out. The
#' chi-squared distribution is only a guide where the narrower model lies on the edge of the wider
#' one, as with guessing values of 0 or a missing second factor.
#'
#' For [gpcm()] fits the p-value can come from a parametric bootstrap. Each sample draws parameters
#' from the large-sample distribution of the estimates in `object`, then answers from those
#' parameters, and is fitted by both models. `plot()` compares the resulting statistics with the
#' chi-squared distribution.
#'
#' @section Simulated p-values:
#' Simulated samples lack the answers that the data lack. The p-value is (1 + the number of samples
#' whose statistic reaches the observed one) / (1 + the number of samples). Samples that fail are
#' left out of both numbers, with a warning of class `ltmrs_failed_replicates`.
#'
#' If the future.apply package is installed and a `future::plan()` is set, its workers share the
#' samples. A seed gives the same result with any plan, but not the draws that it gives in ltm.
#'
#' @param object,object2 Fits from [rasch()], [ltm()], [tpm()], [grm()] or [gpcm()]: the narrower
#'   model and the wider one.
#' @param simulate.p.value Logical: simulate the p-value?
#' @param B A whole number: how many samples to simulate.
#' @param verbose Logical: print a line for each sample?
#' @param seed `NULL`, or a number for [set.seed()].
#' @param ... Graphical parameters for `plot()`; otherwise not used.
#' @return A list of class `aov.rasch`, `aov.ltm`, `aov.tpm`, `aov.grm` or `aov.gpcm`, after
#'   `object`. It has each model's name, log likelihood, AIC and BIC (`nam0`, `L0`, `aic0`, `bic0`;
#'   `nam1`, ...), and `LRT`, `df` and `p.value`. For `gpcm` fits it also has the numbers of
#'   parameters (`nb0`, `nb1`) and, after a bootstrap, the `B` statistics `LRTvals`.
#' @examples
#' anova(rasch(LSAT), ltm(LSAT ~ z1))
#'
#' equal <- gpcm(attitudes[1:4], constraint = "1PL")
#' free <- gpcm(attitudes[1:4])
#' test <- anova(equal, free, simulate.p.value = TRUE, B = 49, seed = 1)
#' test
#' plot(test)
#' @rawNamespace export(anova.ltm, anova.rasch, anova.tpm, anova.grm, anova.gpcm)
#' @export
anova.ltm <- function(object, object2, ...) {
  names <- c(data_label(substitute(object)), data_label(substitute(object2)))
  test <- likelihood_ratio(object, object2, names, list(...))
  test[c("nb0", "nb1", "simulate.p.value")] <- NULL
  test
}

#' @rdname anova.ltm
#' @export
anova.rasch <- anova.ltm

#' @rdname anova.ltm
#' @export
anova.tpm <- anova.ltm

#' @rdname anova.ltm
#' @export
anova.grm <- anova.ltm

#' @rdname anova.ltm
#' @export
anova.gpcm <- function(object, object2, simulate.p.value = FALSE, B = 200,
                       verbose = getOption("verbose"), seed = NULL, ...) {
  names <- c(data_label(substitute(object)), data_label(substitute(object2)))
  test <- likelihood_ratio(check_class(object, "gpcm"), object2, names, list(...))
  test$simulate.p.value <- check_flag(simulate.p.value)
  if (test$simulate.p.value) {
    ratios <- bootstrap_ratios(object, object2, check_count(B), check_flag(verbose), seed)
    test$p.value <- if (test$df > 0) monte_carlo_p_value(test$LRT, ratios) else NA_real_
    test$B <- length(ratios)
    test$LRTvals <- ratios
  }
  test
}

# `names` are the two fits' labels, and `others` is the list of the call's remaining arguments.
likelihood_ratio <- function(object, object2, names, others) {
  class <- ltm_class(check_class(object, ltm_classes))
  if (missing(object2)) {
    abort("bad_argument", "`object2` is missing: anova() compares a fit with a wider one.")
  }
  check_class(object2, wider_classes[[class]])
  if (any(vapply(others, inherits, NA, ltm_classes))) {
    warn("bad_argument", "Only the first two fits are compared. Test the others in pairs.")
  }
  narrow <- logLik.ltm(object)
  wide <- logLik.ltm(object2)
  df <- attr(wide, "df") - attr(narrow, "df")
  ratio <- 2 * (c(wide) - c(narrow))
  check_nesting(object, object2, names, df, ratio)
  test <- list(
    nam0 = names[1L], L0 = narrow, nb0 = attr(narrow, "df"), aic0 = AIC(narrow), bic0 = BIC(narrow),
    nam1 = names[2L], L1 = wide, nb1 = attr(wide, "df"), aic1 = AIC(wide), bic1 = BIC(wide),
    LRT = ratio, df = df, p.value = chi_squared_p_value(ratio, df), simulate.p.value = FALSE,
    call = object$call
  )
  structure(test, class = paste0("aov.", class))
}

same_answers <- function(object, object2) {
  patterns <- function(fit) {
    engine_patterns(ltm_answers(fit, ltm_model(fit)$model), index = FALSE)
  }
  identical(object$patterns, object2$patterns) || identical(patterns(object), patterns(object2))
}

check_nesting <- function(object, object2, names, df, ratio) {
  names <- paste0("`", names, "`")
  if (df < 0) {
    abort(
      "not_nested", names[1L], " is not nested in ", names[2L], ", as it has more parameters. ",
      "Give the narrower model first."
    )
  }
  if (has_common_slope(object2) && !has_common_slope(object) && inherits(object, "tpm")) {
    abort("not_nested", names[1L], " is not nested in ", names[2L], ", which has only one slope.")
  }
  if (!same_answers(object, object2)) {
    warn(
      "different_data", names[1L], " and ", names[2L], " were not fitted to the same answers, so ",
      "their likelihoods cannot be compared. Check the data and `na.action`."
    )
  } else if (df == 0) {
    warn(
      "not_nested", names[1L], " and ", names[2L], " have equally many parameters, so there is ",
      "no p-value. Compare their AIC or BIC."
    )
  } else if (ratio < -1e-3) {
    warn(
      "not_nested", names[2L], " has the lower likelihood, so either ", names[1L], " is not ",
      "nested in it, or it stopped at a local maximum and needs another `start.val`."
    )
  }
}

bootstrap_ratios <- function(object, object2, B, verbose, seed) {
  narrow <- ltm_model(object)
  wide <- ltm_model(object2)
  shape <- c("column", "categories")
  if (!identical(narrow$model$items[shape], wide$model$items[shape])) {
    abort("different_data", "The bootstrap needs two fits with the same items and categories.")
  }
  unlist(run_replicates(
    B, replicate_ratio, "bootstrap samples", narrow = narrow, wide = wide, verbose = verbose,
    answers = ltm_answers(object, narrow$model), values = draw_values(object, narrow, B, seed)
  ))
}

replicate_ratio <- function(i, narrow, wide, answers, values, verbose) {
  narrow$model$values <- values[[i]]
  data <- engine_data(narrow$model, redraw_codes(narrow$model, answers))
  first <- refit_model(narrow, data)
  second <- refit_model(wide, data, first$model$values)
  if (verbose) cat("\nDataset:", i, "finished.")
  2 * (second$log_likelihood - first$log_likelihood)
}

#' @rawNamespace S3method(print, aov.rasch, print.aov.ltm)
#' @rawNamespace S3method(print, aov.tpm, print.aov.ltm)
#' @rawNamespace S3method(print, aov.grm, print.aov.ltm)
#' @rawNamespace S3method(print, aov.gpcm, print.aov.ltm)
#' @export
print.aov.ltm <- function(x, digits = 3, ...) {
  check_count(digits)
  partial_credit <- inherits(x, "aov.gpcm")
  table <- data.frame(
    round(cbind(AIC = c(x$aic0, x$aic1), BIC = c(x$bic0, x$bic1), log.Lik = c(x$L0, x$L1)), 2L),
    LRT = c(" ", round(x$LRT, 2L)),
    df = if (partial_credit) c(x$nb0, x$nb1) else c("", x$df),
    p.value = c("", format_p_value(x$p.value, digits)),
    row.names = make.unique(c(x$nam0[1L], x$nam1[1L]))
  )
  basis <- if (isTRUE(x$simulate.p.value)) {
    paste(" (based on parametric Bootstrap with", x$B, "datasets)")
  }
  writeLines(c("", paste0(" Likelihood Ratio Table", basis), if (partial_credit) ""))
  print(table)
  writeLines(c("", if (!inherits(x, c("aov.rasch", "aov.ltm"))) ""))
  invisible(x)
}

#' @rdname anova.ltm
#' @param x The result of `anova()` with `simulate.p.value = TRUE`.
#' @param line Logical: draw the line on which the two distributions agree?
#' @param xlab,ylab,col The axis labels, and the colour of the points.
#' @export
plot.aov.gpcm <- function(x, line = TRUE, xlab, ylab = "Sample LRT Quantiles", col = "red", ...) {
  if (!isTRUE(x$simulate.p.value)) {
    abort("bad_argument", "There is nothing to plot: call anova() with `simulate.p.value = TRUE`.")
  }
  check_flag(line)
  if (missing(xlab)) {
    xlab <- as.expression(bquote("Theoretical Quantiles  " * chi[.(as.double(x$df))]^2))
  }
  quantiles <- qchisq(ppoints(length(x$LRTvals)), x$df)
  plot(quantiles, sort(x$LRTvals), xlab = xlab, ylab = ylab, col = col, ...)
  if (line) {
    style <- intersect(...names(), c("lty", "lwd"))
    do.call(graphics::abline, c(list(0, 1), list(...)[style]))
  }
  invisible()
}
