# The fields of an ltm-shaped fit. Methods read only those that ltm itself stores, so they serve
# fits from either package.
#
# A *slot* is one element of unlist(fit$coefficients). An item that could not be fitted (it is
# constant or unanswered) has NA in its slots and is not in the model.

ltm_classes <- c("rasch", "ltm", "tpm", "grm", "gpcm")

binary_classes <- c("rasch", "ltm", "tpm")

ltm_class <- function(fit) {
  classes <- class(fit)
  classes[match(classes, ltm_classes, 0L) > 0L][1L]
}

is_binary_fit <- function(fit) {
  inherits(fit, binary_classes)
}

ltm_items <- function(fit) {
  if (is_binary_fit(fit)) dimnames(fit$coefficients)[[1L]] else names(fit$coefficients)
}

# The items' names, or `unnamed` if the data had none.
item_labels <- function(fit, unnamed = NULL) {
  if (is.null(colnames(fit$X))) unnamed else ltm_items(fit)
}

# The number of rows that were fitted.
ltm_persons <- function(fit) {
  sum(fit$patterns$obs)
}

# The factors in each of the formula terms that ltm() knows.
latent_terms <- list(
  z1 = 1L, z2 = 2L, `z1:z2` = 1:2, `z2:z1` = 1:2, `I(z1^2)` = c(1L, 1L), `I(z2^2)` = c(2L, 2L)
)

one_trait_terms <- list(factors = 1L, products = matrix(0L, 0L, 2L), term = 1L)

# The number of `factors`, the matrix of `products`, and the engine's `term` for each slope column.
ltm_terms <- function(fit) {
  labels <- if (inherits(fit, "ltm")) dimnames(fit$coefficients)[[2L]][-1L] else "z1"
  if (identical(labels, "z1")) {
    return(one_trait_terms)
  }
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
  slots$stored <- as.double(c(coefficients, recursive = TRUE, use.names = FALSE))
  slots$fitted <- is.na(match(slots$item, slots$item[is.na(slots$stored)]))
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
  if (inherits(fit, "ltm") && is.null(fit[["constraint"]]) && all(slots$fitted)) {
    return(seq_along(slots$item))
  }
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
