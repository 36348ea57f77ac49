# The one reference implementation of the models, in plain R. It shares no code with the package.
# helper-reference-tables.R and helper-reference-ltm.R read fits into the form that it takes.
#
# An item is a list with a `model`, a `link` (logit if absent), the asymptotes `c` and `d` if it has
# them, and a linear predictor for each step between its categories. The predictors are given
# either as a (theta - b) by `a` and `b`, or as theta' slopes + intercepts by `slopes` (traits by
# steps, or one value for each trait) and `intercepts`. Categories are ranks, which count from 1.

# The probabilities of an item's categories, with a row for each row or element of `theta`.
plain_probabilities <- function(item, theta) {
  eta <- plain_predictors(item, theta)
  cdf <- if (identical(item$link, "probit")) pnorm else plogis
  unname(switch(item$model,
    rasch = , `1pl` = , `2pl` = , `3pl` = , `4pl` = {
      plain_binary(eta, cdf, max(0, item[["c"]]), min(1, item[["d"]]))
    },
    grm = plain_cumulative(eta, cdf),
    pcm = , gpcm = , rsm = plain_nominal(eta %*% upper.tri(diag(ncol(eta)), diag = TRUE)),
    nrm = plain_nominal(eta),
    sequential = plain_sequential(eta, cdf),
    stop("The reference has no model '", item$model, "'.")
  ))
}

# The linear predictors, with a column for each step.
plain_predictors <- function(item, theta) {
  theta <- as.matrix(theta)
  by_step <- function(x) rep(x, each = nrow(theta))
  if (is.null(item$slopes)) {
    return(outer(theta[, 1L], item[["b"]], "-") * by_step(item[["a"]]))
  }
  theta %*% matrix(item$slopes, ncol(theta), length(item$intercepts)) + by_step(item$intercepts)
}

# P(right) = lower + (upper - lower) F(eta).
plain_binary <- function(eta, cdf, lower, upper) {
  cbind(1 - upper + (upper - lower) * cdf(-eta), lower + (upper - lower) * cdf(eta))
}

# P(rank > k) = F(eta_k). Each difference is taken in the smaller tail, where it keeps its digits.
plain_cumulative <- function(eta, cdf) {
  above <- cdf(eta)
  below <- cdf(-eta)
  ifelse(
    cbind(above, 0) < 0.5, cbind(1, above) - cbind(above, 0), cbind(below, 1) - cbind(0, below)
  )
}

# The log odds of rank k + 1 against rank 1 are eta_k.
plain_nominal <- function(eta) {
  odds <- exp(cbind(0, eta))
  odds / rowSums(odds)
}

# P(rank > k | rank >= k) = F(eta_k).
plain_sequential <- function(eta, cdf) {
  reached <- matrix(1, nrow(eta), ncol(eta) + 1L)
  for (k in seq_len(ncol(eta))) reached[, k + 1L] <- reached[, k] * cdf(eta[, k])
  reached * cbind(cdf(-eta), 1)
}

# Equally spaced nodes `z` (a column for each trait) and `weights` for standard normal traits.
plain_rule <- function(step = 0.125, reach = 7, factors = 1L) {
  z <- seq(-reach, reach, by = step)
  plain_product_rule(z, step * dnorm(z), factors)
}

# The Gauss-Hermite rule for standard normal traits, by Golub and Welsch's (1969) method.
plain_hermite_rule <- function(points, factors = 1L) {
  jacobi <- matrix(0, points, points)
  jacobi[abs(row(jacobi) - col(jacobi)) == 1L] <- rep(sqrt(seq_len(points - 1L)), each = 2L)
  axes <- eigen(jacobi, symmetric = TRUE)
  plain_product_rule(axes$values, axes$vectors[1L, ]^2, factors)
}

plain_product_rule <- function(z, weights, factors) {
  grid <- function(x) expand.grid(rep(list(x), factors))
  list(z = as.matrix(grid(z)), weights = Reduce(`*`, grid(weights)))
}

# The log likelihood of each row of `ranks` (persons by items; NA is skipped) given the traits, with
# a column for each row or element of `theta`.
plain_conditional_loglik <- function(ranks, items, theta) {
  total <- matrix(0, NROW(theta), nrow(ranks))
  for (i in seq_along(items)) {
    seen <- !is.na(ranks[, i])
    total[, seen] <- total[, seen] + log(plain_probabilities(items[[i]], theta))[, ranks[seen, i]]
  }
  t(total)
}

# The marginal log likelihood of each row of `ranks`, for normal traits with the `mean` and
# `variance` (a matrix if there are several traits).
plain_loglik <- function(ranks, items, mean = 0, variance = 1, rule = plain_rule()) {
  theta <- rule$z %*% chol(variance) + rep(mean, each = nrow(rule$z))
  log(drop(exp(plain_conditional_loglik(ranks, items, theta)) %*% rule$weights))
}

# Random ranks on an item, for persons with the traits `theta`.
plain_draw <- function(item, theta) {
  p <- plain_probabilities(item, theta)
  as.integer(rowSums(p %*% upper.tri(diag(ncol(p))) <= runif(nrow(p))))
}
