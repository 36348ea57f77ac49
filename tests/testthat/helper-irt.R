# Numerical derivatives, data and expectations for the tests of irt().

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

short_answers <- function() {
  ltmrs::exam[paste0("short", 1:4)]
}

likert_items <- function() {
  ltmrs::attitudes[1:4]
}
