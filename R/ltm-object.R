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

has_common_slope <- function(fit) {
  switch(ltm_class(fit),
    rasch = TRUE, ltm = FALSE, tpm = fit$type == "rasch", grm = fit$constrained,
    gpcm = fit$constraint != "gpcm"
  )
}

# The slots that the rows of a binary fit's `constraint` name.
constrained_slots <- function(fit) {
  constraint <- fit$constraint
  if (is.null(constraint) || inherits(fit, "rasch")) {
    return(constraint[, 1L])
  }
  (constraint[, 2L] - 1L) * nrow(fit$coefficients) + constraint[, 1L]
}

# The slots that are not estimated.
fixed_slots <- function(fit) {
  constraint <- fit$constraint
  c(
    integer(),
    if (!is.null(dim(constraint))) constrained_slots(fit),
    if (is.character(constraint) && constraint == "rasch") cumsum(lengths(fit$coefficients)),
    if (inherits(fit, "tpm") && fit$max.guessing == 0) seq_len(nrow(fit$coefficients))
  )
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
