# The one way in for response data: answers become ranks, and a codebook records what they mean.

max_categories <- 100L

# Codes that agree to this many digits are one code, so that 0.1 + 0.2 is 0.3.
code_digits <- 12L

# A codebook is a list of fields with an element for each item:
#   items       names
#   values      the categories in order: numbers, logicals or text
#   categories  their number: 1 for a constant item, 0 for an unanswered one
#   counts      the answers in each category
#   kinds       "number", "logical", "factor" or "words"
#   levels      all the levels of a factor (NA for one that means no answer), else NULL
#   labels      the value label of each category (NA for none) of a labelled column, else NULL
# and two flags: `named` (the items had names) and `literal` (see literal_column()).
# The codebook of an irt() fit may have further such fields, which are absent if nothing needs them:
#   na_codes    the codes that mean no answer
#   declared    whether the user stated the categories
#   key         the right answers
#   options     for an item that the key scores as 0 and 1, the codebook entry of its raw answers
# `items` and `values` are enough to make one, as for a table of known parameters.
new_codebook <- function(items, values, counts = NULL, kinds = NULL, levels = NULL, labels = NULL,
                         named = TRUE, literal = FALSE) {
  none <- vector("list", length(items))
  if (is.null(kinds)) kinds <- value_kinds(values)
  list(
    items = items, named = named, values = values, categories = lengths(values, FALSE),
    counts = if (is.null(counts)) none else counts, kinds = kinds,
    levels = if (is.null(levels)) none else levels, labels = if (is.null(labels)) none else labels,
    literal = literal
  )
}

value_kinds <- function(values) {
  unname(c(numeric = "number", logical = "logical", character = "words")[vapply(values, mode, "")])
}

# Adds the results of engine_scan(), which also gets `...`, to a cleaned table. `scan` may stand in
# for that function.
scan_table <- function(table, scan = engine_scan, ...) {
  found <- scan(table$columns, max_categories, ...)
  codes <- if (is.integer(table$columns)) 0 else unlist(found$values)
  blurred <- if (any(codes != round(codes))) {
    vapply(found$values, function(x) anyDuplicated(signif(x, code_digits)) > 0L, NA)
  }
  if (any(blurred)) {
    table$columns <- lapply(seq_along(blurred), function(j) {
      x <- column_of(table$columns, j)
      if (blurred[j]) signif(x, code_digits) else x
    })
    found <- scan(table$columns, max_categories, ...)
  }
  c(table, found)
}

# What the numbers `keys` in column `j` of a cleaned table stand for.
held_values <- function(table, j, keys = table$values[[j]]) {
  switch(table$kinds[j], number = keys, logical = keys == 1, table$levels[[j]][keys])
}

table_codebook <- function(table, literal = FALSE) {
  values <- table$values
  for (j in which(table$kinds != "number")) values[[j]] <- held_values(table, j)
  labels <- table$labels
  for (j in which(lengths(labels) > 0L)) {
    labels[j] <- list(names(labels[[j]])[match(values[[j]], labels[[j]])])
  }
  new_codebook(
    table$items, values, table$counts, table$kinds,
    replace(table$levels, table$kinds != "factor", list(NULL)), labels, table$named, literal
  )
}

# Codes calibration data (a matrix or data frame). Returns `codes`, a raw matrix of persons by
# items with 00 for a missing answer and 01, 02, ... for the ranks, and its `codebook`.
# `binary` (at most two categories) and `ordered` (their order matters) are logical, recycled over
# the items. `rows` (integer) are the rows to keep; `notify = FALSE` leaves only the errors.
read_responses <- function(data, binary = FALSE, ordered = TRUE, arg = "data", rows = NULL,
                           notify = TRUE) {
  table <- scan_responses(data, rows, arg = arg)
  list(codes = table$codes, codebook = checked_codebook(table, binary, ordered, arg, notify))
}

# The cleaned and scanned table of calibration data, with its `codes`. See clean_table().
scan_responses <- function(data, rows, na_codes = NULL, arg = "data") {
  table <- clean_table(data, arg, rows, na_codes = na_codes)
  check_size(table, arg)
  scan_table(table, pack = TRUE)
}

# Are there several items, each with two finite numbers and no labels? That suits every model and
# leaves nothing to report.
is_plain_binary <- function(table) {
  plain <- lengths(table$values) == 2L & table$kinds == "number" & table$orders == "given"
  length(plain) > 1L && all(plain, lengths(table$labels) == 0L, is.finite(unlist(table$values)))
}

# The codebook of a scanned table whose columns can all be items. `ordered` and `binary` are as in
# read_responses().
usable_codebook <- function(table, ordered, binary = FALSE, arg = "data") {
  check_finite(table, arg)
  check_identifiers(table, arg)
  check_category_limit(table, arg)
  codebook <- table_codebook(table)
  check_binary(codebook, binary, arg)
  check_word_order(table, ordered, arg)
  codebook
}

# The codebook of a scanned table, after the checks and reports of read_responses().
checked_codebook <- function(table, binary, ordered, arg, notify = TRUE) {
  if (is_plain_binary(table)) {
    return(new_codebook(table$items, table$values, table$counts, table$kinds, named = table$named))
  }
  binary <- rep_len(binary, length(table$items))
  ordered <- rep_len(ordered, length(table$items))
  codebook <- usable_codebook(table, ordered, binary, arg)
  check_variation(codebook, arg)
  if (notify) {
    report_idle_items(codebook, "Such an item plays no part in the fit or the scores.")
    report_assumed_order(table, ordered)
    report_doubtful_codes(list(codes = table$codes, codebook = codebook), ordered & !binary)
  }
  codebook
}

# A cleaned table as a double matrix. Levels are numbered in order, without those that mean no
# answer or repeat another.
table_matrix <- function(table) {
  values <- vapply(seq_along(table$items), function(j) {
    x <- column_of(table$columns, j)
    levels <- table$levels[[j]]
    as.double(if (is.null(levels)) x else match(levels, answer_levels(levels))[x])
  }, numeric(table$persons))
  dim(values) <- c(table$persons, length(table$items))
  if (anyNA(values)) {
    values[is.na(values)] <- NA
  }
  values
}

answer_levels <- function(levels) {
  unique(levels[!is.na(levels)])
}

# The row and column names that data.matrix() would give.
table_dimnames <- function(data) {
  row_names <- if (is.matrix(data) || .row_names_info(data) > 0L) rownames(data)
  if (!is.null(row_names) || !is.null(colnames(data))) list(row_names, colnames(data))
}

# The answers as a double matrix, for statistics that need numbers rather than ranks. Columns may
# be continuous. `notify` is as in read_responses(). With `one_scale` the columns are meant to be
# summed, so identifiers are refused and constant items and doubtful codes are reported.
response_values <- function(data, arg = "data", notify = TRUE, one_scale = FALSE) {
  table <- clean_table(data, arg)
  check_size(table, arg)
  table <- c(table, engine_scan(table$columns, max_categories, pack = notify && one_scale))
  check_finite(table, arg)
  if (one_scale) {
    check_identifiers(table, arg, among_measurements = TRUE)
  }
  check_word_order(table, TRUE, arg)
  if (notify) {
    report_assumed_order(table, TRUE)
  }
  if (notify && one_scale) {
    codebook <- table_codebook(table)
    report_idle_items(codebook, "Such an item has no correlation with the others.")
    discrete <- !table$overflow & codebook$categories <= 20L
    report_wide_items(codebook, table$overflow)
    report_false_codes(list(codes = table$codes, codebook = codebook), discrete)
  }
  `dimnames<-`(table_matrix(table), table_dimnames(data))
}
