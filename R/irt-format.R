# Saved fits and models of every format. Each method and tool takes its object from
# in_current_format(), most of them by way of as_irt(), so no other code knows of older layouts.

irt_format <- 2L

# The irt_model or irt_fit `object` in the layout that irt-object.R describes.
in_current_format <- function(object) {
  if (isTRUE(object$version > irt_format)) {
    abort("later_format", "This object was saved by a later version of ltmrs. Update the package.")
  }
  if (isTRUE(object$version == 1L)) migrate_format_1(object) else object
}

# From format 1 to format 2, with one step for each part whose layout changed.
migrate_format_1 <- function(object) {
  object$version <- 2L
  object
}
