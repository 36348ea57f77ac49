# What the reports and tests of a fit share: reading their first argument, and printing a table.

# as_irt() of `x`, which must hold its answers.
as_fit <- function(x, vce = "none") {
  fit <- as_irt(x, vce)
  if (!inherits(fit, "irt_fit")) {
    abort("no_data", "A fit is needed here: a model made from a table has no data of its own.")
  }
  fit
}

check_one_trait <- function(object, statistic) {
  if (object$model$factors > 1L) {
    abort(
      "several_factors", statistic, " needs a model of one trait, and this one has ",
      object$model$factors, "."
    )
  }
}

# The sample (irt-data-sample.R) of `x`, a table of answers or a fit, with the further field `nominal`,
# which marks the columns whose categories have no order. `persons` is a named list of `weights` and
# other variables, each as irt() takes them; a fit brings its own weights.
as_sample <- function(x, persons = list(), weight_type = "frequency") {
  if (!is.data.frame(x) && !is.matrix(x) && !is_long(x)) {
    if (!is.null(persons$weights)) {
      abort("bad_argument", "`x` is a fit and has its own weights, so leave out `weights`.")
    }
    fit <- as_fit(x)
    items <- fit$model$items
    nominal <- items$column[items$family == "nominal" & items$categories > 2L]
    return(c(fit$sample, list(nominal = seq_along(fit$codebook$items) %in% nominal)))
  }
  blocks <- as_blocks(NULL, item_names(x), reserved_columns(x, persons))
  sample <- read_sample(
    x, blocks, read_persons(persons, x, weight_type, NULL), weight_type, seq_len(nrow(x)), FALSE,
    list(order = "internal", descending = FALSE)
  )
  c(sample, list(nominal = logical(ncol(sample$codes))))
}

# `sample` with the persons at the positions `kept` alone. Its counts are out of date.
keep_persons <- function(sample, kept) {
  fields <- intersect(c("rows", "group", "weights", "cluster"), names(Filter(length, sample)))
  sample[fields] <- lapply(sample[fields], `[`, kept)
  sample$codes <- sample$codes[kept, , drop = FALSE]
  sample$cluster <- number_clusters(sample[["cluster"]])
  sample
}

# `sample` with the groups alone that have the labels `group`, or whole for NULL.
in_groups <- function(sample, group) {
  if (is.null(group)) {
    return(sample)
  }
  if (is.null(sample$groups)) {
    abort("bad_argument", "`group` picks among the groups of a fit, but `x` has none.")
  }
  numbers <- pick_names(group_text(group), sample$groups, "group")
  keep_persons(sample, which(sample$group %in% numbers))
}

# `sample` without the persons who skipped one of its `columns`.
complete_persons <- function(sample, columns) {
  complete <- rowSums(sample$codes[, columns, drop = FALSE] == as.raw(0L)) == 0
  if (!any(complete)) {
    abort("no_persons", "Nobody answered every item. Use `listwise = FALSE`.")
  }
  emptied <- setdiff(sample[["group"]], sample[["group"]][complete])
  if (length(emptied)) {
    abort(
      "no_persons", "Nobody in group ", enumerate(sample$groups[emptied]), " answered every item. ",
      "Use `listwise = FALSE`."
    )
  }
  keep_persons(sample, which(complete))
}

# For each person of `sample`: the `weight`; its `square`, which multiplies the variance of the
# person's term in a weighted sum; the `count` of persons that the row stands for; and the `group`.
person_weights <- function(sample) {
  ones <- rep(1L, nrow(sample$codes))
  weight <- if (is.null(sample$weights)) as.double(ones) else sample$weights
  repeated <- !is.null(frequencies(sample))
  list(
    weight = weight, square = if (repeated) weight else weight^2,
    count = if (repeated) weight else ones,
    group = if (is.null(sample[["group"]])) ones else sample[["group"]]
  )
}

# The sums of `weights` by the whole numbers `row` and `column`, in a matrix of dimensions `size`.
weighted_table <- function(row, column, weights, size = c(max(row), max(column))) {
  cell <- row + size[1L] * (column - 1L)
  sums <- matrix(0, size[1L], size[2L])
  replace(sums, unique(cell), rowsum(as.double(weights), cell, reorder = FALSE))
}

# Each element's group from 1 to `count`, by its rank in `x`: floor(rank count / (n + 1)) + 1, as in
# SAS. An element stands for `weights` tied ones, and `ties` is that of item_statistics().
rank_groups <- function(x, count, weights, ties = "mean") {
  value <- match(x, sort(unique(x)))
  sizes <- if (ties == "dense") rep(1, max(value)) else as.vector(rowsum(as.double(weights), value))
  high <- cumsum(sizes)
  low <- high - sizes + 1
  rank <- switch(ties, mean = (low + high) / 2, low = low, high)
  as.integer(floor(rank * count / (sum(sizes) + 1)) + 1)[value]
}

# The weights of `sample` on the scale of persons, for ranks.
rank_weights <- function(sample) {
  persons <- person_weights(sample)
  persons$weight * (sum(persons$count) / sum(persons$weight))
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
      if (length(known)) paste("the choices are", enumerate(known)) else "the model has none", "."
    )
  }
  match(unique(chosen), known)
}

# The columns of `sample` (from as_sample()) that vary and have ordered categories.
ordered_columns <- function(sample, least = 2L) {
  if (any(sample$nominal)) {
    inform(
      "nominal_items", "The categories of ", name_items(sample$codebook$items[sample$nominal]),
      " have no order. Such an item is left out."
    )
  }
  columns <- which(sample$codebook$categories > 1L & !sample$nominal)
  if (length(columns) < least) {
    abort("too_few_items", "Fewer than ", least, " of the items vary and have ordered categories.")
  }
  columns
}

check_adjustment <- function(adjust) {
  check_choice(adjust, c("holm", setdiff(p.adjust.methods, "holm")))
}

# The line of a table's notes that says how its p-values are adjusted.
adjustment_note <- function(adjust) {
  paste0("Adjustment for the number of tests: ", adjust, ".")
}

# The data frame `table` with a `title` and `notes` (character) to print around it.
new_results <- function(table, title, notes = NULL) {
  rownames(table) <- NULL
  structure(table, title = title, notes = notes, class = c("irt_results", "data.frame"))
}

#' Tables of statistics
#'
#' [item_fit()], [dif_mh()] and their relatives return data frames of class `irt_results`, which
#' differ from plain ones only in how they print: with a title, notes and rounded numbers. The
#' columns keep their full precision.
#'
#' @param x Such a table.
#' @param digits The number of decimals.
#' @param rows The most rows to print.
#' @param ... Ignored.
#' @return `x`, invisibly.
#' @examples
#' fit <- item_fit(irt(LSAT))
#' print(fit, digits = 2)
#' fit$p.value
#' @export
print.irt_results <- function(x, digits = 3, rows = 100, ...) {
  check_count(digits, 0, 15)
  if (!identical(rows, Inf)) check_count(rows)
  shown <- utils::head(as.data.frame(x), rows)
  shown[] <- Map(format_result, shown, startsWith(names(shown), "p."), digits)
  writeLines(c(strwrap(attr(x, "title"), getOption("width")), if (length(attr(x, "title"))) ""))
  if (nrow(x) == 0L) writeLines("(no rows)") else print(shown, row.names = FALSE)
  if (nrow(x) > rows) writeLines(paste("...", with_commas(nrow(x) - rows), "more rows"))
  notes <- attr(x, "notes")
  writeLines(c(if (length(notes)) "", strwrap(notes, getOption("width"))))
  invisible(x)
}

# The column `x` as text if it holds numbers. `p_value` is a flag.
format_result <- function(x, p_value, digits) {
  if (!is.double(x) || is.object(x)) {
    return(x)
  }
  whole <- !p_value && all(x == round(x), na.rm = TRUE)
  text <- ifelse(abs(x) < 1e9, sprintf("%.*f", if (whole) 0L else digits, x), sprintf("%.2e", x))
  if (p_value) text[which(round(x, digits) == 0)] <- sprintf("<%.*f", digits, 10^-digits)
  replace(text, is.na(x), "NA")
}
