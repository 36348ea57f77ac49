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
  classes <- class(fit)
  classes[classes %in% ltm_classes][1L]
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
  labels <- if (inherits(fit, "ltm")) colnames(fit$coefficients)[-1L] else "z1"
  term <- match(labels, c("z1", "z2"))
  product <- is.na(term)
  factors <- sum(!product)
  term[product] <- factors + seq_len(sum(product))
  pairs <- as.integer(unlist(latent_terms[labels[product]]))
  list(factors = factors, products = matrix(pairs, ncol = 2L, byrow = TRUE), term = term)
}

# For each slot: its `item`, `role` and `within` (the step of an intercept, the term of a slope),
# what is `stored` in it, whether its item was `fitted`, and the number of its `free` parameter.
ltm_slots <- function(fit, terms = ltm_terms(fit)) {
  coefficients <- fit$coefficients
  slots <- if (is.matrix(coefficients)) {
    binary_slots(nrow(coefficients), c(if (inherits(fit, "tpm")) "guess", "intercept"), terms$term)
  } else {
    ordinal_slots(lengths(coefficients, use.names = FALSE))
  }
  slots$stored <- as.double(unlist(coefficients, use.names = FALSE))
  slots$fitted <- !slots$item %in% slots$item[is.na(slots$stored)]
  slots$free <- free_slots(fit, slots)
  slots
}

# A matrix with a row for each of `items` (a count): a column for each of `roles`, then the slopes
# of `terms`.
binary_slots <- function(items, roles, terms) {
  list(
    item = rep(seq_len(items), length(roles) + length(terms)),
    role = rep(c(roles, rep("slope", length(terms))), each = items),
    within = rep(c(rep(1L, length(roles)), terms), each = items)
  )
}

# Vectors of the lengths `sizes`, each with its intercepts and then its slope.
ordinal_slots <- function(sizes) {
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

# The number of each slot's free parameter, in ltm's order, where a common slope comes last; NA if
# it is fixed or not fitted.
free_slots <- function(fit, slots) {
  slope <- slots$role == "slope"
  fixed <- slope & identical(fit[["constraint"]], "rasch")
  if (is_binary_fit(fit)) {
    fixed[constrained_slots(fit)] <- TRUE
  }
  if (inherits(fit, "tpm") && fit$max.guessing == 0) {
    fixed[slots$role == "guess"] <- TRUE
  }
  common <- slope & has_common_slope(fit)
  fixed[common] <- any(fixed[common])
  free <- slots$fitted & !fixed
  number <- cumsum(free & !common)
  number[common] <- number[length(number)] + 1L
  number[!free] <- NA
  number
}

# The engine's `model` and `map` for a fit, its integration `rule`, and its `slots`, each with its
# position among the model's values (`value`).
ltm_model <- function(fit) {
  terms <- ltm_terms(fit)
  slots <- ltm_slots(fit, terms)
  steps <- tabulate(slots$item[slots$fitted & slots$role == "intercept"])
  columns <- which(steps > 0L)
  model <- new_model(
    ltm_items(fit)[columns], ltm_families[[ltm_class(fit)]], steps[columns] + 1L,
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

stores_difficulties <- function(fit) {
  inherits(fit, "gpcm") && fit$IRT.param
}

# The model's values for the slots' contents `stored`.
stored_to_values <- function(fit, model, slots, stored) {
  values <- model$values
  values[slots$value[slots$fitted]] <- stored[slots$fitted]
  role <- model$layout$role
  if (inherits(fit, "tpm")) {
    values[role == "guess"] <- plogis(values[role == "guess"]) * fit$max.guessing
  } else if (stores_difficulties(fit)) {
    intercept <- role == "intercept"
    values[intercept] <- -values[intercept] * values[model$layout$slope[intercept]]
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
  all <- seq_along(sign)
  list(
    values = sign * model$values,
    jacobian = sparse_matrix(all, all, sign, length(all), length(all))
  )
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
  codebook <- fit[["codebook"]]
  for (item in which(codebook$categories == 1L)) first[item] <- codebook$values[[item]] != 0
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
ltm_patterns <- function(fit, resp.patterns, own = ltm_pattern_codes(fit)) {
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
