# factor.scores() for ltm-shaped fits.

#' Score response patterns
#'
#' Estimates the trait for each distinct response pattern of a fit, or for given patterns.
#'
#' * `"EB"`: the posterior mode, with the standard error from the curvature there. With
#'   `prior = FALSE` it is the maximum likelihood estimate, which is `Inf` or `-Inf` where the
#'   likelihood has no finite maximum, as for a perfect pattern, and `NA` for an empty one.
#' * `"EAP"`: the posterior mean and standard deviation, on the fit's nodes.
#' * `"MI"`: `"EB"` at `B` random draws of the item parameters, combined by Rubin's rules, so that
#'   the errors include the uncertainty of the calibration. Use [set.seed()] to repeat a result.
#' * `"Component"`: the sum of the slopes of the items with the higher answer; `NA` if an answer is
#'   missing. For [ltm()] fits without product terms.
#'
#' @param object A fit from [rasch()], [ltm()], [tpm()], [grm()] or [gpcm()].
#' @param resp.patterns `NULL` for the fit's distinct patterns; or a matrix, a data frame, or a
#'   vector for one person, coded as the data were (see [ltmrs-data]). Missing answers are skipped.
#' @param method A string; see Details.
#' @param B A whole number, at least 2: the draws for `"MI"`.
#' @param robust.se Logical: does `"MI"` draw from the sandwich covariance?
#' @param prior Logical: do `"EB"` and `"MI"` use the standard normal prior?
#' @param return.MIvalues Logical: attach each draw's estimates and variances to `score.dat`, as
#'   the attributes `"zvalues.MI"` and `"var.zvalues.MI"`?
#' @param ... Passed to the method.
#' @return A list of class `fscores`. Its data frame `score.dat` has a row for each pattern: the
#'   answers (from 0 for binary models, from 1 otherwise), the pattern's observed and expected
#'   counts `Obs` and `Exp`, and the estimate `z1` with its error `se.z1` (`z2` and `se.z2` too for
#'   two factors).
#' @examples
#' fit <- ltm(LSAT ~ z1)
#' factor.scores(fit, resp.patterns = rbind(c(1, 0, 1, 0, 1), c(NA, 1, 0, NA, 1)))
#'
#' # One score for each person, in the order of the data
#' theta <- factor.scores(fit, resp.patterns = LSAT, method = "EAP")$score.dat$z1
#' summary(theta)
#' @rawNamespace export(factor.scores.rasch, factor.scores.ltm, factor.scores.tpm)
#' @rawNamespace export(factor.scores.grm, factor.scores.gpcm)
#' @export
factor.scores <- function(object, ...) {
  UseMethod("factor.scores")
}

#' @export
factor.scores.default <- function(object, ...) {
  check_class(object, ltm_classes)
}

#' @rdname factor.scores
#' @export
factor.scores.rasch <- function(object, resp.patterns = NULL, method = c("EB", "EAP", "MI"), B = 5,
                                robust.se = FALSE, prior = TRUE, return.MIvalues = FALSE, ...) {
  method <- check_choice(method)
  score_patterns(object, resp.patterns, method, B, robust.se, prior, return.MIvalues)
}

#' @rdname factor.scores
#' @export
factor.scores.gpcm <- factor.scores.rasch

#' @rdname factor.scores
#' @export
factor.scores.ltm <- function(object, resp.patterns = NULL,
                              method = c("EB", "EAP", "MI", "Component"), B = 5, robust.se = FALSE,
                              prior = TRUE, return.MIvalues = FALSE, ...) {
  method <- check_choice(method)
  score_patterns(object, resp.patterns, method, B, robust.se, prior, return.MIvalues)
}

#' @rdname factor.scores
#' @export
factor.scores.grm <- function(object, resp.patterns = NULL, method = c("EB", "EAP", "MI"), B = 5,
                              prior = TRUE, return.MIvalues = FALSE, robust.se = FALSE, ...) {
  method <- check_choice(method)
  score_patterns(object, resp.patterns, method, B, robust.se, prior, return.MIvalues)
}

#' @rdname factor.scores
#' @export
factor.scores.tpm <- factor.scores.grm

# The posterior modes (`theta`) of the rows of `codes`, with their errors (`se`).
modal_scores <- function(model, rule, codes) {
  engine_scores(model, engine_data(model, codes), rule, "MAP")
}

# The marginal log likelihood of each row of `codes`.
pattern_log_likelihood <- function(model, rule, codes) {
  engine_scores(model, engine_data(model, codes), rule, "EAP")$log_likelihood
}

# The method to use where the fit cannot give `method`.
possible_method <- function(fit, model, method) {
  if (method == "Component" && nrow(model$products) > 0L) {
    warn("bad_argument", "Component scores do not exist with product terms; \"MI\" is used.")
    return("MI")
  }
  if (method == "MI" && inherits(fit, "grm") && is.null(fit$hessian)) {
    warn("no_hessian", "\"MI\" needs a fit with `Hessian = TRUE`; \"EB\" is used.")
    return("EB")
  }
  method
}

score_patterns <- function(object, resp.patterns, method, B, robust.se, prior, return.MIvalues) {
  fit <- check_class(object, ltm_classes)
  parts <- ltm_model(fit)
  method <- possible_method(fit, parts$model, method)
  modal <- if (check_flag(prior)) "MAP" else "ML"
  robust <- check_flag(robust.se)
  keep_draws <- check_flag(return.MIvalues) && method == "MI"
  patterns <- ltm_patterns(fit, resp.patterns)
  data <- engine_data(parts$model, patterns$codes)
  scores <- engine_scores(parts$model, data, parts$rule, if (method == "EB") modal else "EAP")
  expected <- ltm_persons(fit) * exp(scores$log_likelihood)
  if (method == "MI") {
    draw <- parameter_sampler(fit, parts, robust)
    draws <- lapply(seq_len(check_count(B, 2)), function(b) {
      engine_scores(draw(), data, parts$rule, modal)
    })
    scores <- pool_draws(draws)
  } else if (method == "Component") {
    columns <- parts$model$items$column
    slopes <- fit$coefficients[columns, c("z1", "z2")[seq_len(parts$model$factors)], drop = FALSE]
    scores <- list(theta = patterns$stored[, columns, drop = FALSE] %*% slopes)
  }
  table <- score_table(ltm_items(fit), patterns, expected, scores)
  if (keep_draws) table <- attach_draws(table, draws, by_draw = inherits(fit, "ltm"))
  out <- list(
    score.dat = table, method = method, B = B, call = fit$call, resp.pats = !is.null(resp.patterns)
  )
  if (is_binary_fit(fit)) {
    out$coef <- finish_coefficients(fit, shown_coefficients(fit, parts))
  }
  structure(out, class = "fscores")
}

# Rubin's rules for a list of results of engine_scores().
pool_draws <- function(draws) {
  count <- length(draws)
  total <- function(part) Reduce(`+`, lapply(draws, part))
  theta <- total(function(draw) draw$theta) / count
  between <- total(function(draw) (draw$theta - theta)^2) / (count - 1)
  se <- sqrt(total(function(draw) draw$se^2) / count + (1 + 1 / count) * between)
  list(theta = theta, se = replace(se, is.infinite(theta), Inf))
}

# ltm's layouts: a list with an element for each draw if `by_draw`, or else patterns by draws.
attach_draws <- function(table, draws, by_draw) {
  theta <- lapply(draws, `[[`, "theta")
  variance <- lapply(draws, `[[`, "covariance")
  if (by_draw) {
    factors <- ncol(theta[[1L]])
    square <- if (factors == 1L) 1L else c(1L, 2L, 2L, 3L)
    variance <- lapply(variance, function(x) array(t(x[, square]), c(factors, factors, nrow(x))))
  } else {
    theta <- do.call(cbind, theta)
    variance <- do.call(cbind, variance)
  }
  attr(table, "zvalues.MI") <- theta
  attr(table, "var.zvalues.MI") <- variance
  table
}

score_table <- function(items, patterns, expected, scores) {
  results <- list(Obs = patterns$observed, Exp = expected)
  for (factor in seq_len(ncol(scores$theta))) {
    results[[paste0("z", factor)]] <- unname(scores$theta[, factor])
    results[[paste0("se.z", factor)]] <- scores$se[, factor]
  }
  # An item must not hide a result of the same name.
  clash <- items %in% names(results)
  items[clash] <- paste0(items[clash], ".item")
  answers <- lapply(seq_along(items), function(item) patterns$stored[, item])
  table <- list2DF(c(setNames(answers, items), results))
  numbered <- is.null(patterns$names) || identical(patterns$names, rownames(table))
  if (!numbered) rownames(table) <- make.unique(paste(patterns$names))
  table
}

#' @export
print.fscores <- function(x, ...) {
  methods <- c(
    EB = "Empirical Bayes", EAP = "Expected A Posteriori", MI = "Multiple Imputation",
    Component = "Component"
  )
  print_call(x$call, "\n")
  source <- if (x$resp.pats) "specified" else "observed"
  writeLines(c(
    "", paste("Scoring Method:", methods[[x$method]]),
    if (x$method == "MI") paste("# Imputations:", x$B, ""),
    "", paste("Factor-Scores for", source, "response patterns:")
  ))
  table <- x$score.dat
  numbers <- vapply(table, is.numeric, NA)
  table[numbers] <- lapply(table[numbers], round, 3L)
  print(table)
  cat("\n")
  invisible(x)
}
