# What the five fitters say about a fit that is not to be trusted (see model-diagnostics.R).

# Rotating two factors leaves the likelihood unchanged, unless a slope is fixed or the model has
# some but not all of the terms z1^2, z2^2 and z1 z2.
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
  persons <- list(answers = answers, codes = patterns$codes, weights = patterns$counts)
  # Guessing at 0 is usual, and summary() notes it.
  held <- result$held & !guessing_at_zero(fit, parts)
  warn_estimates(model, map, replace(result, "held", list(held)), persons, function(other) {
    score_products(model, other, data, parts$rule, patterns$counts)
  })
  if (is_first_item_reversed(fit, parts)) note_reversed_first_item(model)
  if (all(finished, !steep, length(result$information) > 0L)) {
    result <- c(result, engine_covariance(result$information, result$held))
    if (!can_rotate(fit, parts)) warn_singular(model, map, result)
  }
  nodes <- fit$control$GHk
  warn_few_nodes(
    model, map, data, result, ltm_integration_error(parts, data, result),
    paste(nodes, "quadrature nodes"), function(points) more_nodes_cure(nodes, points),
    share = sum(answers) / (sum(patterns$counts) * length(model$items$name))
  )
}

# The difference that a finer rule makes to the log likelihood of `result`.
ltm_integration_error <- function(parts, data, result) {
  finer <- engine_fit(
    parts$model, parts$map, data, result$free, list(method = "auto", tolerance = 0.25),
    engine_control(iterations = 0, hessian = FALSE)
  )
  check_finite_integral(abs(finer$log_likelihood - result$log_likelihood))
}

# Advises an odd number of nodes that is at least `points` and twice the present `nodes`.
more_nodes_cure <- function(nodes, points) {
  points <- min(301, max(points, 2 * nodes) %/% 2 * 2 + 1)
  paste0(
    "Use ", if (points > nodes) paste0("`control = list(GHk = ", points, ")`, or "),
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
