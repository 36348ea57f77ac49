# The marginal log likelihood in plain R, so that every package's estimates meet the same rule.
#
# Estimates are a list of `items` and the traits' `covariance` (the identity if absent). An item has
# slopes `a`, intercepts `d` and a `guessing` value. a'theta + d[k] is the log odds of Y >= k or, if
# the item is `adjacent`, of Y = k against Y = k - 1.

# ltm's rule.
gauss_hermite_21 <- function() {
  rule <- ltmrs::gh[[21]]
  list(nodes = matrix(sqrt(2) * rule$x), weights = rule$w / sqrt(pi))
}

# An even grid in a ball. Its error falls as exp(-2 (pi s / step)^2) for a posterior of standard
# deviation s: far below the printed digits for up to three traits, and about 0.1 in all for bfi.
fine_grid <- function(traits) {
  step <- c(0.05, 0.15, 0.3, 0.5, 0.6)[traits]
  radius <- c(8, 7, 6.5, 6, 6)[traits]
  axis <- step * seq(-round(radius / step), round(radius / step))
  nodes <- as.matrix(expand.grid(rep(list(axis), traits)))
  nodes <- nodes[rowSums(nodes^2) <= radius^2, , drop = FALSE]
  density <- exp(-rowSums(nodes^2) / 2)
  list(nodes = nodes, weights = density / sum(density))
}

# Categories (rows) by the rows of `theta` (columns).
log_probabilities <- function(item, theta) {
  logits <- outer(item$d, drop(theta %*% item$a), "+")
  if (item$adjacent) {
    log_odds <- rbind(0, lower.tri(diag(nrow(logits)), diag = TRUE) %*% logits)
    odds <- exp(sweep(log_odds, 2, apply(log_odds, 2, max)))
    probabilities <- sweep(odds, 2, colSums(odds), "/")
  } else {
    probabilities <- -diff(rbind(1, plogis(logits), 0))
  }
  probabilities <- (1 - item$guessing) * probabilities
  probabilities[2, ] <- probabilities[2, ] + item$guessing
  log(pmax(probabilities, .Machine$double.xmin))
}

# `rule` has standard normal `nodes` (a column a trait) and their `weights`.
marginal_loglik <- function(estimates, y, rule) {
  theta <- rule$nodes
  if (!is.null(estimates$covariance)) {
    theta <- theta %*% chol(as.matrix(estimates$covariance))
  }
  chosen <- do.call(cbind, lapply(seq_len(ncol(y)), function(i) {
    outer(y[, i], sort(unique(y[, i])), "==") & !is.na(y[, i])
  }))
  chosen <- Matrix::Matrix(chosen + 0, sparse = TRUE)
  blocks <- split(seq_len(nrow(theta)), seq_len(nrow(theta)) %/% ceiling(1e7 / nrow(y)))
  by_block <- vapply(blocks, function(block) {
    tables <- lapply(estimates$items, log_probabilities, theta[block, , drop = FALSE])
    log_weighted_sums(as.matrix(chosen %*% do.call(rbind, tables)), rule$weights[block])
  }, numeric(nrow(y)))
  sum(log_weighted_sums(by_block, rep(1, length(blocks))))
}

# log(exp(x) %*% weights) for the matrix `x`, without the underflow of a long test's likelihood.
log_weighted_sums <- function(x, weights) {
  largest <- x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
  largest + log(drop(exp(x - largest) %*% weights))
}
