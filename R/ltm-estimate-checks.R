# What the five fitters say about a fit that is not to be trusted (see model-diagnostics.R).

# Two factors can be rotated unless a fixed slope pins them down, or some but not all of their three
# products.
can_rotate <- function(fit, parts) {
  model <- parts$model
  model$factors == 2L && nrow(model$products) %in% c(0L, 3L) && !has_fixed_slope(fit, parts)
}

# `gradient` is its largest element in ltm's metric, and `patterns` comes from engine_patterns().
check_ltm_fit <- function(fit, parts, data, result, gradient, patterns) {
  model <- parts$model
  map <- parts$map
  finished <- gradient < converged_gradient
  steep <- any(runaway_slopes(model, map, result))
  if (!finished && !(steep && result$status == "converged")) {
    warn_unfinished(result, gradient, "Raise `control$iter.qN`.")
  }
  answers <- vapply(fit$codebook$counts, sum, 0)
  if (steep) warn_runaway(model, map, result, answers, patterns$codes, patterns$counts)
  # Guessing at 0 is usual, and summary() notes it.
  held <- result$held & !guessing_at_zero(fit, parts)
  warn_boundaries(model, map, replace(result, "held", list(held)))
  if (is_first_item_reversed(fit, parts)) note_reversed_first_item(model)
  report_maxima(model, map, result, function(other) {
    score_products(model, other, data, parts$rule, patterns$counts)
  })
  if (all(finished, !steep, length(result$information) > 0L)) {
    share <- sum(answers) / (sum(patterns$counts) * length(model$items$name))
    check_precision(fit, parts, data, result, share)
  } else {
    check_integral(fit, parts, data, result)
  }
}

# Warns if the data or the nodes do not determine the estimates of a finished fit, whose persons
# answer this `share` of the items.
check_precision <- function(fit, parts, data, result, share) {
  model <- parts$model
  map <- parts$map
  result <- c(result, engine_covariance(result$information, result$held))
  if (!can_rotate(fit, parts)) {
    warn_singular(model, map, result)
  }
  if (anyNA(result$variances)) {
    return(check_integral(fit, parts, data, result))
  }
  finer <- engine_shift(model, map, data, result, result$variances, share = share)
  if (finer$shift > 1) {
    effect <- paste("an estimate by", sprintf("%.1f", finer$shift), "standard errors")
    warn_few_nodes(fit, effect, finer$points)
  }
}

# Without standard errors, the nodes are judged by the log likelihood itself.
check_integral <- function(fit, parts, data, result) {
  finer <- engine_fit(
    parts$model, parts$map, data, result$free, list(method = "auto", tolerance = 0.25),
    engine_control(iterations = 0, hessian = FALSE)
  )
  error <- check_finite_integral(abs(finer$log_likelihood - result$log_likelihood))
  if (error > sampling_noise(result)) {
    warn_few_nodes(fit, paste("the log likelihood by", signif(error, 2L)))
  }
}

# `effect` (string) says what a finer rule would move, and `points` how many nodes would match it.
warn_few_nodes <- function(fit, effect, points = 0) {
  points <- min(301, max(points, 2 * fit$control$GHk) %/% 2 * 2 + 1)
  warn(
    "few_nodes", fit$control$GHk, " quadrature nodes are too few for this test: a finer rule ",
    "would move ", effect, ". Use ",
    if (points > fit$control$GHk) paste0("`control = list(GHk = ", points, ")`, or "),
    "irt(), which chooses its own rule."
  )
}

is_first_item_reversed <- function(fit, parts) {
  model <- parts$model
  slopes <- model$values[model$layout$role == "slope"]
  one_term <- length(slopes) == length(model$items$name)
  reversed <- one_term && slopes[1L] > 0 && 2 * sum(slopes < 0) > length(slopes)
  reversed && is_binary_fit(fit) && !has_fixed_slope(fit, parts)
}

note_reversed_first_item <- function(model) {
  inform(
    "reversed_item", "Most slopes are negative because the first, that of ",
    name_items(model$items$name[1L]), ", is made positive and this item runs against the ",
    "others. High scores therefore mean low answers on most items. If it is reverse-keyed, ",
    "reverse its codes or put another item first."
  )
}
