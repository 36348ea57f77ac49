# From a specification and a sample to a fit: build, estimate, judge, assemble.

# `spec` and `sample` are described in irt-object.R. `start` is irt()'s; `variance` comes from
# variance_plan().
fit_irt <- function(spec, sample, control = irt_control(), start = NULL,
                    variance = variance_plan(NULL, sample)) {
  problem <- build_problem(spec, sample, control)
  variance <- affordable_plan(variance, problem)
  problem$settings$control$hessian <- !variance$vce %in% c("none", "itemwise")
  data <- estimation_data(problem$object, sample, control$workers)
  control$workers <- NULL
  moving <- problem$settings$control$iterations > 0
  start <- read_start(start)
  free <- irt_start(problem$object, problem$map, sample, data, start, problem$priors, moving)
  result <- maximise(problem, data, free)
  if (moving) result <- orient(problem, data, result)
  problem$object$model$values <- result$values
  result <- judge_result(problem, data, result, control$technique != "none")
  errors <- irt_covariance(problem, data, result, variance)
  rotate_new_fit(assemble_fit(problem, result, errors, spec, control))
}

# All that estimation needs, as plain data: the irt_model `object`, its `map` and `priors`, the
# `sample`, and the `settings` of engine_settings().
build_problem <- function(spec, sample, control) {
  object <- build_model(spec, sample)
  map <- build_map(object, spec)
  priors <- build_priors(object, map, spec$prior)
  check_identified(object, map, sample, priors)
  object$model$specific <- specific_factors(object$model, map)
  list(
    object = object, map = map, priors = priors, sample = sample,
    settings = engine_settings(control, sample, spec$factors)
  )
}

# engine_fit() from `free`, with the largest gradient (`steepest`) and whether it `converged`.
# `...` overrides elements of the engine's control.
maximise <- function(problem, data, free, rule = problem$settings$rule, ...) {
  control <- utils::modifyList(problem$settings$control, list(...))
  result <- tryCatch(
    engine_fit(problem$object$model, problem$map, data, free, rule, control, problem$priors),
    ltmrs_too_large = function(error) {
      abort(
        "too_large", conditionMessage(error), " Use fewer `intpoints`, or the `intmethod` ",
        "\"auto\" or \"qmc\", whose cost does not multiply with each factor."
      )
    }
  )
  result$steepest <- max(0, abs(result$gradient[!result$held]))
  result$converged <- result$status == "converged" || result$steepest < problem$settings$flat
  # Rounding can stop a search that is at the top already.
  if (result$converged) result$status <- "converged"
  result
}

# Of the mirror images that have the same likelihood, the one that upright_values() prefers.
orient <- function(problem, data, result) {
  values <- upright_values(problem, result$values)
  if (identical(values, result$values)) {
    return(result)
  }
  free <- values[problem$map$pivot]
  # A prior need not be symmetric, and then it decides.
  if (!identical(inside_priors(problem$map, free, problem$priors), free)) {
    return(result)
  }
  turned <- maximise(problem, data, free, result$rule, iterations = 0, trace = FALSE)
  if (length(problem$priors) && turned$objective < result$objective - 1e-6) {
    return(result)
  }
  moved <- c("free", "values", "gradient", "information", "held")
  replace(result, moved, turned[moved])
}

# `values` with each guessing value below its ceiling and most slopes of each trait positive, where
# the constraints allow it. Groups that nothing links are turned separately. Given the values `like`
# of a similar fit, the traits point as they do there.
upright_values <- function(problem, values, like = NULL) {
  model <- problem$object$model
  layout <- model$layout
  attempt <- function(changed) if (satisfies_map(problem$map, changed)) changed else values
  for (guess in which(layout$role == "guess" & values > c(values[-1L], 1))) {
    curve <- layout$item %in% layout$item[guess] & layout$role %in% c("slope", "intercept")
    values <- attempt(replace(ifelse(curve, -values, values), guess + 0:1, values[guess + 1:0]))
  }
  linked <- linked_groups(problem$object, problem$sample)
  parts <- c(list(TRUE), if (max(linked) > 1L) lapply(seq_len(max(linked)), `==`, linked))
  for (factor in seq_len(model$factors)) {
    turns <- xor(layout$term %in% factor, layout$other %in% factor)
    for (part in parts) {
      slopes <- which(part & turns & layout$role == "slope")
      lean <- if (is.null(like)) slope_lean(model, values, slopes) else sum((values * like)[slopes])
      if (lean < 0) {
        values <- attempt(ifelse(part & turns, -values, values))
      }
    }
  }
  values
}

# Positive if most of one trait's `slopes` (positions) are. An item of several traits has only its
# share of a vote, and the sum of the slopes breaks a tie.
slope_lean <- function(model, values, slopes) {
  item <- model$layout$item
  by_item <- function(x, at) rowsum(x[at], item[at], reorder = FALSE)
  every <- which(model$layout$role == "slope" & item %in% item[slopes])
  share <- by_item(values^2, slopes) / pmax(by_item(values^2, every), 1e-300)
  sum(share * sign(by_item(values, slopes))) + 1e-6 * sign(sum(values[slopes]))
}

# `result` with its model-based `covariance` and its `integration_error`. If it was `estimated`
# (flag), warns of whatever makes it doubtful.
judge_result <- function(problem, data, result, estimated) {
  if (!is.null(result$information)) {
    result$covariance <- free_covariance(result)
    result$inflation <- attr(result$covariance, "inflation")
  }
  if (problem$settings$rule$method != "auto") {
    exact <- maximise(
      problem, data, result$free, problem$settings$auto,
      iterations = 0, hessian = FALSE, numerical = FALSE, trace = FALSE
    )
    result$integration_error <- abs(exact$log_likelihood - result$log_likelihood)
  }
  if (estimated) warn_doubts(problem, data, result)
  if (!is.null(result$covariance)) attr(result$covariance, "inflation") <- NULL
  result
}

warn_doubts <- function(problem, data, result) {
  model <- problem$object$model
  map <- problem$map
  if (model$factors > 1L && warn_collinear(problem$object)) {
    return(warn_boundaries(model, map, result))
  }
  if (!result$converged) {
    limit <- if (result$status == "evaluation limit") "maxeval" else "maxit"
    warn_unfinished(result, result$steepest, paste0("Raise `", limit, "` in irt_control()."))
  }
  warn_boundaries(model, map, result)
  if (result$converged && !any(runaway_slopes(model, map, result))) {
    if (!is.null(result$covariance)) warn_singular(model, map, result, result$covariance)
    warn_coarse_rule(problem, data, result)
  }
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
    covariance <- result$covariance * problem$settings$unit
    shift <- integration_shift(
      problem$object$model, problem$map, data, result, covariance, problem$priors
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

# `errors` comes from irt_covariance().
assemble_fit <- function(problem, result, errors, spec, control) {
  sample <- problem$sample
  sizes <- group_sizes(sample)
  title <- model_title(problem$object$items$model, problem$object$model$items$link)
  problem$object$rough <- NULL
  stored <- list(
    title = paste(c(title, factors_title(spec)), collapse = " "),
    spec = spec, sample = sample, control = control, map = problem$map, free = result$free,
    held = result$held, gradient = result$gradient, rule = result$rule,
    log_likelihood = result$log_likelihood,
    log_prior = if (length(problem$priors)) result$objective - result$log_likelihood,
    nobs = sum(sizes), group_sizes = sizes, na.action = omitted_rows(sample),
    item_sizes = setNames(rowSums(answer_counts(sample)), sample$codebook$items),
    converged = result$converged, status = result$status, iterations = result$iterations,
    evaluations = result$evaluations, log = as.data.frame(result$log),
    max_gradient = result$steepest, integration_error = result$integration_error,
    inflation = result$inflation, model_covariance = result$covariance, level = 0.95
  )
  structure(c(unclass(problem$object), stored, errors), class = c("irt_fit", "irt_model"))
}
