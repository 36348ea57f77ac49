# A plain statement of every model, which shares no code with the package.

# Traits by categories, for an item list(model, link, a, b, c, d).
plain_probabilities <- function(item, theta) {
  cdf <- if (identical(item$link, "probit")) pnorm else plogis
  eta <- outer(theta, item$b, "-") * rep(item$a, each = length(theta))
  if (item$model %in% c("pcm", "gpcm", "rsm", "nrm")) {
    if (item$model != "nrm") eta <- eta %*% upper.tri(diag(ncol(eta)), diag = TRUE)
    return(exp(cbind(0, eta)) / rowSums(exp(cbind(0, eta))))
  }
  low <- max(0, item[["c"]])
  above <- cbind(1, low + (min(1, item[["d"]]) - low) * cdf(eta), 0)
  above[, -ncol(above)] - above[, -1L]
}

# Each person's log likelihood for the matrix `ranks` (from 1, or NA).
plain_loglik <- function(ranks, items, mean = 0, variance = 1) {
  z <- seq(-7, 7, by = 0.125)
  joint <- matrix(dnorm(z) * 0.125, length(z), nrow(ranks))
  for (i in seq_along(items)) {
    seen <- !is.na(ranks[, i])
    probabilities <- plain_probabilities(items[[i]], mean + sqrt(variance) * z)
    joint[, seen] <- joint[, seen] * probabilities[, ranks[seen, i]]
  }
  log(colSums(joint))
}

# Each person's log likelihood from nothing but a table in the form of tidy().
table_loglik <- function(table, data, group = rep(NA, nrow(data))) {
  loglik <- numeric(nrow(data))
  for (label in unique(as.character(group))) {
    own <- table[table$group %in% c(NA, label), ]
    rows <- split(own, own$item)
    items <- lapply(rows, function(x) {
      c(as.list(x[1L, c("model", "link")]), split(x$estimate, substr(x$parameter, 1L, 1L)))
    })
    persons <- group %in% label
    ranks <- vapply(rows, function(x) {
      match(data[persons, x$item[1L]], parse_codes(x$codes[1L]))
    }, integer(sum(persons)))
    latent <- own$estimate[is.na(own$item)]
    loglik[persons] <- plain_loglik(ranks, items, latent[1L], latent[2L])
  }
  loglik
}

# Persons by parameters: the derivatives of the vector `f(x)`, by central differences.
differences_of <- function(f, x, h = 1e-5) {
  unname(sapply(seq_along(x), function(j) {
    step <- replace(0 * x, j, h)
    (f(x + step) - f(x - step)) / (2 * h)
  }))
}

# The `scores` of each person and the inverse information (`bread`) of a 2PL fit, in plain R.
plain_sandwich_parts <- function(fit, data, weights = 1) {
  ranks <- as.matrix(data) + 1L
  first <- !duplicated(ranks)
  key <- drop(ranks %*% 3^seq_len(ncol(ranks)))
  pattern <- match(key, key[first])
  each <- function(x) {
    items <- lapply(
      seq(1L, length(x), 2L), function(j) list(model = "2pl", a = x[j], b = x[j + 1L])
    )
    plain_loglik(ranks[first, ], items)[pattern]
  }
  x <- unname(coef(fit))
  hessian <- optimHess(x, function(x) sum(weights * each(x)))
  list(scores = differences_of(each, x), bread = solve(-hessian))
}

estimates_of <- function(fit, parameter, ...) {
  table <- tidy(fit, ...)
  table$estimate[table$parameter == parameter]
}

expect_same_fit <- function(fit, other, tolerance = 1e-5) {
  testthat::expect_equal(logLik(fit), logLik(other), tolerance = 1e-7)
  testthat::expect_equal(coef(fit), coef(other), tolerance = tolerance)
}

expect_refusal <- function(code, kind, text = NULL) {
  error <- testthat::expect_error(code, class = paste0("ltmrs_", kind))
  if (!is.null(text)) testthat::expect_match(conditionMessage(error), text, fixed = TRUE)
}

short_answers <- function() {
  ltmrs::exam[paste0("short", 1:4)]
}

likert_items <- function() {
  ltmrs::attitudes[1:4]
}
