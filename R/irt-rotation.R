# Where a fit keeps its rotation: in the list `rotation`, beside the map and the free parameters
# that were estimated. irt-estimate-rotate.R computes one.

# The fields that describe the free parameters. A rotation has its own beside those of the fit.
estimate_fields <- c("map", "free", "held", "covariance", "model_covariance")

# The fields that users and the scoring tools read, which a rotation therefore changes in place. It
# keeps the earlier ones as `unrotated`.
rotated_in_place <- c("model", "absent", "replicates")

# The unrotated `fit` with the list `rotated`, which has both kinds of field.
with_rotation <- function(fit, rotated) {
  pick <- function(x, fields) lapply(setNames(nm = fields), function(field) x[[field]])
  unrotated <- pick(fit, rotated_in_place)
  fit$rotation <- c(pick(rotated, estimate_fields), list(unrotated = unrotated))
  replace(fit, rotated_in_place, pick(rotated, rotated_in_place))
}

without_rotation <- function(fit) {
  if (!is.null(fit[["rotation"]])) fit[rotated_in_place] <- fit$rotation$unrotated
  fit$rotation <- NULL
  fit
}

# `object` with the `estimate_fields` that go with the values in its `model`: those of its rotation,
# if it has one. Every standard error and gradient of those values starts here.
as_reported <- function(object) {
  if (!is.null(object[["rotation"]])) object[estimate_fields] <- object$rotation[estimate_fields]
  object$rotation <- NULL
  object
}
