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
  values <- one_trait_start(model, data)
  starts <- if (!is.null(start)) {
    list(random_start(model, values))
  } else if (model$factors == 2L) {
    two_factor_starts(fit, model, values, patterns)
  } else if (nrow(model$products) > 0L) {
    lapply(c(0, -0.4, 0.4), with_products, model = model, values = values)
  } else {
    list(values)
  }
  lapply(starts, function(values) {
    free <- map_free(map, face_fixed_slopes(model, map, values))
    if (has_common_slope(fit)) {
      # Slopes of both signs can average 0, which is a stationary point.
      slope <- model$layout$role[map$pivot] == "slope"
      free[slope] <- pmax(free[slope], 0.3)
    }
    pmin(pmax(free, map$lower), ifelse(is.finite(map$upper), 0.9 * map$upper, Inf))
  })
}

random_start <- function(model, values) {
  layout <- model$layout
  slope <- layout$role == "slope"
  values[slope] <- runif(sum(slope), 0.2, 1.8) * ifelse(values[slope] < 0, -1, 1)
  intercept <- layout$role == "intercept"
  values[intercept] <- values[intercept] + rnorm(length(model$items$name))[layout$item[intercept]]
  values
}

# `values` with the slope `size` for every product term.
with_products <- function(size, model, values) {
  replace(values, which(model$layout$role == "slope" & model$layout$term > model$factors), size)
}

# A product rule is not the same in every direction, and constraints and product terms favour some,
# so the likelihood has several maxima. The principal axes are tried at several angles.
two_factor_starts <- function(fit, model, values, patterns) {
  columns <- model$items$column
  rho <- engine_polychoric(
    patterns$codes[, columns, drop = FALSE], model$items$categories, patterns$counts
  )
  loadings <- principal_loadings(rho, 2L)
  plain <- can_rotate(fit, model) && nrow(model$products) == 0L
  angles <- if (plain) (0:3 + 0.25) * pi / 8 else (0:7 + 0.25) * pi / 8
  lapply(angles, function(angle) {
    turn <- matrix(c(cos(angle), sin(angle), -sin(angle), cos(angle)), 2L)
    loaded_start(model, values, loadings %*% turn)
  })
}

# Reflects each factor whose starting slopes point away from the fixed ones.
face_fixed_slopes <- function(model, map, values) {
  for (factor in seq_len(model$factors)) {
    slopes <- which(model$layout$role == "slope" & model$layout$term == factor)
    if (sum(values[slopes] * map$offset[slopes]) < 0) values[slopes] <- -values[slopes]
  }
  values
}
