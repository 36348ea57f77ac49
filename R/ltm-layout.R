# Between an ltm-shaped fit and the engine's model. Everything here reads only the fields that ltm
# itself stores, so it serves fits from either package.
#
# A *slot* is one element of unlist(fit$coefficients). An item that could not be fitted (it is
# constant or unanswered) has NA in its slots and is not in the model.

ltm_classes <- c("rasch", "ltm", "tpm", "grm", "gpcm")

ltm_families <- c(
  rasch = "graded", ltm = "graded", tpm = "asymptote", grm = "graded", gpcm = "partial_credit"
)

ltm_class <- function(fit) {
  intersect(class(fit), ltm_classes)[1L]
}

is_binary_fit <- function(fit) {
  is.matrix(fit$coefficients)
}

ltm_items <- function(fit) {
  if (is_binary_fit(fit)) rownames(fit$coefficients) else names(fit$coefficients)
}

# The number of rows that were fitted.
ltm_persons <- function(fit) {
  sum(fit$patterns$obs)
}

# The factors in each of the formula terms that ltm() knows.
latent_terms <- list(
  z1 = 1L, z2 = 2L, `z1:z2` = 1:2, `z2:z1` = 1:2, `I(z1^2)` = c(1L, 1L), `I(z2^2)` = c(2L, 2L)
)

# The number of `factors`, the matrix of `products`, and the engine's `term` for each slope column.
ltm_terms <- function(fit) {
  terms <- latent_terms[if (inherits(fit, "ltm")) colnames(fit$coefficients)[-1L] else "z1"]
  product <- lengths(terms) == 2L
  list(
    factors = sum(!product),
    products = matrix(as.integer(unlist(terms[product])), ncol = 2L, byrow = TRUE),
    term = unname(ifelse(product, sum(!product) + cumsum(product), vapply(terms, `[`, 0L, 1L)))
  )
}

# The `item`, `role` and `within` (the step of an intercept, the term of a slope) of each slot.
ltm_slots <- function(fit, terms = ltm_terms(fit)) {
  coefficients <- fit$coefficients
  if (is_binary_fit(fit)) {
    role <- c(if (inherits(fit, "tpm")) "guess", "intercept", rep("slope", length(terms$term)))
    within <- replace(rep(1L, length(role)), role == "slope", terms$term)
    column <- c(col(coefficients))
    return(list(item = c(row(coefficients)), role = role[column], within = within[column]))
  }
  sizes <- lengths(coefficients, use.names = FALSE)
  last <- cumsum(sizes)
  list(
    item = rep(seq_along(sizes), sizes),
    role = replace(rep("intercept", sum(sizes)), last, "slope"),
    within = replace(sequence(sizes), last, 1L)
  )
}

has_common_slope <- function(fit) {
  switch(ltm_class(fit),
    rasch = TRUE, ltm = FALSE, tpm = fit$type == "rasch", grm = fit$constrained,
    gpcm = fit$constraint != "gpcm"
  )
}

# The slots that the rows of a binary fit's `constraint` name.
constrained_slots <- function(fit) {
  constraint <- fit[["constraint"]]
  if (is.null(constraint) || inherits(fit, "rasch")) {
    return(constraint[, 1L])
  }
  (constraint[, 2L] - 1L) * nrow(fit$coefficients) + constraint[, 1L]
}

# The number of each slot's free parameter, in ltm's order; NA if it is fixed or not fitted.
free_slots <- function(fit, slots, fitted) {
  slope <- slots$role == "slope"
  fixed <- if (is_binary_fit(fit)) {
    seq_along(slope) %in% constrained_slots(fit)
  } else {
    slope & identical(fit[["constraint"]], "rasch")
  }
  if (inherits(fit, "tpm") && fit$max.guessing == 0) {
    fixed[slots$role == "guess"] <- TRUE
  }
  label <- seq_along(slope)
  if (has_common_slope(fit)) {
    label[slope] <- length(label)
    fixed[slope] <- any(fixed[slope])
  }
  label[fixed | !fitted] <- NA
  match(label, sort(unique(label)))
}

# The engine's `model` and `map` for a fit, its integration `rule`, and its `slots`, each with its
# position among the model's values (`value`) and among the free parameters (`free`).
ltm_model <- function(fit) {
  terms <- ltm_terms(fit)
  slots <- ltm_slots(fit, terms)
  stored <- as.double(unlist(fit$coefficients, use.names = FALSE))
  items <- ltm_items(fit)
  columns <- setdiff(seq_along(items), slots$item[is.na(stored)])
  categories <- tabulate(slots$item[slots$role == "intercept"]) + 1L
  model <- new_model(
    items[columns], ltm_families[[ltm_class(fit)]], categories[columns],
    column = columns, factors = terms$factors, products = terms$products
  )
  layout <- model$layout
  key <- function(item, role, within) {
    (item * 8 + match(role, rownames(parameter_bounds))) * 256 + within
  }
  within <- ifelse(layout$role == "slope", layout$term, layout$step)
  slots$value <- match(
    key(slots$item, slots$role, slots$within), key(columns[layout$item], layout$role, within)
  )
  slots$free <- free_slots(fit, slots, !is.na(slots$value))
  model$values <- stored_to_values(fit, model, slots, stored)
  map <- tied_map(model, slots$free[match(seq_along(model$values), slots$value)])
  if (inherits(fit, "tpm")) {
    # Guessing values are stored as logits, which must stay finite. They must also differ, because
    # ltm's vcov() takes equal estimates for one parameter.
    guess <- which(layout$role[map$pivot] == "guess")
    margin <- 1e-9 * (1 + guess / length(guess))
    map$lower[guess] <- margin * fit$max.guessing
    map$upper[guess] <- (1 - margin) * fit$max.guessing
  }
  rule <- list(method = "ghermite", points = fit$control$GHk)
  list(model = model, map = map, slots = slots, rule = rule)
}

stores_difficulties <- function(fit) {
  inherits(fit, "gpcm") && fit$IRT.param
}

stored_to_values <- function(fit, model, slots, stored) {
  fitted <- !is.na(slots$value)
  values <- replace(model$values, slots$value[fitted], stored[fitted])
  guess <- model$layout$role == "guess"
  values[guess] <- plogis(values[guess]) * fit[["max.guessing"]]
  intercept <- model$layout$role == "intercept"
  if (inherits(fit, "grm")) {
    values[intercept] <- -values[intercept]
  } else if (stores_difficulties(fit)) {
    values[intercept] <- -values[intercept] * values[model$layout$slope[intercept]]
  }
  values
}

# The model's values on the scale of vcov(), or in the IRT metric if `irt`, with their `jacobian`.
# That scale is the stored one, except that guessing values are probabilities.
reported_values <- function(fit, model, irt = FALSE) {
  if (irt || stores_difficulties(fit)) {
    return(irt_metric(model))
  }
  sign <- ifelse(model$layout$role == "intercept" & inherits(fit, "grm"), -1, 1)
  all <- seq_along(sign)
  list(
    values = sign * model$values,
    jacobian = sparse_matrix(all, all, sign, length(all), length(all))
  )
}

# The slots' contents for a model.
values_to_stored <- function(fit, model, slots) {
  stored <- reported_values(fit, model)$values[slots$value]
  guess <- slots$role == "guess"
  stored[guess] <- guessing_logit(stored[guess], fit[["max.guessing"]])
  stored
}

guessing_logit <- function(guess, most) {
  qlogis(ifelse(guess == 0, 0, guess / most))
}

# A vector with an element for each slot, in the shape of `fit$coefficients`.
shape_slots <- function(fit, stored) {
  coefficients <- fit$coefficients
  if (is_binary_fit(fit)) {
    coefficients[] <- stored
    return(coefficients)
  }
  names(stored) <- unlist(lapply(coefficients, names), use.names = FALSE)
  setNames(split(stored, rep(seq_along(coefficients), lengths(coefficients))), names(coefficients))
}

ltm_codebook <- function(fit) {
  if (is.null(fit[["codebook"]])) {
    return(legacy_codebook(fit$X, ltm_class(fit), fit[["na.action"]]))
  }
  fit$codebook
}

# The first stored code of each item: binary answers are 0 and 1, and the others count from 1. The
# one answer to a constant binary item is stored as 0 only if that is its value.
first_stored_code <- function(fit) {
  if (!is_binary_fit(fit)) {
    return(rep(1, length(fit$coefficients)))
  }
  first <- numeric(nrow(fit$coefficients))
  constant <- which(fit[["codebook"]]$categories == 1L)
  first[constant] <- vapply(fit$codebook$values[constant], function(value) value != 0, NA)
  first
}

# The codes of the fit's distinct patterns.
ltm_pattern_codes <- function(fit) {
  sizes <- if (is_binary_fit(fit)) 2L else lengths(fit$coefficients, use.names = FALSE)
  values <- Map(function(first, size) first + seq_len(size) - 1, first_stored_code(fit), sizes)
  packed <- engine_pack(fit$patterns$X, values)
  if (length(packed$unseen)) {
    abort(
      "bad_fit", "This fit holds the code ", fit$patterns$X[rbind(packed$unseen)], " for ",
      name_items(ltm_items(fit)[packed$unseen[2L]]), ", which its model cannot give, so its ",
      "estimates are wrong. Fit the model again with ltmrs."
    )
  }
  packed$codes
}

# The fit's patterns laid out for `model`, with their counts as weights.
ltm_data <- function(fit, model) {
  engine_data(model, ltm_pattern_codes(fit), fit$patterns$obs)
}

# Is `rows` the fit's whole table of stored patterns, perhaps as the answer columns of `score.dat`?
# It has every stored code, so it can be in the data's coding only if the two codings are the same.
is_stored_table <- function(rows, fit) {
  stored <- fit$patterns$X
  in_place <- is.null(colnames(rows)) || identical(colnames(rows), ltm_items(fit))
  differs <- function(j) {
    x <- column_of(rows, j)
    !is.numeric(x) || !identical(as.double(x), as.double(stored[, j]))
  }
  identical(dim(rows), dim(stored)) && in_place && is.na(Position(differs, seq_len(ncol(stored))))
}

# The rows that a method works on: the fit's own patterns, or `resp.patterns`. Gives their `codes`,
# the same as ltm stores them (`stored`), how often each was seen in the fit (`observed`), and
# their row `names`, if they have any.
ltm_patterns <- function(fit, resp.patterns = NULL) {
  own <- ltm_pattern_codes(fit)
  if (is.null(resp.patterns) || is_stored_table(resp.patterns, fit)) {
    return(list(
      codes = own, stored = fit$patterns$X, observed = as.double(fit$patterns$obs),
      names = rownames(resp.patterns)
    ))
  }
  first <- first_stored_code(fit)
  codebook <- ltm_codebook(fit)
  codes <- recode_responses(resp.patterns, codebook, stored_codes = 1 - is_binary_fit(fit))
  own[, codebook$categories < 2L] <- as.raw(0L)
  index <- engine_patterns(rbind(own, codes))$index
  known <- seq_len(nrow(own))
  counts <- sparse_matrix(index[known], known, 1, max(index), nrow(own))
  list(
    codes = codes, stored = engine_decode(codes, first),
    observed = sparse_times(counts, as.double(fit$patterns$obs))[index[-known]],
    names = rownames(resp.patterns)
  )
}
