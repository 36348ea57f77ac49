# Carries a fit into a rotated metric.
#
# The rotated solutions form a curved surface among the model's values, on which the rotation's
# first-order conditions hold. A rotation's map is the tangent to that surface at the estimates,
# and its free parameters are rotated values. So every delta method and gradient that uses this map
# is right in the rotated metric. It is of no use away from the estimates, which is why the fit
# keeps its own map beside it (irt-rotation.R).

# The triplets that give the values of `model` when the traits t become `change %*% t`.
trait_change <- function(model, change) {
  layout <- model$layout
  size <- length(layout$role)
  # Each row of the matrix `at` holds positions that the square matrix `block` mixes.
  mix <- function(at, block) {
    cells <- which(block != 0, arr.ind = TRUE)
    list(
      row = c(at[, cells[, 1L]]), column = c(at[, cells[, 2L]]),
      x = rep(block[cells], each = nrow(at))
    )
  }
  by_group <- function(chosen) matrix(which(chosen), length(model$groups), byrow = TRUE)
  cells <- by_group(!is.na(layout$other))
  first <- layout$term[cells[1L, ]]
  second <- layout$other[cells[1L, ]]
  # An element off the diagonal stands for two of the covariance matrix.
  twice <- rep(first != second, each = ncol(cells))
  mirrored <- twice * change[first, second] * change[second, first]
  entries <- bind_fields(list(
    mix(cbind(which(is.na(layout$term))), diag(1L)), mix(slope_positions(model), t(solve(change))),
    mix(by_group(layout$role == "mean"), change),
    mix(cells, change[first, first] * change[second, second] + mirrored)
  ))
  triplets(entries$row, entries$column, entries$x, size)
}

# The direction in which `values` move, with no change in the likelihood, when the traits t become
# t + e `turn` t for a small e.
turn_move <- function(model, values, turn) {
  layout <- model$layout
  model$values <- values
  slopes <- slope_positions(model)
  move <- replace(0 * values, slopes, -matrix(values[slopes], nrow(slopes)) %*% turn)
  for (group in seq_along(model$groups)) {
    latent <- latent_moments(model, group)
    half <- turn %*% latent$covariance
    cells <- which(layout$group == group & !is.na(layout$other))
    move[cells] <- (half + t(half))[cbind(layout$term[cells], layout$other[cells])]
    move[which(layout$group == group & layout$role == "mean")] <- turn %*% latent$mean
  }
  move
}

# `change` with its factors in their standard order and direction.
standard_order <- function(model, criterion, change) {
  slopes <- matrix(model$values[criterion$slopes], nrow(criterion$slopes))
  residual <- residual_variances(model)[model$layout$item[criterion$slopes[, 1L]]]
  loadings <- slopes %*% solve(change) / sqrt(rowSums(slopes^2) + residual)
  main <- col(loadings) == max.col(abs(loadings), "first")
  signs <- ifelse(colSums(main * sign(loadings)) + sign(colSums(loadings^3)) / 2 < 0, -1, 1)
  (signs * change)[order(-colSums(loadings^2)), ]
}

# What is 0 at a stationary point of `criterion`. With loadings L and the criterion's gradient G,
# L'G is symmetric for an orthogonal rotation, and L'G / correlation diagonal for an oblique one.
rotation_conditions <- function(slopes, correlation, criterion) {
  loadings <- slopes / sqrt(rowSums((slopes %*% correlation) * slopes) + criterion$residual)
  moments <- t(loadings) %*% criterion_gradient(loadings, criterion)
  if (criterion$oblique) {
    (moments %*% solve(correlation))[row(moments) != col(moments)]
  } else {
    (moments - t(moments))[lower.tri(moments)]
  }
}

# The derivatives of the conditions (rows) in the rotated `model`'s values at `positions`. The
# complex-step formula f'(x) = Im f(x + ih) / h gives them to full precision.
condition_jacobian <- function(model, criterion, positions) {
  layout <- model$layout
  slopes <- matrix(model$values[criterion$slopes], nrow(criterion$slopes))
  correlation <- latent_moments(model)$covariance
  step <- 1e-20
  do.call(cbind, lapply(positions, function(position) {
    pair <- layout$role[position] == "covariance" && layout$group[position] == 1L
    own <- if (pair) c(layout$term[position], layout$other[position])
    moved <- row(correlation) %in% own & col(correlation) %in% own & !diag(ncol(slopes))
    nudged <- slopes + 1i * step * (criterion$slopes == position)
    Im(rotation_conditions(nudged, correlation + 1i * step * moved, criterion)) / step
  }))
}

# The small turns that keep the first group's factors standardised, and uncorrelated unless
# `oblique`: a column of turn_move() for each.
allowed_turns <- function(model, oblique) {
  correlation <- latent_moments(model)$covariance
  cells <- which(if (oblique) !diag(model$factors) else lower.tri(correlation))
  vapply(cells, function(cell) {
    unit <- replace(0 * correlation, cell, 1)
    turn_move(model, model$values, if (oblique) unit %*% solve(correlation) else unit - t(unit))
  }, model$values)
}

# What with_rotation() stores for the unrotated `fit` when its traits t become `change %*% t`.
# `open` comes from open_map().
#
# A small change d in the estimates, carried over by the same matrix, breaks the conditions by C d.
# The turn that restores them is -T (C T)^-1 C d, where the columns of T are the allowed turns.
rotated_fields <- function(fit, open, criterion, change) {
  model <- fit$model
  carry <- trait_change(model, standard_order(model, criterion, change))
  model$values <- map_values(open, drop(triplet_times(carry, model$values))[open$pivot])
  turning <- which(!is.na(model$layout$term[open$pivot]))
  conditions <- condition_jacobian(model, criterion, open$pivot[turning])
  turns <- allowed_turns(model, criterion$oblique)[open$pivot[turning], , drop = FALSE]
  if (!all(is.finite(conditions)) || rcond(conditions %*% turns) < 1e-12) {
    abort(
      "failed_rotation", "The slopes do not determine the ", criterion$name, " rotation. Try ",
      "fewer factors."
    )
  }
  restore <- solve(conditions %*% turns, conditions)
  slopes <- which(model$layout$role[open$pivot[turning]] == "slope")
  solved <- slopes[qr(conditions[, slopes, drop = FALSE], LAPACK = TRUE)$pivot]
  solved <- solved[seq_len(nrow(conditions))]
  map <- tangent_map(model, open, conditions, turning, solved)

  carry <- as_sparse(carry)[open$pivot, , drop = FALSE] %*% map_matrix(fit$map)
  rotate <- function(changes) {
    moved <- unname(as.matrix(carry %*% changes))
    moved[turning, ] <- moved[turning, ] - turns %*% (restore %*% moved[turning, , drop = FALSE])
    moved[-turning[solved], , drop = FALSE]
  }
  both_sides <- function(covariance) {
    if (!is.null(covariance)) {
      covariance <- rotate(t(rotate(covariance)))
      (covariance + t(covariance)) / 2
    }
  }
  free <- model$values[map$pivot]
  list(
    model = model, absent = integer(), map = map, free = free,
    held = map$pivot %in% fit$map$pivot[fit$held] & is.na(model$layout$term[map$pivot]),
    covariance = both_sides(fit[["covariance"]]),
    model_covariance = both_sides(fit$model_covariance),
    replicates = if (!is.null(fit$replicates)) t(free + rotate(t(fit$replicates) - fit$free))
  )
}

# `open` with the linearised `conditions`, whose columns are its free parameters number `turning`,
# solved for the columns `solved`.
tangent_map <- function(model, open, conditions, turning, solved) {
  kept <- seq_along(open$pivot)[-turning[solved]]
  follow <- -solve(conditions[, solved, drop = FALSE], conditions[, -solved, drop = FALSE])
  basis <- triplets(
    c(kept, turning[solved][row(follow)]),
    c(seq_along(kept), match(turning[-solved], kept)[col(follow)]),
    c(rep(1, length(kept)), follow), c(length(open$pivot), length(kept))
  )
  moves <- as_triplets(clean_product(map_matrix(open), as_sparse(basis)))
  pivot <- open$pivot[kept]
  offset <- model$values - drop(triplet_times(moves, model$values[pivot]))
  new_map(model, offset, moves$row, moves$column, moves$x, pivot)
}
