# The Hessian in the metric in which ltm optimises. That metric is the stored one, except that grm()
# has the logarithms of the gaps between its thresholds.

# The `jacobian` of the free parameters in ltm's metric, and `second_order(gradient)`: the sum of
# their second derivatives weighted by the gradient. Both are triplets. NULL if the two metrics are
# the same.
hessian_metric <- function(fit, parts) {
  if (inherits(fit, "tpm")) {
    logit_metric(parts$model, parts$map, fit$max.guessing)
  } else if (inherits(fit, "grm")) {
    gap_metric(parts$model, parts$map)
  } else if (stores_difficulties(fit)) {
    difficulty_metric(parts$model, parts$map)
  }
}

# Triplets with a row and a column for each free parameter of `map`.
free_square <- function(map, row, column, x) {
  triplets(row, column, x, length(map$pivot))
}

# A guessing value is `most` times the logistic function of its parameter.
logit_metric <- function(model, map, most) {
  free <- model$values[map$pivot]
  guess <- which(model$layout$role[map$pivot] == "guess")
  share <- free[guess] / most
  rate <- free[guess] * (1 - share)
  list(
    jacobian = triplet_diagonal(replace(rep(1, length(free)), guess, rate)),
    second_order = function(g) free_square(map, guess, guess, g[guess] * rate * (1 - 2 * share))
  )
}

# Intercept k is -(h_1 + exp(h_2) + ... + exp(h_k)).
gap_metric <- function(model, map) {
  free <- model$values[map$pivot]
  steps <- which(model$layout$role[map$pivot] == "intercept")
  slopes <- which(model$layout$role[map$pivot] == "slope")
  step <- model$layout$step[map$pivot[steps]]
  row <- rep(steps, step)
  column <- sequence(step, steps - step + 1L)
  gap <- sequence(step) > 1L
  rate <- replace(rep(-1, length(row)), gap, free[column[gap]] - free[column[gap] - 1L])
  list(
    jacobian = free_square(map, c(row, slopes), c(column, slopes), c(rate, rep(1, length(slopes)))),
    second_order = function(g) free_square(map, column, column, g[row] * rate * gap)
  )
}

# An intercept is -a b.
difficulty_metric <- function(model, map) {
  free <- model$values[map$pivot]
  all <- seq_along(free)
  steps <- which(model$layout$role[map$pivot] == "intercept")
  slopes <- model$layout$slope[map$pivot[steps]]
  partner <- map$free[match(slopes, map$value)]
  b <- steps[!is.na(partner)]
  a <- partner[!is.na(partner)]
  own <- replace(rep(1, length(all)), steps, -model$values[slopes])
  list(
    jacobian = free_square(map, c(all, b), c(all, a), c(own, free[b] / free[a])),
    second_order = function(g) free_square(map, c(a, b), c(b, a), -g[b])
  )
}

# The `largest` element of the gradient in ltm's metric and, if `hessian` (flag), the `hessian` of
# minus the log likelihood. `result` comes from engine_fit().
ltm_derivatives <- function(fit, parts, result, hessian) {
  gradient <- result$gradient
  information <- if (hessian) result$information
  metric <- hessian_metric(fit, parts)
  if (!is.null(metric)) {
    back <- triplet_transpose(metric$jacobian)
    if (hessian) {
      second <- triplet_times(metric$second_order(gradient), diag(length(gradient)))
      information <- triplet_sandwich(back, information) - second
    }
    gradient <- triplet_times(back, gradient)
  }
  list(largest = max(0, abs(gradient)), hessian = information)
}
