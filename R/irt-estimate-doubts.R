# The warnings about a fit of irt(), in addition to those in model-diagnostics.R. `result` comes
# from maximise(), with the `covariance` and `integration_error` of judge_result().

warn_doubts <- function(problem, data, result) {
  model <- problem$object$model
  map <- problem$map
  sample <- problem$sample
  collinear <- model$factors > 1L && warn_collinear(problem$object)
  if (!result$converged && !collinear) {
    warn_unfinished(result, result$steepest, unfinished_cure(problem, result))
  }
  steep <- any(runaway_slopes(model, map, result))
  if (steep) {
    codes <- if (!is_remote(sample$codes)) sample$codes
    warn_runaway(model, map, result, rowSums(answer_counts(sample)), codes, sample$weights)
  }
  warn_boundaries(model, map, result)
  report_maxima(model, map, result, function(other) {
    all_score_products(model, other, data, result$rule, sample$weights)
  }, problem$settings$unit)
  wide <- if (!steep && !collinear) runaway_variances(model, map)
  if (length(wide)) {
    warn(
      "boundary", "The estimate of ", describe_values(problem$object, wide), " runs towards ",
      "infinity, so the estimates and standard errors mean little. The answers to one item all ",
      "but determine those to the others: use more persons or items, or fix the variance."
    )
  }
  regular <- result$converged && !any(steep, collinear, length(wide) > 0L)
  informed <- regular && !is.null(result$covariance)
  if (informed) warn_singular(model, map, result, problem$settings$unit)
  warn_coarse_rule(problem, data, result, regular, informed && !anyNA(result$variances))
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

# Flags: the fit is a `regular` maximum; it is `informed`, so that it has all its standard errors.
# What cannot be judged by those or by a tolerance is judged by the sampling noise. So is
# quasi-Monte Carlo, whose error falls too slowly to meet a tolerance.
warn_coarse_rule <- function(problem, data, result, regular, informed) {
  error <- result$integration_error
  tolerance <- problem$settings$auto$tolerance
  noticeable <- error > problem$settings$unit * sampling_noise(result)
  if (result$rule$method == "qmc") {
    if (noticeable) {
      warn(
        "few_nodes", result$rule$points, " quasi-Monte Carlo points leave an error of about ",
        signif(error, 2L), " in the log likelihood. Use `intmethod = \"qmc\"` with more ",
        "`intpoints`."
      )
    }
  } else if (problem$settings$rule$method == "auto") {
    allowed <- tolerance * if (problem$object$model$factors == 1L) 5 else 50
    if (error > allowed && (regular || noticeable)) {
      warn(
        "few_nodes", "Even the finest grid leaves an error of about ", signif(error, 2L),
        " in the log likelihood. Try `intmethod = \"mvaghermite\"` with 21 points or more."
      )
    }
  } else if (!informed) {
    if (noticeable) warn_few_points(result, paste("the log likelihood by", signif(error, 2L)))
  } else if (error > 100 * tolerance) {
    # The information grows with the unit of the weights, and the standard errors do not shrink.
    variances <- result$variances * problem$settings$unit
    shift <- engine_shift(
      problem$object$model, problem$map, data, result, variances, problem$priors
    )$shift
    if (shift > 1) {
      warn_few_points(result, paste("an estimate by", round(shift, 1L), "standard errors"))
    }
  }
}

# `effect` (string) says what a finer rule would move.
warn_few_points <- function(result, effect) {
  warn(
    "few_nodes", result$rule$points, " integration points are too few for this test: a finer rule ",
    "would move ", effect, ". Raise `intpoints`, or use `intmethod = \"auto\"`."
  )
}
