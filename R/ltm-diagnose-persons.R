# Person fit for binary ltm-shaped fits.

#' Person fit of a binary model
#'
#' How likely each response pattern is at its own posterior mode. `L0` is its log likelihood there
#' (Levine and Rubin, 1979), and `Lz` is `L0` less its mean, over its standard deviation (Drasgow,
#' Levine and Williams, 1985). Both use the items that were answered, and are `NA` if none was. A
#' very negative `Lz` marks an unlikely pattern, such as hard items right and easy ones wrong.
#'
#' Without simulation, `Lz` or the result of `FUN` is referred to the standard normal distribution.
#' With it, each sample draws a trait from the normal distribution that has the pattern's mode and
#' standard error, draws answers at that trait, and computes the statistics there. A two-sided test
#' compares absolute values, so it suits only statistics that are centred on 0.
#'
#' @inheritSection anova.ltm Simulated p-values
#' @inheritParams item.fit
#' @inheritParams factor.scores
#' @param alternative A string: the tail of the p-value. `"less"` looks for unlikely patterns, and
#'   `"greater"` for patterns that are too regular.
#' @param FUN `NULL`, or a function that gives a statistic of your own for each pattern. It is
#'   called with a matrix of patterns (0, 1 and `NA`), the vector of their traits, and a matrix with
#'   a row for each item: its intercept and slope, after the logit of its guessing value for
#'   [tpm()] fits. Items that were not fitted are left out.
#' @param B A whole number: how many samples to simulate.
#' @return A list of class `persFit`, with the matrices `resp.patterns`, `Tobs` and `p.values`, each
#'   with a row for each pattern.
#' @examples
#' fit <- ltm(LSAT ~ z1)
#' patterns <- rbind(usual = c(1, 1, 0, 1, 1), odd = c(0, 1, 1, NA, 0))
#' person.fit(fit, resp.patterns = patterns)
#'
#' set.seed(1)
#' person.fit(fit, resp.patterns = patterns, simulate.p.value = TRUE, B = 199)
#' @export
person.fit <- function(object, alternative = c("less", "greater", "two.sided"),
                       resp.patterns = NULL, FUN = NULL, simulate.p.value = FALSE, B = 1000) {
  parts <- one_trait_model(object)
  model <- parts$model
  alternative <- check_choice(alternative)
  simulated <- check_flag(simulate.p.value)
  if (!is.null(FUN)) FUN <- check_function(FUN, parent.frame())
  patterns <- ltm_patterns(object, resp.patterns)
  if (nrow(patterns$codes) == 0L) {
    abort("no_persons", "`resp.patterns` has no rows.")
  }
  scores <- modal_scores(model, parts$rule, patterns$codes)[c("theta", "se")]
  betas <- additive_parameters(object, model)
  observed <- person_statistics(model, patterns$codes, scores$theta[, 1L], FUN, betas)
  rownames(observed) <- if (is.null(patterns$names)) seq_len(nrow(observed)) else patterns$names
  if (simulated) {
    samples <- Filter(length, run_replicates(
      check_count(B), replicate_person_fit, "Monte Carlo samples",
      model = model, codes = patterns$codes, scores = scores, FUN = FUN, betas = betas,
      alternative = alternative, observed = c(extremeness(observed, alternative))
    ))
    B <- length(samples)
    p_values <- replace(observed, TRUE, pool_comparisons(samples))
  } else {
    p_values <- pnorm(-extremeness(observed[, ncol(observed), drop = FALSE], alternative))
    if (alternative == "two.sided") p_values <- 2 * p_values
  }
  labels <- item_labels(object, paste("It", seq_len(ncol(patterns$stored))))
  out <- list(
    resp.patterns = `dimnames<-`(patterns$stored, list(patterns$names, labels)), Tobs = observed,
    p.values = p_values, alternative = alternative, FUN = FUN, simulate.p.value = simulated, B = B,
    call = object$call
  )
  structure(out, class = "persFit")
}

# The coefficients of the fitted items, with guessing values as plain logits.
additive_parameters <- function(fit, model) {
  betas <- fit$coefficients[model$items$column, , drop = FALSE]
  if (inherits(fit, "tpm")) betas[, 1L] <- qlogis(model$values[model$layout$role == "guess"])
  betas
}

# `statistic` turned so that large values speak for the `alternative`.
extremeness <- function(statistic, alternative) {
  switch(alternative, less = -statistic, greater = statistic, two.sided = abs(statistic))
}

# A matrix with a row for each row of `codes`: L0 and Lz at the traits `theta`, or `FUN`'s result.
person_statistics <- function(model, codes, theta, FUN, betas) {
  if (is.null(FUN)) {
    found <- engine_person_fit(model, engine_data(model, codes), theta)
    return(cbind(L0 = found[, "logLik"], Lz = found[, "lz"]))
  }
  answers <- engine_decode(codes[, model$items$column, drop = FALSE], first = 0)
  statistic <- FUN(answers, theta, betas)
  if (!(is.numeric(statistic) || is.logical(statistic)) || length(statistic) != length(theta)) {
    abort_argument("FUN(X, z, betas)", "a number for each row of `X`", statistic)
  }
  cbind(T.stat = as.double(statistic))
}

# One byte for each statistic: 02 if the simulated one is as extreme as the `observed` one, 01 if it
# is not, and 00 if either is NA.
replicate_person_fit <- function(i, model, codes, scores, FUN, betas, alternative, observed) {
  theta <- rnorm(nrow(codes), scores$theta, scores$se)
  statistic <- person_statistics(model, redraw_codes(model, codes, theta), theta, FUN, betas)
  outcome <- 1L + (extremeness(statistic, alternative) >= observed)
  as.raw(replace(outcome, is.na(outcome), 0L))
}

# p-values from a list of results of replicate_person_fit().
pool_comparisons <- function(samples) {
  count <- function(test) Reduce(function(sum, sample) sum + test(sample), samples, 0)
  compared <- count(as.logical)
  reached <- count(function(sample) sample == as.raw(2L))
  replace((1 + reached) / (1 + compared), compared == 0, NA)
}

#' @export
print.persFit <- function(x, digits = 4, ...) {
  check_count(digits)
  cat("\nPerson-Fit Statistics and P-values\n")
  print_call(x$call)
  cat("Alternative:", switch(x$alternative,
    less = "Inconsistent response pattern under the estimated model",
    greater = "More consistent response pattern than the model predicts",
    two.sided = "Either inconsistent or more consistent response pattern under the estimated model"
  ))
  print_sample_count(x)
  heading <- c(less = "Pr(<%s)", greater = "Pr(>%s)", two.sided = "Pr(>|%s|)")[[x$alternative]]
  results <- list()
  for (name in colnames(x$Tobs)) {
    results[[name]] <- round(unname(x$Tobs[, name]), digits)
    if (name %in% colnames(x$p.values)) {
      results[[sprintf(heading, name)]] <- format_p_value(unname(x$p.values[, name]), digits)
    }
  }
  labels <- make.unique(paste(rownames(x$Tobs)))
  print(data.frame(x$resp.patterns, results, row.names = labels, check.names = FALSE))
  cat("\n\n")
  invisible(x)
}
