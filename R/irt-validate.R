# Validators of the objects in irt-object.R. Each returns its object, or stops and names the field
# at fault. They run at construction and whenever a tool is given a fit, so they look at types,
# lengths and positions, and never at the answers or the elements of a covariance matrix.

validate_spec <- function(spec) {
  check_field(is.list(spec), "spec", "a list")
  blocks <- spec[["blocks"]]
  check_field(
    is.list(blocks) && length(blocks) > 0L && all(vapply(blocks, inherits, NA, "irt_block")),
    "spec$blocks", "a list of blocks from irt_block()"
  )
  check_field(spec[["link"]] %in% c("logit", "probit"), "spec$link", "\"logit\" or \"probit\"")
  factors <- spec[["factors"]]
  check_field(is_number(factors) && factors >= 1, "spec$factors", "the number of traits")
  check_field(
    length(spec[["pattern"]]) %in% c(0L, factors), "spec$pattern", "NULL or the items of each trait"
  )
  check_field(is.list(spec[["prior"]]), "spec$prior", "a list")
  check_field(is.character(spec[["unshared"]]), "spec$unshared", "names of items")
  spec
}

validate_irt_model <- function(object) {
  model <- validate_model(object[["model"]])
  size <- length(model$items$name)
  groups <- length(model$groups)
  check_field(
    max(1L, length(object[["groups"]])) == groups, "groups", "the labels of the model's groups"
  )
  codebook <- object[["codebook"]]
  check_field(is.list(codebook), "codebook", "a list")
  columns <- length(codebook[["items"]])
  check_field(
    is.character(codebook[["items"]]) && all(model$items$column <= columns), "codebook$items",
    "the names of all columns of answers"
  )
  check_parallel(codebook, "codebook", "values", is.list, columns, "the categories", "column")
  check_parallel(codebook, "codebook", "categories", are_numbers, columns, "a count", "column")
  items <- object[["items"]]
  check_field(is.list(items), "items", "a list")
  check_parallel(items, "items", "model", is.character, size, "a model's name", "item")
  is_group <- function(x) are_positions(x, groups, missing = TRUE)
  check_parallel(items, "items", "group", is_group, size, "a group's number or NA", "item")
  are_ranks <- function(x) is.list(x) && all(lengths(x) == model$items$categories)
  check_parallel(items, "items", "ranks", are_ranks, size, "the categories", "item")
  object
}

validate_irt_fit <- function(fit) {
  validate_irt_model(fit)
  validate_spec(fit[["spec"]])
  for (field in c("sample", "control", "rule")) {
    check_field(is.list(fit[[field]]) && length(fit[[field]]) > 0L, field, "a list with its fields")
  }
  validate_sample(fit$sample)
  size <- length(fit$model$items$name)
  places <- c("block", "entry", "unit")
  check_parallel(fit$items, "items", places, are_numbers, size, "a number", "item")
  validate_estimates(fit, fit$model)
  if (!is.null(fit[["rotation"]])) {
    check_field(is.list(fit$rotation), "rotation", "NULL or a list")
    validate_estimates(fit$rotation, fit$model, "rotation")
  }
  for (field in c("log_likelihood", "nobs", "iterations", "level")) {
    check_field(is.numeric(fit[[field]]) && length(fit[[field]]) == 1L, field, "a number")
  }
  for (field in c("title", "vce")) {
    check_field(is.character(fit[[field]]) && length(fit[[field]]) == 1L, field, "a string")
  }
  check_field(isTRUE(fit[["converged"]]) || isFALSE(fit[["converged"]]), "converged", "a flag")
  fit
}

# The map in the list `x`, whose own path is `path`, and the fields that refer to its parameters.
validate_estimates <- function(x, model, path = NULL) {
  size <- length(validate_map(x[["map"]], model, c(path, "map"))$pivot)
  check_parallel(x, path, "free", are_finite, size, "a finite number", "free parameter")
  check_parallel(x, path, "held", is.logical, size, "a flag", "free parameter")
  for (field in c("covariance", "model_covariance")) {
    check_field(
      is.null(x[[field]]) || identical(as.integer(dim(x[[field]])), c(size, size)), c(path, field),
      "NULL or a matrix with a row and a column for each free parameter"
    )
  }
}
