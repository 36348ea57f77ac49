two_scales <- function(persons = 400L) {
  ltmrs::wellbeing[seq_len(persons), 1:8]
}

two_traits <- list(mood = 1:4, sleep = 5:8)

# The column `what` of tidy() for the slopes, with a column for each factor.
slope_table <- function(fit, what = "estimate") {
  table <- tidy(fit)
  slopes <- !is.na(table$item) & !is.na(table$factor)
  matrix(table[[what]][slopes], ncol = length(unique(table$factor[slopes])), byrow = TRUE)
}

# Standard errors by the delta method with one new rotation for each step in a parameter. `turn`
# gives the matrix that takes standardised loadings to rotated ones.
expect_rotated_errors <- function(plain, rotated, turn) {
  m <- plain$model$factors
  table <- tidy(plain)
  slopes <- which(!is.na(table$item) & !is.na(table$factor))
  moving <- which(!is.na(table$std.error))
  target <- slope_table(rotated)
  groups <- split(which(is.na(table$item)), paste(table$group)[is.na(table$item)])
  rotate <- function(free) {
    values <- replace(table$estimate, moving, free)
    a <- matrix(values[slopes], ncol = m, byrow = TRUE)
    scale <- sqrt(rowSums(a^2) + 1.702^2)
    weights <- turn(a / scale)
    weights <- weights %*% round(qr.solve(a %*% weights, target))
    values[slopes] <- t(a %*% weights)
    for (rows in groups) {
      covariance <- diag(m)
      covariance[upper.tri(covariance, TRUE)] <- values[rows[-(1:m)]]
      covariance <- covariance + t(covariance) - diag(diag(covariance))
      covariance <- solve(weights, t(solve(weights, covariance)))
      values[rows] <- c(solve(weights, values[rows[1:m]]), covariance[upper.tri(covariance, TRUE)])
    }
    c(values, a %*% weights / scale, rowSums(a^2) / scale^2)
  }
  steps <- diag(1e-3, length(moving))
  free <- coef(plain)
  jacobian <- apply(steps, 1L, function(h) (rotate(free + h) - rotate(free - h)) / 2e-3)
  errors <- sqrt(rowSums((jacobian %*% vcov(plain)) * jacobian))
  ours <- factor_loadings(rotated)
  found <- c(tidy(rotated)$estimate, ours$loadings, ours$communalities)
  testthat::expect_equal(unname(found), rotate(coef(plain)), tolerance = 1e-4)
  found <- c(tidy(rotated)$std.error, ours$se$loadings, ours$se$communalities)
  testthat::expect_lt(max(abs(replace(found, is.na(found), 0) - errors)), 2e-4)
}
