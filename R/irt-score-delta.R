# The delta method for predictions, which depend on the parameters directly and through each
# person's estimated trait.

delta_step <- 1e-5

# The central difference of `f(model)` in free parameter number `k` of `fit`, within its bounds.
free_derivative <- function(fit, k, f) {
  map <- fit$map
  ends <- pmin(pmax(fit$free[k] + c(-1, 1) * delta_step, map$lower[k]), map$upper[k])
  moved <- map$free == k
  values <- lapply(ends - fit$free[k], function(step) {
    model <- fit$model
    model$values[map$value[moved]] <- model$values[map$value[moved]] + step * map$weight[moved]
    f(model)
  })
  (values[[2L]] - values[[1L]]) / diff(ends)
}

# The free parameters that move item `i` or the trait of group `g`.
item_free <- function(fit, i, g) {
  layout <- fit$model$layout
  unique(fit$map$free[fit$map$value %in% which(layout$item == i | layout$group == g)])
}

# The `theta` to predict at, for `persons` or as one row for all. With `errors`, estimated traits
# come with their covariances: `with_free[[f]]` (persons by free parameters), and `among[[f]][[h]]`.
conditioning_traits <- function(object, persons, rule, at, errors) {
  factors <- seq_len(object$model$factors)
  if (!at %in% names(score_methods)) {
    return(list(theta = matrix(0, 1L, length(factors))))
  }
  scores <- person_scorer(object, persons, rule, score_methods[[at]])
  estimate <- function(model) scores(model)$theta
  theta <- estimate(object$model)
  if (!errors) {
    return(list(theta = theta))
  }
  moves <- lapply(seq_along(object$free), free_derivative, fit = object, f = estimate)
  slopes <- lapply(factors, function(f) {
    matrix(vapply(moves, function(move) move[, f], theta[, 1L]), nrow(theta))
  })
  with_free <- lapply(slopes, `%*%`, as.matrix(object$covariance))
  among <- lapply(with_free, function(left) lapply(slopes, function(right) rowSums(left * right)))
  list(theta = theta, with_free = with_free, among = among)
}

# The standard errors of `curve(model, theta)`, which depends on the parameters numbered `free` and
# on the `traits` of conditioning_traits().
delta_errors <- function(fit, curve, traits, free) {
  theta <- traits$theta
  by_free <- lapply(free, free_derivative, fit = fit, f = function(model) curve(model, theta))
  by_trait <- lapply(seq_along(traits$with_free), function(f) {
    step <- delta_step * (col(theta) == f)
    (curve(fit$model, theta + step) - curve(fit$model, theta - step)) / (2 * delta_step)
  })
  combine <- function(terms, weights) Reduce(`+`, Map(`*`, terms, weights), 0)
  variance <- 0 * curve(fit$model, theta)
  for (k in seq_along(free)) {
    crossed <- lapply(traits$with_free, function(covariances) covariances[, free[k]])
    partners <- combine(by_free, fit$covariance[free[k], free]) + 2 * combine(by_trait, crossed)
    variance <- variance + by_free[[k]] * partners
  }
  for (f in seq_along(by_trait)) {
    variance <- variance + by_trait[[f]] * combine(by_trait, traits$among[[f]])
  }
  sqrt(pmax(variance, 0))
}
