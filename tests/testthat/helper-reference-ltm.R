# The reference of helper-reference.R, applied to the `coefficients` of the five ltm classes as
# their help pages define them.

# The items of `fit`, as items of the reference.
textbook_items <- function(fit) {
  beta <- fit$coefficients
  if (is.list(beta)) {
    return(lapply(beta, function(x) {
      slope <- x[[length(x)]]
      steps <- x[-length(x)]
      if (inherits(fit, "grm")) {
        return(list(model = "grm", slopes = slope, intercepts = -steps))
      }
      list(model = "gpcm", slopes = slope, intercepts = steps * if (fit$IRT.param) -slope else 1)
    }))
  }
  lapply(seq_len(nrow(beta)), function(i) {
    x <- beta[i, ]
    if (!inherits(fit, "tpm")) {
      return(list(model = "2pl", slopes = x[-1L], intercepts = x[1L]))
    }
    list(model = "3pl", slopes = x[3L], intercepts = x[2L], c = fit$max.guessing * plogis(x[1L]))
  })
}

# The terms that the slopes multiply. `z` is a vector, or a matrix with a column for each factor.
textbook_terms <- function(fit, z) {
  z <- as.matrix(z)
  z1 <- z[, 1L]
  z2 <- z[, ncol(z)]
  terms <- cbind(z1, z2, `z1:z2` = z1 * z2, `I(z1^2)` = z1^2, `I(z2^2)` = z2^2)
  unname(terms[, if (inherits(fit, "ltm")) colnames(fit$coefficients)[-1L] else 1L, drop = FALSE])
}

# For each item, traits by categories.
textbook_curves <- function(fit, z) {
  lapply(textbook_items(fit), plain_probabilities, textbook_terms(fit, z))
}

# Persons by traits. `y` counts from 0 for binary fits and from 1 for the others; NA is skipped.
textbook_likelihood <- function(fit, y, z) {
  ranks <- as.matrix(y) + is.matrix(fit$coefficients)
  exp(plain_conditional_loglik(ranks, textbook_items(fit), textbook_terms(fit, z)))
}

# The Gauss-Hermite rule that `fit` was asked to use.
textbook_rule <- function(fit) {
  plain_hermite_rule(fit$control$GHk, max(1, fit$ltst$factors))
}

# Each person's marginal log likelihood.
textbook_loglik <- function(fit, y, rule = textbook_rule(fit)) {
  log(drop(textbook_likelihood(fit, y, rule$z) %*% rule$weights))
}

# The probability of one `pattern` of answers at each of the traits `z`.
plain_likelihood <- function(fit, pattern, z) {
  drop(textbook_likelihood(fit, rbind(unlist(pattern)), z))
}

# The same in the population, on the fit's nodes.
plain_marginal <- function(fit, pattern) {
  nodes <- if (is.matrix(fit$GH$Z)) fit$GH$Z[, 2L] else fit$GH$Z
  sum(fit$GH$GHw * plain_likelihood(fit, pattern, nodes))
}

plain_mode <- function(fit, pattern) {
  posterior <- function(z) log(plain_likelihood(fit, pattern, z)) - z^2 / 2
  optimize(posterior, c(-4, 4), maximum = TRUE, tol = 1e-9)$maximum
}

# The mode of one person's likelihood or posterior, and the covariance from its curvature.
textbook_mode <- function(fit, y, prior = TRUE) {
  depth <- function(z) -log(textbook_likelihood(fit, rbind(y), rbind(z))) + prior * sum(z^2) / 2
  start <- numeric(max(1, fit$ltst$factors))
  found <- optim(start, depth, method = "BFGS", hessian = TRUE, control = list(reltol = 1e-14))
  c(rbind(found$par, sqrt(diag(solve(found$hessian)))))
}
