# Validators of a model (model.R) and a map (model-map.R). Each returns its object, or stops and
# names the field at fault.

validate_model <- function(model) {
  check_field(is.list(model), "model", "a list")
  items <- model[["items"]]
  check_field(is.list(items), "model$items", "a list")
  size <- length(items[["name"]])
  text <- c("name", "family", "link")
  check_parallel(items, "model$items", text, is.character, size, "a string", "item")
  counts <- c("categories", "column")
  check_parallel(items, "model$items", counts, are_numbers, size, "a number", "item")
  check_field(is_number(model[["factors"]]), "model$factors", "the number of traits")
  check_field(
    is.list(model[["groups"]]) && are_positions(c(integer(), unlist(model[["groups"]])), size),
    "model$groups", "a list of item numbers"
  )
  layout <- model[["layout"]]
  check_field(is.list(layout) && is.character(layout[["role"]]), "model$layout", "a list of roles")
  count <- length(layout$role)
  check_parallel(layout, "model$layout", names(layout), is.atomic, count, "an element", "value")
  check_parallel(model, "model", "values", are_numbers, count, "a number", "row of its layout")
  model
}

# `path` (character) says where the map is in a fit.
validate_map <- function(map, model, path = "map") {
  check_field(is.list(map), path, "a list")
  values <- length(model$values)
  size <- length(map[["pivot"]])
  entries <- length(map[["value"]])
  check_parallel(map, path, "offset", are_numbers, values, "a number", "value of the model")
  check_field(are_positions(map[["value"]], values), c(path, "value"), "positions of values")
  check_field(
    are_positions(map[["pivot"]], values, missing = TRUE), c(path, "pivot"),
    "the position of a value, or NA, for each free parameter"
  )
  are_free <- function(x) are_positions(x, size)
  check_parallel(map, path, "free", are_free, entries, "a free parameter's number", "entry")
  check_parallel(map, path, "weight", are_finite, entries, "a finite number", "entry")
  check_parallel(map, path, c("lower", "upper"), are_numbers, size, "a bound", "free parameter")
  check_field(all(map$lower <= map$upper), c(path, "lower"), "at most the upper bound")
  name <- map[["name"]]
  check_field(
    is.character(name) && identical(is.na(name), !is.na(map$pivot)) &&
      !anyDuplicated(name, incomparables = NA),
    c(path, "name"), "a distinct name for each free parameter that has no pivot, and NA for others"
  )
  map
}
