# Where the five fitters start.

# A list of starts, each a vector of free parameters. `parts` comes from ltm_model(), `data` from
# engine_data() and `patterns` from engine_patterns(); `start` is the user's `start.val`.
ltm_starts <- function(fit, parts, data, patterns, start) {
  model <- parts$model
  map <- parts$map
  if (!is.null(start) && !identical(start, "random")) {
    stored <- start_slots(start, fit, parts$slots)
    return(list(map_free(map, stored_to_values(fit, model, parts$slots, stored))))
  }
  starts <- one_trait_starts(model, data)
  if (!is.null(start)) {
    starts <- list(random_start(model, starts[[1L]]))
  } else if (model$factors == 2L) {
    starts <- two_factor_starts(fit, parts, starts[[1L]], patterns)
  }
  lower <- map$lower
  # Slopes of both signs can average 0, which is a stationary point.
  if (has_common_slope(fit)) lower[model$layout$role[map$pivot] == "slope"] <- 0.3
  lapply(starts, function(values) {
    clamp(map_free(map, face_fixed_slopes(values, model, map)), lower, 0.9 * map$upper)
  })
}

# A product rule is not the same in every direction, and constraints and product terms favour some,
# so the principal axes are tried at several angles. If the two factors are interchangeable, the
# angles repeat after 90 degrees.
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
