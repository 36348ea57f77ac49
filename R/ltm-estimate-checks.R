# What the five fitters say about a fit that is not to be trusted (see model-diagnostics.R).

# Two factors can be rotated unless a fixed slope pins them down, or some but not all of their three
# products.
can_rotate <- function(fit, parts) {
  model <- parts$model
  model$factors == 2L && nrow(model$products) %in% c(0L, 3L) && !has_fixed_slope(fit, parts)
}

check_ltm_fit <- function(fit, parts, data, result, gradient, persons) {
  model <- parts$model
  map <- parts$map
  finished <- gradient < converged_gradient
  runaway <- runaway_slopes(model, map, result)
  steep <- any(runaway)
  if (!finished && !(steep && result$status == "converged")) {
    warn_unfinished(result, gradient, "Raise `control$iter.qN`.")
  }
  warn_boundaries(model, map, result, runaway)
  if (is_first_item_reversed(model) && !has_fixed_slope(fit, parts)) note_reversed_first_item(model)
  if (finished && !steep && length(result$information)) {
    check_precision(fit, parts, data, result, persons)
  }
}

# Warns if the data or the nodes do not determine the estimates of a finished fit.
check_precision <- function(fit, parts, data, result, persons) {
  model <- parts$model
  map <- parts$map
  result <- c(result, engine_covariance(result$information, result$held))
  if (!can_rotate(fit, parts)) {
    warn_singular(model, map, result)
  }
  share <- sum(unlist(fit$codebook$counts)) / (persons * length(model$items$name))
  finer <- engine_shift(model, map, data, result, result$variances, share = share)
  if (finer$shift > 1) {
    points <- min(301, max(finer$points, 2 * fit$control$GHk) %/% 2 * 2 + 1)
    warn(
      "few_nodes", fit$control$GHk, " quadrature nodes are too few for this test: a finer rule ",
      "would move an estimate by ", sprintf("%.1f", finer$shift), " standard errors. Use ",
      if (points > fit$control$GHk) paste0("`control = list(GHk = ", points, ")`, or "),
      "irt(), which chooses its own rule."
    )
  }
}

is_first_item_reversed <- function(model) {
  slopes <- model$values[model$layout$role == "slope"]
  one_term <- length(slopes) == length(model$items$name)
  one_term && slopes[1L] > 0 && 2 * sum(slopes < 0) > length(slopes)
}

note_reversed_first_item <- function(model) {
  inform(
    "reversed_item", "Most slopes are negative because the first, that of ",
    name_items(model$items$name[1L]), ", is made positive and this item runs against the ",
    "others. High scores therefore mean low answers on most items. If it is reverse-keyed, ",
    "reverse its codes or put another item first."
  )
}
