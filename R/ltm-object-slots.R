# What each *slot* of an ltm-shaped fit (see ltm-object.R) holds, and which of them are estimated.

# For each slot: its `item`, `role` and `within` (the step of an intercept, the term of a slope),
# what is `stored` in it, whether its item was `fitted`, and the number of its `free` parameter.
# `terms` comes from ltm_terms().
ltm_slots <- function(fit, terms = ltm_terms(fit)) {
  coefficients <- fit$coefficients
  slots <- if (is.matrix(coefficients)) {
    binary_slots(nrow(coefficients), c(if (inherits(fit, "tpm")) "guess", "intercept"), terms$term)
  } else {
    ordinal_slots(lengths(coefficients, use.names = FALSE))
  }
  stored <- unlist(coefficients, use.names = FALSE)
  if (!fills_slots(stored, slots, terms)) abort_edited("coefficients")
  # A column that the user added to the matrix is no slot.
  slots$stored <- as.double(stored)[seq_along(slots$item)]
  slots$fitted <- !slots$item %in% slots$item[is.na(slots$stored)]
  slots$free <- free_slots(fit, slots)
  slots
}

# Does the vector `stored` have a number for each of `slots`, with a slope for every item, and are
# all `terms` known to the model?
fills_slots <- function(stored, slots, terms) {
  all(
    is.numeric(stored) || is.logical(stored), length(stored) >= length(slots$item),
    terms$term %in% seq_len(terms$factors + nrow(terms$products)),
    sum(slots$role == "slope") >= max(0L, slots$item)
  )
}

abort_edited <- function(field) {
  abort(
    "engine_input", "This fit has an unusable `$", field, "`, which may have been edited. Fit the ",
    "model again."
  )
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

# The number of each slot's free parameter, or NA if it is fixed or not fitted. The order is ltm's,
# where a common slope comes last. That slope is fixed if it is so for any item.
free_slots <- function(fit, slots) {
  given <- fixed_slots(fit)
  if (!is.numeric(given) || !all(given %in% seq_along(slots$item))) abort_edited("constraint")
  fixed <- seq_along(slots$item) %in% given
  common <- slots$role == "slope" & has_common_slope(fit)
  fixed[common] <- any(fixed[common])
  free <- slots$fitted & !fixed
  number <- cumsum(free & !common)
  number[common] <- number[length(number)] + 1L
  replace(number, !free, NA)
}
