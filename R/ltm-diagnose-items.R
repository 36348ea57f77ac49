# The chi-squared statistic of item fit for binary ltm-shaped fits.

#' Item fit of a binary model
#'
#' Groups the persons by their posterior modes and compares, for each item, the share of higher
#' answers in each group with the model's probability at the group's typical score.
#'
#' The statistic is the sum over the groups of \eqn{N (O - E)^2 / (E (1 - E))}, with \eqn{N} the
#' persons of the group who answered the item, \eqn{O} their share of higher answers, and \eqn{E}
#' the probability at `FUN` of their scores. As in ltm, a single `G` cuts at quantiles of the scores
#' of the distinct patterns, so groups differ in size, and tied scores can leave fewer than `G`.
#'
#' The chi-squared p-value has as many degrees of freedom as there are groups with answers to the
#' item, less the free parameters that belong to that item alone. It treats the scores as true, and
#' is **far too small on short tests**, even if the model is right. `simulate.p.value = TRUE` does
#' not have this fault: it draws samples from the fit, and fits, scores and groups each anew. On a
#' short test it still misses an item that is too flat, whose statistic is unusually small; look at
#' [margins()] too.
#'
#' @inheritSection anova.ltm Simulated p-values
#' @param object A fit from [rasch()], [tpm()] or `ltm(data ~ z1)`.
#' @param G A whole number of groups, or an increasing numeric vector of the scores at which to cut.
#' @param FUN A function that gives one number for a vector of scores.
#' @inheritParams anova.ltm
#' @return A list of class `itemFit`, with each item's statistic `Tobs`, its `p.values` and its
#'   degrees of freedom `df`. These are `NA` for an item that was not fitted.
#' @examples
#' fit <- rasch(LSAT)
#' set.seed(1)
#' item.fit(fit, simulate.p.value = TRUE, B = 49)
#' @export
item.fit <- function(object, G = 10, FUN = median, simulate.p.value = FALSE, B = 100) {
  parts <- one_trait_model(object)
  model <- parts$model
  check_groups(G)
  FUN <- check_function(FUN, parent.frame())
  simulated <- check_flag(simulate.p.value)
  answers <- ltm_answers(object, model)
  found <- item_fit_statistics(model, parts$rule, answers, G, FUN)
  df <- found$answered_groups - own_parameters(model, parts$map)
  if (simulated) {
    samples <- do.call(cbind, run_replicates(
      check_count(B), replicate_item_fit, "Monte Carlo samples",
      parts = parts, answers = answers, G = G, FUN = FUN
    ))
    B <- ncol(samples)
    p_values <- monte_carlo_p_value(found$statistic, samples)
  } else {
    warn_few_groups(model$items$name[df <= 0])
    p_values <- chi_squared_p_value(found$statistic, df)
  }
  labels <- item_labels(object, paste("It", seq_along(ltm_items(object))))
  by_item <- function(x) setNames(for_all_items(x, object, model), labels)
  out <- list(
    Tobs = structure(by_item(found$statistic), G = found$groups),
    p.values = structure(by_item(p_values), G = if (!simulated) found$groups),
    G = G, simulate.p.value = simulated, B = B, call = object$call, df = by_item(df)
  )
  structure(out, class = "itemFit")
}

check_groups <- function(G) {
  if (length(G) == 1L) {
    check_count(G, max = 1e6)
  } else if (!is.numeric(G) || length(G) == 0L || anyNA(G) || is.unsorted(G)) {
    abort_argument("G", "a number of groups, or increasing scores at which to cut", G)
  }
}

warn_few_groups <- function(items) {
  if (length(items)) {
    warn(
      "no_df", "There is no p-value for ", name_items(items), ": the scores form no more groups ",
      "than an item has parameters. Raise `G`, or use `simulate.p.value = TRUE`."
    )
  }
}

# For each item, the number of free parameters that no other item shares.
own_parameters <- function(model, map) {
  alone <- tabulate(map$free, length(map$pivot)) == 1L
  tabulate(model$layout$item[map$pivot[alone]], length(model$items$name))
}

# The group number of each score. Cuts lie just above the quantiles, so that scores which differ
# only by rounding stay together.
score_groups <- function(scores, G) {
  if (length(G) == 1L) G <- quantile(scores, seq_len(G - 1L) / G, names = FALSE) + 1e-6
  findInterval(scores, sort(G))
}

# Each item's `statistic` and its number of `answered_groups`, and the number of `groups`.
item_fit_statistics <- function(model, rule, answers, G, FUN) {
  patterns <- engine_patterns(answers)
  scores <- modal_scores(model, rule, patterns$codes)$theta[, 1L]
  terms <- lapply(split(seq_along(scores), score_groups(scores, G)), function(rows) {
    codes <- patterns$codes[rows, model$items$column, drop = FALSE]
    group_misfit(model, codes, patterns$counts[rows], scores[rows], FUN)
  })
  terms <- do.call(rbind, terms)
  list(
    statistic = colSums(terms, na.rm = TRUE), answered_groups = colSums(!is.na(terms)),
    groups = nrow(terms)
  )
}

# One group's term for each item of `model` (the columns of `codes`); NA if nobody answered it.
group_misfit <- function(model, codes, counts, scores, FUN) {
  typical <- function(rows) {
    check_number(FUN(rep(scores[rows], counts[rows])), arg = "FUN(scores)")
  }
  low <- drop(counts %*% (codes == as.raw(1L)))
  high <- drop(counts %*% (codes == as.raw(2L)))
  persons <- low + high
  centres <- rep(typical(TRUE), length(persons))
  partial <- which(persons > 0 & persons < sum(counts))
  centres[partial] <- vapply(partial, function(j) typical(as.logical(codes[, j])), 0)
  chance <- matrix(0, 2L, length(persons))
  for (items in split(seq_along(centres), match(centres, centres))) {
    chance[, items] <- unlist(engine_probabilities(model, centres[items[1L]], items))
  }
  # N (O - E) = high (1 - E) - low E, which loses no digits where E is near 1.
  gap <- high * chance[1L, ] - low * chance[2L, ]
  term <- ifelse(gap == 0, 0, gap^2 / (persons * chance[1L, ] * chance[2L, ]))
  replace(term, persons == 0, NA)
}

replicate_item_fit <- function(i, parts, answers, G, FUN) {
  sample <- redraw_codes(parts$model, answers)
  model <- refit_model(parts, engine_data(parts$model, sample))$model
  item_fit_statistics(model, parts$rule, sample, G, FUN)$statistic
}

#' @export
print.itemFit <- function(x, digits = 4, ...) {
  check_count(digits)
  cat("\nItem-Fit Statistics and P-values\n")
  print_call(x$call)
  cat("Alternative: Items do not fit the model\nAbility Categories:", x$G)
  print_sample_count(x)
  print(data.frame(
    `X^2` = round(as.vector(x$Tobs), digits),
    `Pr(>X^2)` = format_p_value(as.vector(x$p.values), digits),
    row.names = make.unique(names(x$Tobs)), check.names = FALSE
  ))
  cat("\n\n")
  invisible(x)
}
