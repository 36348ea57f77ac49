# The marginal log likelihood of any package's estimates, so that all meet the same rule.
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
# deviation s: far below the printed digits for up to three traits.
fine_grid <- function(traits) {
  step <- c(0.05, 0.15, 0.3)[traits]
  radius <- c(8, 7, 6.5)[traits]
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

# The exact log likelihood, or NA for more than five traits, where no rule here is good enough.
exact_loglik <- function(estimates, y) {
  slopes <- do.call(rbind, lapply(estimates$items, `[[`, "a"))
  if (ncol(slopes) <= 3) {
    marginal_loglik(estimates, y, fine_grid(ncol(slopes)))
  } else if (ncol(slopes) > 5) {
    NA
  } else if (all(rowSums(slopes != 0) == 1)) {
    contracted_loglik(estimates, y)
  } else {
    adaptive_loglik(estimates, y)
  }
}

# For items that each load on one trait. On an even grid a person's likelihood is then a product of
# one vector for each trait. With u that product over the first two traits, v that over the rest,
# and the matrix W of the normal weights, the integral is u'Wv. Points whose own traits lie more
# than `radius` standard deviations out are dropped.
contracted_loglik <- function(estimates, y, coarseness = 1, radius = 6.5) {
  covariance <- as.matrix(estimates$covariance)
  correlation <- stats::cov2cor(covariance)
  spread <- sqrt(diag(covariance))
  slopes <- do.call(rbind, lapply(estimates$items, `[[`, "a"))
  # Steep items make a narrow posterior, which needs a short step.
  steps <- coarseness * pmin(0.5, 1.4 / (spread * sqrt(colSums(slopes^2))))
  axes <- lapply(steps, function(step) step * seq(-round(radius / step), round(radius / step)))
  by_trait <- lapply(seq_along(axes), function(k) {
    theta <- outer(axes[[k]], spread * (seq_along(axes) == k))
    own <- which(slopes[, k] != 0)
    exp(Reduce(`+`, lapply(own, function(i) {
      logs <- log_probabilities(estimates$items[[i]], theta)[as.integer(factor(y[, i])), ]
      replace(logs, is.na(logs), 0)
    })))
  })
  halves <- lapply(list(1:2, seq(3, nrow(covariance))), function(traits) {
    index <- as.matrix(expand.grid(lapply(axes[traits], seq_along)))
    z <- as.matrix(expand.grid(axes[traits]))
    near <- stats::mahalanobis(z, FALSE, correlation[traits, traits]) <= radius^2
    list(traits = traits, index = index[near, ], z = z[near, ])
  })
  precision <- solve(correlation)
  form <- function(a, b) a$z %*% precision[a$traits, b$traits]
  squares <- lapply(halves, function(half) rowSums(form(half, half) * half$z))
  cross <- tcrossprod(form(halves[[1]], halves[[2]]), halves[[2]]$z)
  weights <- exp(-outer(squares[[1]], squares[[2]], "+") / 2 - cross)
  weights <- weights / sum(weights)
  product <- function(half, rows) {
    pick <- function(k, at) by_trait[[k]][rows, at, drop = FALSE]
    Reduce(`*`, Map(pick, half$traits, asplit(half$index, 2)))
  }
  blocks <- split(seq_len(nrow(y)), seq_len(nrow(y)) %/% 100)
  sum(vapply(blocks, function(rows) {
    sum(log(rowSums((product(halves[[1]], rows) %*% weights) * product(halves[[2]], rows))))
  }, 0))
}

# For any slopes: the engine's adaptive Gauss-Hermite rule, which shares nothing with the
# expectation propagation that fits such models.
adaptive_loglik <- function(estimates, y, points = 9) {
  root <- chol(as.matrix(estimates$covariance))
  table <- do.call(rbind, Map(function(item, name) {
    data.frame(
      item = name, model = if (item$adjacent) "gpcm" else "grm",
      parameter = c(paste0("alpha", seq_along(item$a)), paste0("beta", seq_along(item$d))),
      estimate = c(root %*% item$a, if (item$adjacent) cumsum(item$d) else -item$d)
    )
  }, estimates$items, colnames(y)))
  model <- ltmrs::irt_model(table, codes = 1)$model
  codes <- apply(y, 2, function(answers) as.integer(factor(answers)))
  codes <- matrix(as.raw(replace(codes, is.na(codes), 0L)), nrow(y))
  request <- list(
    values = model$values, rule = list(method = "mvaghermite", points = points), adapt = "restart",
    order = "value"
  )
  ltmrs:::engine_sums(model, ltmrs:::engine_data(model, codes), request)[[1]]$log_likelihood
}
