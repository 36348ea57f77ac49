# The models in plain R, sharing no code with the package: probabilities, random answers, and the
# gradient of the marginal likelihood.
#
# An item is list(model, alpha, beta, c, d), in the slope-intercept metric of ?irt_fit. Its answers
# count from 1.

binary_models <- c("rasch", "1pl", "2pl", "3pl", "4pl")
adjacent_models <- c("pcm", "gpcm", "rsm")

# The item with slopes `a` and difficulties `b`, as ?irt defines them.
item_from <- function(model, a, b, c = 0, d = 1) {
  beta <- if (model == "grm") a * b else if (model %in% adjacent_models) cumsum(-a * b) else -a * b
  list(model = model, alpha = a, beta = beta, c = c, d = d)
}

# Traits by categories.
probabilities <- function(item, theta) {
  if (item$model %in% binary_models) {
    eta <- item$alpha * theta + item$beta
    rise <- item$d - item$c
    return(cbind(1 - item$d + rise * plogis(-eta), item$c + rise * plogis(eta)))
  }
  if (item$model == "grm") {
    above <- plogis(outer(item$alpha * theta, item$beta, "-"))
    return(cbind(1, above) - cbind(above, 0))
  }
  slopes <- if (item$model == "nrm") item$alpha else item$alpha * seq_along(item$beta)
  eta <- cbind(theta, 1) %*% cbind(0, rbind(slopes, item$beta))
  odds <- exp(eta - eta[cbind(seq_along(theta), max.col(eta, "first"))])
  odds / rowSums(odds)
}

# Persons by items, for persons with the traits `theta`.
draw_answers <- function(items, theta) {
  answers <- vapply(items, function(item) {
    p <- probabilities(item, theta)
    below <- p %*% upper.tri(diag(ncol(p)))
    rowSums(below <= runif(length(theta)))
  }, theta)
  matrix(answers, length(theta), dimnames = list(NULL, paste0("i", seq_along(items))))
}

# Rules for the standard normal distribution ------------------------------------------------------

even_grid <- function(step = 0.05) {
  nodes <- seq(-8, 8, by = step)
  list(nodes = nodes, weights = dnorm(nodes) * step)
}

# By the method of Golub and Welsch.
gauss_hermite <- function(points) {
  jacobi <- diag(0, points)
  jacobi[row(jacobi) == col(jacobi) + 1] <- sqrt(seq_len(points - 1))
  axes <- eigen(jacobi, symmetric = TRUE)
  list(nodes = axes$values, weights = axes$vectors[1, ]^2)
}

# The likelihood ----------------------------------------------------------------------------------

log_probabilities <- function(item, theta) {
  log(pmax(probabilities(item, theta), 1e-300))
}

# For one group with a normal `trait`, list(mean, variance): the `log_likelihood` of `answers`, and
# its gradient in the shape of `items` and `trait`. By Fisher's identity the gradient is that of the
# complete-data log likelihood with the posterior held fixed.
likelihood <- function(items, trait, answers, weights, rule) {
  theta <- trait$mean + sqrt(trait$variance) * rule$nodes
  chosen <- lapply(seq_along(items), function(i) {
    outer(answers[, i], seq_len(length(items[[i]]$beta) + 1), "==") & !is.na(answers[, i])
  })
  tables <- lapply(items, log_probabilities, theta)
  logs <- tcrossprod(do.call(cbind, chosen), do.call(cbind, tables))
  joint <- exp(logs) * rep(rule$weights, each = nrow(answers))
  posterior <- joint * (weights / rowSums(joint))
  counts <- lapply(chosen, crossprod, x = posterior)
  mass <- colSums(posterior)
  list(
    log_likelihood = sum(weights * log(rowSums(joint))),
    items = Map(item_gradient, items, counts, list(theta)),
    trait = list(
      mean = sum(mass * rule$nodes) / sqrt(trait$variance),
      variance = sum(mass * (rule$nodes^2 - 1)) / (2 * trait$variance)
    )
  )
}

# The gradient of sum(counts * log P), by central differences of P.
item_gradient <- function(item, counts, theta, step = 1e-5) {
  ratios <- counts / pmax(probabilities(item, theta), 1e-300)
  kinds <- c("alpha", "beta", if (item$model %in% c("3pl", "4pl")) c("c", "d"))
  sapply(kinds, simplify = FALSE, function(kind) {
    vapply(seq_along(item[[kind]]), function(k) {
      moved <- function(by) {
        item[[kind]][k] <- item[[kind]][k] + by
        probabilities(item, theta)
      }
      sum(ratios * (moved(step) - moved(-step))) / (2 * step)
    }, 0)
  })
}

# Running the package -----------------------------------------------------------------------------

# The `value` of `code`, or NULL after an error, and the `conditions` that it raised.
observe <- function(code) {
  conditions <- list()
  keep <- function(condition) conditions[[length(conditions) + 1]] <<- condition
  muffle <- function(restart) {
    function(condition) {
      keep(condition)
      invokeRestart(restart)
    }
  }
  value <- tryCatch(
    withCallingHandlers(code, warning = muffle("muffleWarning"), message = muffle("muffleMessage")),
    error = function(error) {
      keep(error)
      NULL
    }
  )
  list(value = value, conditions = conditions)
}

# A guessing value at 0 or a ceiling at 1, which is still a maximum.
is_asymptote_bound <- function(condition) {
  inherits(condition, "ltmrs_boundary") &&
    grepl("^The (guessing|ceiling) value", conditionMessage(condition))
}

# Does `condition` say that the estimates are not a proper maximum?
is_doubt <- function(condition) {
  kinds <- paste0("ltmrs_", c("not_converged", "boundary", "singular_information", "few_nodes"))
  inherits(condition, kinds) && !is_asymptote_bound(condition)
}
