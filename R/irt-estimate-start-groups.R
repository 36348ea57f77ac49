# Starting values for several groups.

# one_trait_start() for the irt_model `object`, its `sample` and their `data`. Each group's answers
# leave the direction of its trait open. With reverse-keyed items the groups may choose opposite
# ones, and a search from there ends at a poor maximum.
groups_start <- function(object, sample, data) {
  model <- object$model
  groups <- seq_along(model$groups)
  if (length(groups) == 1L || is_remote(sample$codes)) {
    return(one_trait_start(model, data))
  }
  of_items <- !is.na(model$layout$item)
  starts <- vapply(groups, function(group) {
    members <- keep_persons(sample, which(sample$group == group))
    one_trait_start(model, fit_data(object, members))[of_items]
  }, numeric(sum(of_items)))
  answers <- answer_counts(sample)[model$items$column, , drop = FALSE]
  answers[which(object$items$group != col(answers))] <- 0
  # An anchor that nobody answered still needs a mean.
  weights <- answers[model$layout$item[of_items], , drop = FALSE] + 1e-9
  parts <- starts * weights
  slope <- model$layout$role[of_items] == "slope"
  parts[slope, ] <- agreeing_columns(parts[slope, , drop = FALSE])
  replace(model$values, of_items, rowSums(parts) / rowSums(weights))
}

# The matrix `x` with the signs of its columns chosen to agree. Starting from the first, the column
# that overlaps most with the sum so far joins it, so that a chain of forms is followed in order.
agreeing_columns <- function(x) {
  total <- x[, 1L]
  left <- seq_len(ncol(x))[-1L]
  while (length(left)) {
    overlap <- crossprod(x, total)[left]
    best <- which.max(abs(overlap))
    if (overlap[best] < 0) x[, left[best]] <- -x[, left[best]]
    total <- total + x[, left[best]]
    left <- left[-best]
  }
  x
}
