# Saved fits and models of every format. Each method and tool takes its object from
# in_current_format(), most of them by way of as_irt(), so no other code knows of older layouts.

irt_format <- 2L

# The irt_model or irt_fit `object` in the layout that irt-object.R describes, validated.
in_current_format <- function(object) {
  check_field(is.list(object) && is_number(object[["version"]]), "version", "the format's number")
  if (object$version > irt_format) {
    abort("later_format", "This object was saved by a later version of ltmrs. Update the package.")
  }
  if (object$version == 1L) object <- migrate_format_1(object)
  if (inherits(object, "irt_fit")) validate_irt_fit(object) else validate_irt_model(object)
}

# From format 1 to format 2, with one step for each part whose layout changed.
migrate_format_1 <- function(object) {
  # Every free parameter was one of the model's values, so none had a name of its own.
  with_names <- function(x) {
    if (is.list(x[["map"]])) x$map$name <- rep(NA_character_, length(x$map$pivot))
    x
  }
  object <- with_names(object)
  # A rotation took the place of the estimates, which were put aside as `unrotated`.
  if (is.list(object[["unrotated"]])) {
    estimated <- replace(object, names(object$unrotated), with_names(object$unrotated))
    estimated$unrotated <- NULL
    object <- with_rotation(estimated, object)
  }
  object$version <- 2L
  if (!is.null(object[["sample"]])) object$sample <- migrate_sample_1(object$sample)
  object
}

# A sample of format 1 may lack fields. If only workers held its persons, it has their mean weight
# as its `weights`, and `correlations` outside its `totals`.
migrate_sample_1 <- function(sample) {
  old <- sample[["totals"]]
  if (!is.null(old)) {
    weight <- c(sample[["weights"]], 1)[1L]
    sample$totals <- c(old[names(old) != "weight"], list(
      mean_weight = weight, scale = weight / c(old[["weight"]], 1)[1L],
      correlations = sample[["correlations"]]
    ))
    sample$weights <- NULL
  }
  new <- new_sample(
    sample[["codes"]], sample[["codebook"]], sample[["rows"]], sample[["input_rows"]], sample,
    sample[["groups"]], sample[["weight_type"]], sample[["counts"]], sample[["input"]],
    sample[["totals"]]
  )
  replace(new, "blank", list(sample[["blank"]]))
}
