# Expected counts and residuals of response patterns.

#' Fitted values and residuals of an ltm model
#'
#' `fitted()` gives what the model expects of each response pattern, and `residuals()` compares
#' that with how often the pattern was seen.
#'
#' * `"marginal-probabilities"`: the probability of the pattern's answers in the population.
#'   Missing answers are skipped.
#' * `"expected"`: that probability times the number of rows that were fitted.
#' * `"conditional-probabilities"`: the probability of each answer to each item at the pattern's
#'   posterior mode (see [factor.scores()]).
#'
#' A residual is (Obs - Exp) / sqrt(Exp). Here a pattern is expected only of the persons who
#' answered the same items, so with missing answers `Exp` is smaller than in `fitted()`. This takes
#' answers to be missing completely at random, as they are by design in randomly assigned booklets.
#' The residual is `NA` if nobody answered just those items.
#'
#' @inheritParams factor.scores
#' @param type A string; see Details.
#' @param order Logical: sort the patterns by their residuals?
#' @param ... Not used.
#' @return A matrix with a row for each pattern: its answers (from 0 for binary models, from 1
#'   otherwise), then `Exp` or `Marg-Probs` from `fitted()`, or `Obs`, `Exp` and `Resid` from
#'   `residuals()`. Conditional probabilities are a matrix of patterns by items for the higher
#'   answer of binary models, and otherwise a list with a matrix of patterns by categories for each
#'   item. They are `NA` for an item that was not fitted.
#' @examples
#' fit <- ltm(LSAT ~ z1)
#' head(residuals(fit))
#' fitted(fit, resp.patterns = rbind(c(1, 1, 0, NA, 1)), type = "conditional-probabilities")
#' @rawNamespace export(fitted.ltm, fitted.rasch, fitted.tpm, fitted.grm, fitted.gpcm)
#' @export
fitted.ltm <- function(object, resp.patterns = NULL,
                       type = c("expected", "marginal-probabilities", "conditional-probabilities"),
                       ...) {
  parts <- ltm_model(check_class(object, ltm_classes))
  type <- check_choice(type)
  patterns <- ltm_patterns(object, resp.patterns)
  if (type == "conditional-probabilities") {
    return(conditional_probabilities(object, parts, patterns))
  }
  probability <- exp(pattern_log_likelihood(parts$model, parts$rule, patterns$codes))
  pattern_table(object, patterns, if (type == "expected") {
    cbind(Exp = ltm_persons(object) * probability)
  } else {
    cbind(`Marg-Probs` = probability)
  })
}

#' @rdname fitted.ltm
#' @export
fitted.rasch <- fitted.ltm

#' @rdname fitted.ltm
#' @export
fitted.tpm <- fitted.ltm

#' @rdname fitted.ltm
#' @export
fitted.grm <- fitted.ltm

#' @rdname fitted.ltm
#' @export
fitted.gpcm <- fitted.ltm

#' @rdname fitted.ltm
#' @rawNamespace export(residuals.ltm, residuals.rasch, residuals.tpm, residuals.grm)
#' @rawNamespace export(residuals.gpcm)
#' @export
residuals.ltm <- function(object, resp.patterns = NULL, order = TRUE, ...) {
  parts <- ltm_model(check_class(object, ltm_classes))
  sorted <- check_flag(order)
  own <- ltm_pattern_codes(object)
  patterns <- ltm_patterns(object, resp.patterns, own)
  # New patterns lose their answers to a constant item, so the fit's patterns must too.
  idle <- setdiff(seq_len(ncol(own)), parts$model$items$column)
  own[, idle[colSums(patterns$codes[, idle, drop = FALSE] != as.raw(0L)) == 0]] <- as.raw(0L)
  persons <- persons_with_same_items(patterns$codes, own, object$patterns$obs)
  log_expected <- log(persons) + pattern_log_likelihood(parts$model, parts$rule, patterns$codes)
  # On long tests the root of an expected count exists where the count itself underflows.
  residual <- exp(log(patterns$observed) - log_expected / 2) - exp(log_expected / 2)
  residual[persons == 0] <- NA
  results <- cbind(Obs = patterns$observed, Exp = exp(log_expected), Resid = residual)
  table <- pattern_table(object, patterns, results)
  if (sorted) table[order(residual), , drop = FALSE] else table
}

#' @rdname fitted.ltm
#' @export
residuals.rasch <- residuals.ltm

#' @rdname fitted.ltm
#' @export
residuals.tpm <- residuals.ltm

#' @rdname fitted.ltm
#' @export
residuals.grm <- residuals.ltm

#' @rdname fitted.ltm
#' @export
residuals.gpcm <- residuals.ltm

# For each row of `codes`, the sum of `counts` over the rows of `own` with the same items answered.
persons_with_same_items <- function(codes, own, counts) {
  form <- answer_forms(rbind(own, codes))$index
  known <- seq_along(counts)
  tabulate(rep(form[known], counts), max(form))[form[-known]]
}

# The answers of `patterns` (from ltm_patterns()) beside the matrix `results`.
pattern_table <- function(fit, patterns, results) {
  items <- ltm_items(fit)
  if (is_binary_fit(fit)) items <- item_labels(fit, character(length(items)))
  table <- cbind(patterns$stored, results)
  dimnames(table) <- list(patterns$names, c(items, colnames(results)))
  table
}

conditional_probabilities <- function(fit, parts, patterns) {
  model <- parts$model
  items <- ltm_items(fit)
  theta <- modal_scores(model, parts$rule, patterns$codes)$theta
  tables <- fit_probabilities(fit, model, seq_along(items), theta)
  if (is_binary_fit(fit)) {
    higher <- unlist(lapply(tables, function(table) table[, 2L]), use.names = FALSE)
    return(matrix(higher, nrow(theta), length(items), dimnames = list(patterns$names, items)))
  }
  Map(function(table, categories) {
    rownames(table) <- patterns$names
    `colnames<-`(table, categories)
  }, tables, category_names(fit))
}

# Categories that are words go by those. As in ltm, others go by the step that leads to them, if
# they belong to a partial credit item with several steps.
category_names <- function(fit) {
  Map(function(values, coefficients) {
    size <- length(coefficients)
    if (is.character(values) && length(values) == size) {
      values
    } else if (inherits(fit, "gpcm") && size > 2L) {
      c("", names(coefficients)[-size])
    }
  }, ltm_codebook(fit)$values, fit$coefficients)
}
