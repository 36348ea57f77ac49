# Models of known parameters for the tests of irt_curves() and the plots.

# `codes` lists each item's answers. The other vectors run over the model's values of that role.
known_model <- function(models, codes, slope, intercept, guess = NULL, ceiling = NULL,
                        items = paste0("q", seq_along(codes)), column = seq_along(codes), ...) {
  object <- new_irt_model(new_codebook(items, codes), column, models, ...)
  given <- list(slope = slope, intercept = intercept, guess = guess, ceiling = ceiling)
  for (role in names(Filter(length, given))) {
    object$model$values[object$model$layout$role == role] <- given[[role]]
  }
  object
}

mixed_model <- function() {
  known_model(
    c("2pl", "4pl", "grm", "gpcm", "nrm"), list(0:1, 0:1, c(1, 2, 5), 0:2, c("a", "b", "c")),
    slope = c(1.5, 2, 1.2, 0.8, 0.5, 1.4), intercept = c(0.6, -1, 1.2, -0.6, 0.4, -0.8, 0.2, -0.7),
    guess = 0.2, ceiling = 0.9
  )
}

# The category probabilities of mixed_model() at one trait value.
mixed_truth <- function(theta) {
  shares <- function(logits) exp(logits) / sum(exp(logits))
  binary <- function(p) c(1 - p, p)
  list(
    q1 = binary(plogis(1.5 * theta + 0.6)), q2 = binary(0.2 + 0.7 * plogis(2 * theta - 1)),
    q3 = -diff(c(1, plogis(1.2 * theta + c(1.2, -0.6)), 0)),
    q4 = shares(cumsum(c(0, 0.8 * theta + c(0.4, -0.8)))),
    q5 = shares(c(0, 0.5 * theta + 0.2, 1.4 * theta - 0.7))
  )
}

# q1 is shared, and q2 is harder for the group "b".
grouped_model <- function() {
  known_model(
    "2pl", list(0:1, 0:1),
    slope = 1, intercept = c(0, 1, -1), column = c(1L, 2L, 2L), group = c(NA, 1L, 2L),
    groups = c("a", "b")
  )
}

factor_slopes <- rbind(c(1.5, 0.2, 0), c(-0.3, 1.1, 0.5))
factor_covariance <- matrix(c(1, 0.3, 0.1, 0.3, 2, -0.2, 0.1, -0.2, 0.5), 3L)

factor_model <- function(link = "logit") {
  object <- known_model(
    c("2pl", "grm"), list(0:1, 1:3), as.vector(t(factor_slopes)), c(0.5, 1, -1),
    factors = 3L, link = link
  )
  cells <- object$model$layout$role %in% c("variance", "covariance")
  object$model$values[cells] <- factor_covariance[upper.tri(factor_covariance, diag = TRUE)]
  object$factor_names <- c("verbal", "math", "speed")
  object
}

# Opens a device that writes nothing until the calling test ends.
local_null_device <- function(frame = parent.frame(), ...) {
  grDevices::pdf(NULL, width = 7, height = 5, ...)
  device <- grDevices::dev.cur()
  withr::defer(grDevices::dev.off(device), frame)
}
