# What the reports and tests of a fit share: reading their first argument, and printing a table.

# `x` (any fit) as an irt_fit.
as_fit <- function(x, arg = "fit") {
  fit <- if (inherits(x, "irt_model")) x else as_irt(x)
  if (!inherits(fit, "irt_fit")) {
    abort(
      "bad_argument", "`", arg, "` must be a fit, which holds its answers, and not a model of ",
      "known parameters."
    )
  }
  fit
}

# The sample (irt-sample.R) of `x`, a table of answers or a fit, with the further field `nominal`,
# which marks the columns whose categories have no order. `persons` is a named list of `weights` and
# other variables, each as irt() takes them; a fit brings its own weights.
as_sample <- function(x, persons = list(), weight_type = "frequency") {
  if (!is.data.frame(x) && !is.matrix(x)) {
    if (!is.null(persons$weights)) {
      abort("bad_argument", "`x` is a fit and has its own weights, so leave out `weights`.")
    }
    fit <- as_fit(x, "x")
    items <- fit$model$items
    nominal <- items$column[items$family == "nominal" & items$categories > 2L]
    return(c(fit$sample, list(nominal = seq_along(fit$codebook$items) %in% nominal)))
  }
  blocks <- as_blocks(NULL, item_names(x), unlist(Filter(is_column_name, persons)))
  sample <- read_sample(
    x, blocks, read_persons(persons, x, weight_type, NULL), weight_type, seq_len(nrow(x)), FALSE,
    list(order = "internal", descending = FALSE)
  )
  c(sample, list(nominal = logical(ncol(sample$codes))))
}

# The positions in `known` (character) of the names `chosen`, or all for NULL.
pick_names <- function(chosen, known, arg) {
  if (is.null(chosen)) {
    return(seq_along(known))
  }
  if (!is.character(chosen) || length(chosen) == 0L) {
    abort_argument(arg, "NULL or some names", chosen)
  }
  if (!all(chosen %in% known)) {
    abort(
      "bad_argument", "`", arg, "` names ", enumerate(setdiff(chosen, known)), ", but ",
      if (length(known)) paste("the choices are", enumerate(known)) else "there are none", "."
    )
  }
  match(unique(chosen), known)
}

# The columns of `sample` (from as_sample()) that vary and have ordered categories.
ordered_columns <- function(sample) {
  if (any(sample$nominal)) {
    inform(
      "nominal_items", "The categories of ", name_items(sample$codebook$items[sample$nominal]),
      " have no order. Such an item is left out."
    )
  }
  columns <- which(sample$codebook$categories > 1L & !sample$nominal)
  if (length(columns) < 2L) {
    abort("too_few_items", "At least two items with ordered categories are needed.")
  }
  columns
}
