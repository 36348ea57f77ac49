# The traits of a model: their names, their slopes and their distribution in each group.

numbered_factors <- function(count) {
  paste0("F", seq_len(count))
}

factor_names <- function(object) {
  names <- object[["factor_names"]]
  if (is.null(names)) numbered_factors(object$model$factors) else names
}

# The factors' names if the user gave any, and otherwise their numbers.
factor_labels <- function(object) {
  names <- factor_names(object)
  if (identical(names, numbered_factors(length(names)))) seq_along(names) else names
}

# What follows "theta" and "se" in the names of each factor's columns.
factor_suffixes <- function(object) {
  labels <- factor_labels(object)
  if (length(labels) == 1L) "" else paste0(if (is.character(labels)) "_", labels)
}

# The positions of the slopes of `model`: a row for each item, or each step of a nominal item, and a
# column for each factor.
slope_positions <- function(model) {
  matrix(which(model$layout$role == "slope"), ncol = model$factors, byrow = TRUE)
}

# The variance of the error in each item's latent response, on the scale of its slopes.
residual_variances <- function(model) {
  ifelse(model$items$link == "logit", 1.702^2, 1)
}

# The `mean` vector and `covariance` matrix of the traits in group number `group`.
latent_moments <- function(model, group = 1L) {
  layout <- model$layout
  own <- layout$group %in% group
  cells <- which(own & layout$role != "mean")
  covariance <- diag(model$factors)
  covariance[cbind(layout$term, layout$other)[cells, , drop = FALSE]] <- model$values[cells]
  covariance[cbind(layout$other, layout$term)[cells, , drop = FALSE]] <- model$values[cells]
  list(mean = model$values[own & layout$role == "mean"], covariance = covariance)
}

# The standard normal traits `z` (persons by factors) moved to the distribution of group number `g`.
group_traits <- function(model, g, z) {
  latent <- latent_moments(model, g)
  z %*% chol(latent$covariance) + rep(latent$mean, each = nrow(z))
}
