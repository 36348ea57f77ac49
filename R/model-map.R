# The linear map from a model's free parameters to its values. Fixed values, equalities and
# invariance across groups are all this map:
#
#   values = offset + M free,  with M[value[k], free[k]] = weight[k].
#
# Free parameter j is the model's value number `pivot[j]`, and lies from `lower[j]` to `upper[j]`.

# A slope of 50 is a step function for any purpose, and stops a slope that has no finite maximum.
parameter_bounds <- list(
  role = c("slope", "intercept", "guess", "ceiling", "mean", "variance", "covariance"),
  lower = c(-50, -Inf, 0, 1e-6, -Inf, 1e-6, -Inf),
  upper = c(50, Inf, 1 - 1e-6, 1, Inf, 2500, Inf)
)

new_map <- function(model, offset, value, free, weight, pivot) {
  row <- match(model$layout$role, parameter_bounds$role)[pivot]
  list(
    offset = offset, value = value, free = free, weight = rep_len(as.double(weight), length(value)),
    pivot = pivot, lower = parameter_bounds$lower[row], upper = parameter_bounds$upper[row]
  )
}

# The map in which value i is free parameter number `free[i]`, or stays as it is where that is NA.
tied_map <- function(model, free) {
  value <- which(!is.na(free))
  pivot <- match(seq_len(max(0L, free[value])), free)
  new_map(model, replace(model$values, value, 0), value, free[value], 1, pivot)
}

# M, as triplets.
map_triplets <- function(map) {
  triplets(map$value, map$free, map$weight, c(length(map$offset), length(map$pivot)))
}

# M, as a sparse Matrix.
map_matrix <- function(map) {
  as_sparse(map_triplets(map))
}

map_values <- function(map, free) {
  map$offset + drop(triplet_times(map_triplets(map), free))
}

# The free parameters that come close to `values`: each is the mean over the values that depend on
# it alone.
map_free <- function(map, values) {
  # With no more entries than pivots, each parameter is one value and nothing else.
  if (length(map$value) == length(map$pivot)) {
    return(values[map$pivot])
  }
  alone <- tabulate(map$value, length(values))[map$value] == 1L
  implied <- ((values - map$offset)[map$value] / map$weight)[alone]
  free <- map$free[alone]
  means <- implied[match(seq_along(map$pivot), free)]
  shared <- tabulate(free, length(means)) > 1L
  if (any(shared)) {
    tied <- shared[free]
    means[shared] <- vapply(split(implied[tied], free[tied]), mean, 0)
  }
  means
}

# The plain vector `x` held within the bounds.
clamp <- function(x, lower, upper) {
  pmin.int(pmax.int(x, lower), upper)
}

# A `result` of engine_fit() with the signs of the values `turns` (logical) changed, where that
# leaves the likelihood as it is. The derivatives change sign with the parameters.
reflect_result <- function(result, map, turns) {
  sign <- 1 - 2 * turns[map$pivot]
  result$values[turns] <- -result$values[turns]
  result$free <- sign * result$free
  result$gradient <- sign * result$gradient
  if (length(result$information)) result$information <- result$information * tcrossprod(sign)
  result
}
