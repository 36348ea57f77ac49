# The Hessian in the metric in which ltm optimises, and covariances made from it. That metric is the
# stored one, except that grm() has the logarithms of the gaps between its thresholds.

# The `jacobian` of the free parameters in ltm's metric, and `bend(gradient)`: the gradient times
# their second derivatives, as a sparse matrix. NULL if the two metrics are the same.
hessian_metric <- function(fit, parts) {
  if (inherits(fit, "tpm")) {
    logit_metric(parts$model, parts$map, fit$max.guessing)
  } else if (inherits(fit, "grm")) {
    gap_metric(parts$model, parts$map)
  } else if (stores_difficulties(fit)) {
    difficulty_metric(parts$model, parts$map)
  }
}

# A sparse matrix with a row and a column for each free parameter of `map`.
free_square <- function(map, row, column, x) {
  sparse_matrix(row, column, x, length(map$pivot), length(map$pivot))
}

# A guessing value is `most` times the logistic function of its parameter.
logit_metric <- function(model, map, most) {
  free <- model$values[map$pivot]
  all <- seq_along(free)
  guess <- which(model$layout$role[map$pivot] == "guess")
  share <- free[guess] / most
  rate <- free[guess] * (1 - share)
  list(
    jacobian = free_square(map, all, all, replace(rep(1, length(all)), guess, rate)),
    bend = function(g) free_square(map, guess, guess, g[guess] * rate * (1 - 2 * share))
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
    bend = function(g) free_square(map, column, column, g[row] * rate * gap)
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
    bend = function(g) free_square(map, c(a, b), c(b, a), -g[b])
  )
}

# The `largest` element of the gradient in ltm's metric and, if `hessian` (flag), the `hessian` of
# minus the log likelihood. `result` comes from engine_fit().
ltm_derivatives <- function(fit, parts, result, hessian) {
  gradient <- result$gradient
  information <- if (hessian) result$information
  metric <- hessian_metric(fit, parts)
  if (!is.null(metric)) {
    back <- sparse_transpose(metric$jacobian)
    if (hessian) {
      information <- sparse_sandwich(back, information) - sparse_dense(metric$bend(gradient))
    }
    gradient <- sparse_times(back, gradient)
  }
  list(largest = max(0, abs(gradient)), hessian = information)
}

# The fit's Hessian. It is computed if rasch() was told not to keep it, and for the fits that ltm
# made, whose slopes may have been reflected without it.
ltm_hessian <- function(fit, parts) {
  if (inherits(fit, "grm") && is.null(fit$hessian)) {
    abort("no_hessian", "This fit has no standard errors. Fit it with `Hessian = TRUE`.")
  }
  if (!is.null(fit$hessian) && !is.null(fit[["codebook"]])) {
    return(`dimnames<-`(fit$hessian, NULL))
  }
  model <- parts$model
  result <- engine_fit(
    model, parts$map, ltm_data(fit, model), model$values[parts$map$pivot], parts$rule,
    engine_control(iterations = 0)
  )
  ltm_derivatives(fit, parts, result, TRUE)$hessian
}

# The covariance in the Hessian's metric; the sandwich estimate if `robust` (flag). A stored Hessian
# needs no model, so `parts` may never be evaluated.
hessian_covariance <- function(fit, robust = FALSE, parts = ltm_model(fit)) {
  covariance <- invert_information(ltm_hessian(fit, parts))
  attr(covariance, "inflation") <- NULL
  if (robust) {
    meat <- engine_outer_product(parts$model, parts$map, ltm_data(fit, parts$model), parts$rule)
    metric <- hessian_metric(fit, parts)
    if (!is.null(metric)) meat <- sparse_sandwich(sparse_transpose(metric$jacobian), meat)
    covariance <- covariance %*% meat %*% covariance
  }
  (covariance + t(covariance)) / 2
}

# The covariance of the engine's free parameters, from that of hessian_covariance().
ltm_covariance <- function(fit, parts, covariance = hessian_covariance(fit, parts = parts)) {
  metric <- hessian_metric(fit, parts)
  if (is.null(metric)) covariance else sparse_sandwich(metric$jacobian, covariance)
}

# The standard error of each slot as the fit shows it, from the result of hessian_covariance().
shown_errors <- function(fit, parts, covariance) {
  shown <- reported_values(fit, parts$model, fit$IRT.param)$jacobian
  jacobian <- sparse_product(sparse_rows(shown, parts$map$pivot), map_matrix(parts$map))
  sqrt(sparse_variances(jacobian, ltm_covariance(fit, parts, covariance)))[parts$slots$free]
}

# A function that gives the fit's model with parameters drawn from their large-sample distribution.
# Draws are held within the bounds, and repeated if they put thresholds out of order.
parameter_sampler <- function(fit, parts, robust = FALSE) {
  covariance <- ltm_covariance(fit, parts, hessian_covariance(fit, robust, parts))
  if (anyNA(covariance)) {
    abort(
      "singular_information", "Parameters cannot be drawn, because the information matrix of ",
      "this fit is not positive definite. Fit a simpler model."
    )
  }
  model <- parts$model
  map <- parts$map
  centre <- model$values[map$pivot]
  if (!length(centre)) {
    return(function() model)
  }
  # The symmetric root does not depend on the signs of the eigenvectors, which rounding decides, so
  # a seed gives the same draws on every machine.
  axes <- eigen(covariance, symmetric = TRUE)
  scales <- sqrt(pmax(axes$values, 0))
  later <- which(model$layout$role == "intercept" & model$layout$step > 1L & inherits(fit, "grm"))
  function() {
    for (attempt in 1:1000) {
      noise <- rnorm(length(centre))
      free <- centre + drop(axes$vectors %*% (scales * crossprod(axes$vectors, noise)))
      model$values <- map_values(map, clamp(free, map$lower, map$upper))
      if (all(model$values[later] < model$values[later - 1L])) {
        return(model)
      }
    }
    abort("inadmissible", "No draw had its thresholds in order. Merge the rarest categories.")
  }
}
