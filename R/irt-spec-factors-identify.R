# Refuses a model of several traits that has too few items for them, or does not tell them apart.

# `linked` comes from linked_groups().
check_structure <- function(object, map, linked) {
  if (is.null(object[["anchor_rows"]])) {
    check_indicators(object, map)
    check_turns(object, map, linked)
  } else {
    # Ledermann's bound: there are no more slopes than correlations between items.
    items <- object$model$items
    steps <- ifelse(item_property(object$model, "step_slopes"), items$categories - 1L, 1L)
    variables <- sum(steps[!duplicated(items$column)])
    factors <- object$model$factors
    if ((variables - factors)^2 < variables + factors) abort_too_many_factors(variables, factors)
  }
}

abort_too_many_factors <- function(items, factors) {
  least <- ceiling(factors + 0.5 + sqrt(2 * factors + 0.25))
  abort(
    "not_identified", "The model is not identified: ", factors, " exploratory factors need at ",
    "least ", least, " items, and there are ", items, "."
  )
}

# A factor's slopes and variance are determined by the correlations of its items. One item gives no
# correlation, and two give only one unless the factor is correlated with another. Parameters that
# other items share are not counted.
check_indicators <- function(object, map) {
  model <- object$model
  layout <- model$layout
  loads <- loading_pattern(model, map)
  alone <- independent_factors(model, map)
  first_group <- is.na(layout$item) & layout$group == 1L | layout$item %in% model$groups[[1L]]
  for (factor in seq_len(model$factors)) {
    names <- unique(model$items$name[loads[, factor]])
    scale <- layout$term %in% factor & layout$role %in% c("slope", "variance")
    counted <- scale & first_group & layout$step %in% c(NA, 1L)
    unknowns <- length(setdiff(map$free[counted[map$value]], map$free[!scale[map$value]]))
    knowns <- c(-1, 0, if (alone[factor]) 1 else Inf, Inf)[min(length(names), 3L) + 1L]
    if (unknowns > knowns) {
      abort(
        "not_identified", "The model is not identified: the factor '", factor_names(object)[factor],
        "' has ", c("no item", "only one item", "only two items")[length(names) + 1L],
        c(
          " that varies and can have a slope on it.",
          ". Give it more, or fix both that slope and its variance.",
          " and is uncorrelated with the others. Give it a third, or make the two slopes equal."
        )[length(names) + 1L]
      )
    }
  }
}

# The cells of a turn (see turn_move()) that the fixed slopes do not forbid. Column s of a turn
# changes the slopes on factor s by a combination of all factors' slopes, and that combination must
# vanish wherever a slope on s is fixed. In most models this leaves about m of the m^2 cells.
open_turns <- function(model, map, values, linked) {
  positions <- slope_positions(model)
  slopes <- matrix(values[positions], nrow(positions))
  fixed <- matrix(fixed_values(map)[positions], nrow(positions))
  open <- lapply(seq_len(max(linked)), function(cluster) {
    apply(fixed & linked[positions[, 1L]] == cluster, 2L, function(rows) {
      dependent_columns(slopes[rows, , drop = FALSE])
    })
  })
  which(Reduce(`|`, open))
}

# The constraints must forbid adding a multiple of one trait to another, also where shifts and
# stretches help.
check_turns <- function(object, map, linked) {
  model <- object$model
  values <- generic_values(map)
  unit <- matrix(0, model$factors, model$factors)
  turns <- open_turns(model, map, values, linked)
  moves <- cbind(
    vapply(turns, function(k) turn_move(model, values, replace(unit, k, 1)), values),
    vapply(seq_len(model$factors), function(f) trait_moves(model, values, f)[, 1L], values)
  )
  by_cluster <- lapply(seq_len(max(linked)), function(k) forbidden_part(map, moves * (linked == k)))
  loose <- matrix(dependent_columns(do.call(cbind, by_cluster)), ncol(moves))
  loose <- replace(unit, turns, rowSums(loose)[seq_along(turns)]) > 0
  if (any(loose)) {
    abort(
      "not_identified", "The model is not identified: the factors ",
      enumerate(factor_names(object)[rowSums(loose) + colSums(loose) > 0]), " can be rotated into ",
      "each other with no change in the likelihood. Give each factor items that the others lack, ",
      "or fix covariances: a bifactor model needs `latent = list(covariance = 0)`."
    )
  }
}
