# Whether the rule of integration was fine enough for a `result` of engine_fit().

# The standard deviation of a maximised log likelihood from sample to sample, about its value at the
# true parameters, is sqrt(parameters / 2). An error of integration matters if it is above that and
# above 1.
sampling_noise <- function(result) {
  max(1, sqrt(length(result$free) / 2))
}

# `error`, the difference that a finer rule makes to a log likelihood, which must be finite.
check_finite_integral <- function(error) {
  if (!is.finite(error)) {
    abort(
      "not_finite", "The integral over the traits is not finite under a finer rule, so the ",
      "estimates cannot be trusted. Fit fewer factors, or use other starting values or nodes."
    )
  }
  error
}

# Warns if the rule that the user chose has too few nodes. With all standard errors in `result`, it
# has if a finer rule moves an estimate by more than one of them. Otherwise it has if the `error` in
# the log likelihood, which is evaluated only then, is above the sampling noise.
#
# `nodes` (string) names the rule, and `cure(points)` says how to ask for a finer one; `points` is 0
# if it is not known how many would do. `unit` is the weight that counts as one person, and `...`
# goes to engine_shift().
warn_few_nodes <- function(model, map, data, result, error, nodes, cure, unit = 1, ...) {
  too_few <- function(effect, points) {
    warn(
      "few_nodes", nodes, " are too few for this test: a finer rule would move ", effect, ". ",
      cure(points)
    )
  }
  if (has_all_errors(result)) {
    # Multiplying all weights by `unit` divides the variances by it without adding any persons, so
    # that is undone here.
    finer <- engine_shift(model, map, data, result, result$variances * unit, ...)
    if (finer$shift > 1) {
      too_few(sprintf("an estimate by %.1f standard errors", finer$shift), finer$points)
    }
  } else if (error > unit * sampling_noise(result)) {
    too_few(paste("the log likelihood by", signif(error, 2L)), 0)
  }
}

has_all_errors <- function(result) {
  !is.null(result[["variances"]]) && !anyNA(result$variances)
}
