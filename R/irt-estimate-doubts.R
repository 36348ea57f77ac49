# The warnings about a fit of irt(), in addition to those in model-diagnostics.R. `result` comes
# from maximise(), with the `covariance` and `integration_error` of judge_result().

warn_doubts <- function(problem, data, result) {
  model <- problem$object$model
  map <- problem$map
  if (model$factors > 1L && warn_collinear(problem$object)) {
    return(warn_boundaries(model, map, result))
  }
  if (!result$converged) warn_unfinished(result, result$steepest, unfinished_cure(problem, result))
  warn_boundaries(model, map, result)
  steep <- any(runaway_slopes(model, map, result))
  wide <- if (!steep) runaway_variances(model, map)
  if (length(wide)) {
    warn(
      "boundary", "The estimate of ", describe_values(problem$object, wide), " runs towards ",
      "infinity, so the estimates and standard errors mean little. The answers to one item all ",
      "but determine those to the others: use more persons or items, or fix the variance."
    )
  } else if (result$converged && !steep) {
    if (!is.null(result$covariance)) warn_singular(model, map, result, problem$settings$unit)
    warn_coarse_rule(problem, data, result)
  }
}

unfinished_cure <- function(problem, result) {
  sample <- problem$sample
  uniform <- colSums(sample$counts > 0) == colSums(answer_counts(sample) > 0)
  if (any(uniform) && "mean" %in% problem$object$model$layout$role[problem$map$pivot]) {
    return(paste0(
      "Everyone in group ", enumerate(sample$groups[uniform]), " gave the same answers, which ",
      "cannot place a group on the trait. Merge it with another, or leave it out."
    ))
  }
  limit <- if (result$status == "evaluation limit") "maxeval" else "maxit"
  paste0("Raise `", limit, "` in irt_control().")
}

# The positions of the free variances that have run off. Where the slopes are fixed, a trait so wide
# that its middle item is a step takes the place of runaway_slopes().
runaway_variances <- function(model, map) {
  layout <- model$layout
  Filter(function(at) {
    slopes <- which(layout$role == "slope" & layout$term == layout$term[at] & model$values != 0)
    steepness <- abs(model$values[slopes]) / step_slope(model, slopes)
    isTRUE(median(steepness) * sqrt(model$values[at]) > 1)
  }, map$pivot[layout$role[map$pivot] == "variance"])
}

warn_coarse_rule <- function(problem, data, result) {
  error <- result$integration_error
  tolerance <- problem$settings$auto$tolerance
  if (result$rule$method == "qmc") {
    warn_few_points(result, problem$settings$unit)
  } else if (problem$settings$rule$method == "auto") {
    if (error > tolerance * if (problem$object$model$factors == 1L) 5 else 50) {
      warn(
        "few_nodes", "Even the finest grid leaves an error of about ", signif(error, 2L),
        " in the log likelihood. Try `intmethod = \"mvaghermite\"` with 21 points or more."
      )
    }
  } else if (error > 100 * tolerance && !is.null(result$covariance)) {
    # The information grows with the unit of the weights, and the standard errors do not shrink.
    variances <- result$variances * problem$settings$unit
    shift <- engine_shift(
      problem$object$model, problem$map, data, result, variances, problem$priors
    )$shift
    if (shift > 1) {
      warn(
        "few_nodes", result$rule$points, " integration points are too few for this test: a finer ",
        "rule would move an estimate by ", round(shift, 1L), " standard errors. Raise ",
        "`intpoints`, or use `intmethod = \"auto\"`."
      )
    }
  }
}

# The error of quasi-Monte Carlo falls too slowly to meet a tolerance. It matters if it rivals the
# sampling noise in the maximum, whose standard deviation is sqrt(parameters / 2).
warn_few_points <- function(result, unit) {
  if (result$integration_error > unit * max(1, sqrt(length(result$free) / 2))) {
    warn(
      "few_nodes", result$rule$points, " quasi-Monte Carlo points leave an error of about ",
      signif(result$integration_error, 2L), " in the log likelihood. Use `intmethod = \"qmc\"` ",
      "with more `intpoints`."
    )
  }
}
