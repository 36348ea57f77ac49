# Where the five fitters start, and the search among several starts.

# A list of starts, each a vector of free parameters. `parts` comes from ltm_model(), `data` from
# engine_data() and `patterns` from engine_patterns(); `start` is the user's `start.val`.
ltm_starts <- function(fit, parts, data, patterns, start) {
  model <- parts$model
  map <- parts$map
  if (!is.null(start) && !identical(start, "random")) {
    stored <- start_slots(start, fit, parts$slots)
    return(list(map_free(map, stored_to_values(fit, model, parts$slots, stored))))
  }
  values <- one_trait_start(model, data)
  starts <- if (is.null(start)) {
    computed_starts(fit, parts, values, patterns)
  } else {
    list(face_fixed_slopes(random_start(model, values), model, map))
  }
  lower <- map$lower
  # Slopes of both signs can average 0, which is a stationary point.
  if (has_common_slope(fit)) lower[model$layout$role[map$pivot] == "slope"] <- 0.3
  free <- function(values) clamp(map_free(map, values), lower, 0.9 * map$upper)
  if (length(starts) == 1L) list(free(starts[[1L]])) else unique(lapply(starts, free))
}

# Guessing values, a second factor, product terms and slopes fixed at other values than 0 each give
# the likelihood several maxima. They matter most in small samples, where more starts cost least.
computed_starts <- function(fit, parts, values, patterns) {
  model <- parts$model
  slope <- model$layout$role == "slope"
  fixed <- any(parts$map$offset[slope] != 0)
  starts <- list(values)
  if (!any(fixed, sum(slope) > length(model$items$name), inherits(fit, "tpm"))) {
    return(starts)
  }
  if (model$factors == 2L) starts <- two_factor_starts(fit, parts, values, patterns)
  starts <- lapply(starts, face_fixed_slopes, model, parts$map)
  small <- length(patterns$codes) <= 2e4
  if (small && fixed && !has_common_slope(fit)) {
    starts <- c(starts, lapply(starts, function(x) replace(x, slope, -x[slope])))
  }
  scattered <- seq_len(scattered_count(fit, model, small))
  c(starts, lapply(scattered, scattered_start, model, values, parts$map))
}

# How many scattered starts to try, in a sample that is `small` (flag) or not.
scattered_count <- function(fit, model, small) {
  if (nrow(model$products) > 0L) {
    if (small) 4L + 16L * (model$factors - 1L) else 4L
  } else {
    if (small && (model$factors == 2L || inherits(fit, "tpm"))) 4L else 0L
  }
}

# Variation `number` on the one-trait start `values`. The fractions of k^2 sqrt(2) are spread like
# uniform draws, but are the same in every run and leave the user's random numbers alone.
scattered_start <- function(number, model, values, map) {
  layout <- model$layout
  uniform <- ((seq_along(values) + number * length(values))^2 * sqrt(2)) %% 1
  slope <- layout$role == "slope"
  further <- slope & layout$term > 1L
  values[further] <- (uniform[further] - 0.5) * (1 + 2 * (number %% 2L))
  guess <- layout$role == "guess"
  if (any(guess)) {
    values[guess] <- 0.5 * uniform[guess]
    values[slope] <- values[slope] * (1 + 3 * values[guess])
  }
  face_fixed_slopes(values, model, map)
}

# A product rule is not the same in every direction, and constraints and product terms favour some,
# so the principal axes are tried at several angles. Alike factors repeat after a quarter turn.
two_factor_starts <- function(fit, parts, values, patterns) {
  model <- parts$model
  columns <- model$items$column
  rho <- engine_polychoric(
    patterns$codes[, columns, drop = FALSE], model$items$categories, patterns$counts
  )
  loadings <- principal_loadings(rho, 2L)
  alike <- !has_fixed_slope(fit, parts) && sum(model$products == 1L) == sum(model$products == 2L)
  eighths <- if (alike) c(0, 2, 1, 3) else c(0, 4, 2, 6, 1, 5, 3, 7)
  lapply((eighths + 0.25) * pi / 8, function(angle) {
    turn <- matrix(c(cos(angle), sin(angle), -sin(angle), cos(angle)), 2L)
    loaded_start(model, values, loadings %*% turn)
  })
}

# Reflects each factor whose starting slopes point away from the fixed ones.
face_fixed_slopes <- function(values, model, map) {
  for (factor in seq_len(model$factors)) {
    slopes <- which(model$layout$role == "slope" & model$layout$term == factor)
    if (sum(values[slopes] * map$offset[slopes]) < 0) values[slopes] <- -values[slopes]
  }
  values
}

# Runs the engine from `starts` (a list of free parameters), and finishes the best: the first of
# them, if several are as good.
best_fit <- function(parts, data, starts, control) {
  run <- function(start, control) {
    engine_fit(parts$model, parts$map, data, start, parts$rule, control)
  }
  if (length(starts) == 1L || control$iterations == 0) {
    return(run(starts[[1L]], control))
  }
  climb <- function(found, steps = control$iterations) {
    rough <- engine_control(iterations = steps, gradient = 1e-3, hessian = FALSE)
    lapply(found, function(last) resumed(run(last$free, rough), last))
  }
  field <- function(name) vapply(found, `[[`, 0, name)
  ranking <- function() order(pmax(max(field("objective")) - field("objective"), 1e-4))
  # After a few steps only the leaders go on. But a slope that runs off gains late, so that once one
  # has done so the early order says little.
  found <- climb(lapply(starts, function(free) list(free = free)), min(20, control$iterations))
  leaders <- utils::head(ranking(), 5L)
  found[leaders] <- climb(found[leaders])
  if (any(runaway_slopes(parts$model, parts$map, found[[ranking()[1L]]]))) {
    found[-leaders] <- climb(found[-leaders])
  }
  best <- found[[ranking()[1L]]]
  best$evaluations <- sum(field("evaluations"))
  resumed(run(best$free, control), best)
}

# A `result` of engine_fit() whose counts include those of the result `before`.
resumed <- function(result, before) {
  result$iterations <- sum(result$iterations, before$iterations)
  result$evaluations <- sum(result$evaluations, before$evaluations)
  result
}
