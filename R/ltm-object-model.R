# Between an ltm-shaped fit (see ltm-object.R) and the engine's model.

# The named model (families.R) that `fit` follows.
ltm_model_name <- function(fit) {
  switch(ltm_class(fit),
    rasch = "1pl", ltm = "2pl", tpm = "3pl", grm = "grm",
    gpcm = if (has_common_slope(fit)) "pcm" else "gpcm"
  )
}

# The engine's `model` and `map` for a fit, its integration `rule`, and its `slots` (see
# ltm_slots()), each with its position among the model's values (`value`; NA if it was not fitted).
ltm_model <- function(fit) {
  terms <- ltm_terms(fit)
  slots <- ltm_slots(fit, terms)
  steps <- tabulate(slots$item[slots$fitted & slots$role == "intercept"])
  columns <- which(steps > 0L)
  model <- new_model(
    ltm_items(fit)[columns], model_property(ltm_model_name(fit), "family"), steps[columns] + 1L,
    column = columns, factors = terms$factors, products = terms$products
  )
  slots$value <- first_values(model, match(slots$item, columns), slots$role) + slots$within - 1L
  model$values <- stored_to_values(fit, model, slots, slots$stored)
  map <- tied_map(model, slots$free[match(seq_along(model$values), slots$value)])
  if (inherits(fit, "tpm")) {
    # Guessing values are stored as logits, which must stay finite. They must also differ, because
    # ltm's vcov() takes equal estimates for one parameter.
    guess <- which(model$layout$role[map$pivot] == "guess")
    margin <- 1e-9 * (1 + guess / length(guess))
    map$lower[guess] <- margin * fit$max.guessing
    map$upper[guess] <- (1 - margin) * fit$max.guessing
  }
  rule <- list(method = "ghermite", points = fit$control$GHk)
  list(model = model, map = map, slots = slots, rule = rule)
}

# Does a row of a binary fit's `constraint` fix a slope?
has_fixed_slope <- function(fit, parts) {
  is.matrix(fit$constraint) && any(parts$slots$role[constrained_slots(fit)] == "slope")
}

stores_difficulties <- function(fit) {
  inherits(fit, "gpcm") && fit$IRT.param
}

# The model's values for the slots' contents `stored`.
stored_to_values <- function(fit, model, slots, stored) {
  values <- replace(model$values, slots$value[slots$fitted], stored[slots$fitted])
  role <- model$layout$role
  if (inherits(fit, "tpm")) {
    values[role == "guess"] <- plogis(values[role == "guess"]) * fit$max.guessing
  } else if (stores_difficulties(fit)) {
    intercept <- role == "intercept"
    values[intercept] <- difficulty_intercepts(model$layout, values, intercept)
  }
  values * stored_signs(fit, role)
}

# grm() stores minus the intercepts. `role` is a character vector.
stored_signs <- function(fit, role) {
  1 - 2 * (role == "intercept" & inherits(fit, "grm"))
}

# The model's values on the scale of vcov(), or in the IRT metric if `irt`, with their `jacobian`.
# That scale is the stored one, except that guessing values are probabilities.
reported_values <- function(fit, model, irt = FALSE) {
  if (irt || stores_difficulties(fit)) {
    return(irt_metric(model))
  }
  sign <- stored_signs(fit, model$layout$role)
  list(values = sign * model$values, jacobian = triplet_diagonal(sign))
}

# The slots' contents for a model.
values_to_stored <- function(fit, model, slots) {
  values <- if (stores_difficulties(fit)) irt_metric(model)$values else model$values
  stored <- values[slots$value] * stored_signs(fit, slots$role)
  if (inherits(fit, "tpm")) {
    guess <- slots$role == "guess"
    stored[guess] <- guessing_logit(stored[guess], fit$max.guessing)
  }
  stored
}

guessing_logit <- function(guess, most) {
  qlogis(ifelse(guess == 0, 0, guess / most))
}

# ltm_model() of a fit that must have one of `classes` and a single linear trait.
one_trait_model <- function(object, classes = binary_classes) {
  parts <- ltm_model(check_class(object, classes))
  if (parts$model$factors > 1L || nrow(parts$model$products) > 0L) {
    abort(
      "bad_argument", "`object` must have one factor and no product terms, as `data ~ z1` has."
    )
  }
  parts
}

# A vector with an element for each item of `model` as one for each item of the fit, with NA for
# those that were not fitted.
for_all_items <- function(x, fit, model) {
  x[match(seq_along(ltm_items(fit)), model$items$column)]
}

# For the fit's `items` (numbers), a named list of matrices, traits by categories; NA if not fitted.
fit_probabilities <- function(fit, model, items, theta) {
  position <- match(items, model$items$column)
  known <- unique(position[!is.na(position)])
  curves <- engine_probabilities(model, theta, known)[match(position, known)]
  curves[is.na(position)] <- list(matrix(NA_real_, NROW(theta), 2L))
  setNames(curves, ltm_items(fit)[items])
}
