# Starting values.

# A list of the model's values with its items started from `data` (see engine_data()) as if it had
# one trait: along the first axis of their correlations, and along any that rival it.
one_trait_starts <- function(model, data) {
  lapply(item_starts(data, model), c, model$values[is.na(model$layout$item)])
}

# engine_start() for `data`, which may also stand for persons held elsewhere.
item_starts <- function(data, model) {
  UseMethod("item_starts")
}

#' @export
item_starts.default <- function(data, model) {
  engine_start(model, data)
}

# Principal-axis loadings, items by `factors`, of a correlation matrix `rho` that may hold NA.
principal_loadings <- function(rho, factors) {
  rho[is.na(rho)] <- 0
  diag(rho) <- 0
  communality <- apply(abs(rho), 1L, max)
  for (round in 1:8) {
    diag(rho) <- pmin(communality, 0.85)
    axes <- eigen(rho, symmetric = TRUE)
    sizes <- sqrt(pmax(axes$values[seq_len(factors)], 0.05))
    loadings <- axes$vectors[, seq_len(factors), drop = FALSE] * rep(sizes, each = nrow(rho))
    communality <- rowSums(loadings^2)
  }
  signs <- ifelse(colSums(loadings) < 0, -1, 1)
  loadings * outer(sqrt(pmin(1, 0.85 / communality)), signs)
}

# Turns the one-trait start `values` into one with the standardised `loadings` (items by factors).
# A normal ogive with loadings l has slopes l / sqrt(1 - |l|^2), and intercepts in proportion.
loaded_start <- function(model, values, loadings) {
  layout <- model$layout
  scale <- ifelse(model$items$link == "logit", 1.702, 1)
  before <- 1 + (values[match(seq_along(scale), layout$item)] / scale)^2
  after <- 1 / (1 - rowSums(loadings^2))
  intercepts <- which(layout$role == "intercept")
  values[intercepts] <- values[intercepts] * sqrt(after / before)[layout$item[intercepts]]
  slopes <- which(layout$role == "slope" & layout$term <= model$factors)
  item <- layout$item[slopes]
  values[slopes] <- loadings[cbind(item, layout$term[slopes])] * (scale * sqrt(after))[item]
  values
}

# The one-trait start `values` with random slopes of the same signs, and shifted intercepts.
random_start <- function(model, values) {
  layout <- model$layout
  slope <- layout$role == "slope"
  values[slope] <- runif(sum(slope), 0.2, 1.8) * ifelse(values[slope] < 0, -1, 1)
  intercept <- layout$role == "intercept"
  values[intercept] <- values[intercept] + rnorm(length(model$items$name))[layout$item[intercept]]
  values
}
