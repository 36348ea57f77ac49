# What is said about the other maxima that engine_search() found.

# Scores that correlate less than this would rank persons in another order.
least_agreement <- 0.9

# A log likelihood that is within this of another is no worse at about the 1% level of a test.
close_likelihood <- 3

# A fixed difficulty ties an intercept to a free slope. That forbids reflecting the trait, but
# unlike a fixed slope it does not say which way the trait points: there is a maximum on each side.
has_open_direction <- function(model, map) {
  role <- model$layout$role
  free_in <- function(kind) map$free[role[map$value] == kind]
  all(map$offset[role == "slope"] == 0) && any(free_in("intercept") %in% free_in("slope"))
}

# The weighted cross-products of 1 and each person's EAP scores under the values of `model` and
# under the `other` values. Those of different persons add up.
score_products <- function(model, other, data, rule, weights = NULL) {
  scores <- lapply(list(model$values, other), function(values) {
    engine_scores(replace(model, "values", list(values)), data, rule, "EAP")$theta
  })
  x <- cbind(1, scores[[1L]], scores[[2L]])
  crossprod(x, if (is.null(weights)) x else x * weights)
}

# The smallest canonical correlation of the two sets of scores in `products`, which no rotation or
# reflection of the traits changes. It is 1 if the scores of either set do not vary.
score_agreement <- function(products) {
  covariance <- products[-1L, -1L] - tcrossprod(products[-1L, 1L]) / products[1L]
  own <- seq_len(nrow(covariance) / 2L)
  inverses <- lapply(list(own, -own), function(at) engine_invert(covariance[at, at, drop = FALSE]))
  if (any(lengths(inverses) == 0L)) {
    return(1)
  }
  between <- covariance[own, -own, drop = FALSE]
  squares <- eigen(inverses[[1L]] %*% between %*% inverses[[2L]] %*% t(between))$values
  sqrt(max(0, min(Re(squares))))
}

# `result` comes from engine_search() and `model` has its values. `products` is a function that
# gives score_products() for other values, and `unit` is the weight that counts as one person.
report_maxima <- function(model, map, result, products, unit = 1) {
  others <- result$others
  gaps <- (result$objective - vapply(others, `[[`, 0, "objective")) / unit
  unbounded <- vapply(others, `[[`, NA, "unbounded")
  higher <- which(unbounded & gaps < -close_likelihood)
  if (length(higher)) note_unbounded_maximum(model, map, others[[higher[1L]]], -gaps[higher[1L]])
  if (all(unbounded)) {
    return(invisible())
  }
  # In a model of one trait, even a much lower maximum suggests that the items measure a second
  # trait. The exception is a mirror image, which is lower only because the constraints forbid
  # reflecting the trait.
  one_trait <- model$factors == 1L && nrow(model$products) == 0L
  reflects <- all(map$offset[model$layout$role == "slope"] == 0) && !has_open_direction(model, map)
  for (k in which(!unbounded & ((one_trait && reflects) | gaps < close_likelihood))) {
    values <- map_values(map, others[[k]]$free)
    agreement <- score_agreement(products(values))
    if (agreement < least_agreement) {
      return(warn_other_maximum(model, values, gaps[k], agreement, one_trait))
    }
  }
}

note_unbounded_maximum <- function(model, map, other, rise) {
  inform(
    "unbounded_maximum", "This is the highest maximum found with finite slopes. The log ",
    "likelihood is higher by ", sprintf("%.1f", rise), " where the slope of ",
    name_items(items_of_free(model, map, runaway_slopes(model, map, other))),
    " runs towards infinity."
  )
}

# The maximum at the `other` values is lower by `gap`, and its scores have this `agreement`.
warn_other_maximum <- function(model, other, gap, agreement, one_trait) {
  warn(
    "several_maxima", "The likelihood has another maximum, ", if (gap < 0) "higher" else "lower",
    " by ", sprintf("%.1f", abs(gap)), ", whose scores correlate only ", sprintf("%.2f", agreement),
    " with those of this fit. ",
    if (one_trait) {
      paste0(
        "Here the trait follows ", name_items(leading_items(model, model$values, other)),
        "; there it follows ", name_items(leading_items(model, other, model$values)), ". The ",
        "items may measure more than one trait: fit the sets apart, or use `irt(factors = 2)`."
      )
    } else {
      "The data do not choose between them: fit a simpler model, or use more items."
    }
  )
}

# The names of the items that are clearly steeper at `values` than at the `other` values, in
# falling order of the difference.
leading_items <- function(model, values, other) {
  slope <- model$layout$role == "slope"
  gain <- abs(values[slope]) - abs(other[slope])
  leading <- utils::head(order(-gain), max(1L, sum(gain > max(gain) / 3)))
  unique(model$items$name[model$layout$item[slope][leading]])
}
