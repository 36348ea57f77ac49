# Missing answers: which rows of the data are kept, and who answered the same items.

# The rows (integer) that `na.action` (a function, its name or NULL) keeps once every form of
# missing answer is NA; NULL when it keeps them all.
kept_rows <- function(data, na.action, arg = "data") {
  na.action <- check_na_action(na.action)
  if (is.null(na.action) || identical(na.action, na.pass)) {
    return(NULL)
  }
  table <- clean_table(data, arg)
  check_size(table, arg)
  if (identical(na.action, na.fail)) {
    return(check_complete(table, arg, "`na.action` is na.fail"))
  }
  rows <- if (identical(na.action, na.omit) || identical(na.action, na.exclude)) {
    which(complete.cases(table$columns))
  } else {
    apply_na_action(`colnames<-`(table_matrix(table), table$items), na.action)
  }
  if (length(rows) == 0L) {
    abort(
      "no_persons", "`na.action` drops every row of `", arg, "`. With `na.action = NULL` ",
      "all the answers that were given are used."
    )
  }
  if (!identical(rows, seq_len(table$persons))) rows
}

check_na_action <- function(na.action) {
  found <- na.action
  if (is.character(found) && length(found) == 1L && nzchar(found)) {
    found <- get0(found, globalenv(), mode = "function")
  }
  if (!is.null(na.action) && !is.function(found)) {
    abort_argument("na.action", "NULL, a function such as na.exclude, or its name", na.action)
  }
  found
}

# The rows of the double matrix `values` that the function `na.action` returns.
apply_na_action <- function(values, na.action) {
  rownames(values) <- seq_len(nrow(values))
  kept <- match.fun(na.action)(values)
  if (length(dim(kept)) == 2L) {
    rows <- match(rownames(kept), rownames(values))
    if (identical(as.double(as.matrix(kept)), as.double(values[rows, ]))) {
      return(rows)
    }
  }
  abort(
    "bad_argument", "`na.action` must return rows of the matrix it is given, unchanged and with ",
    "their names. To impute or recode answers, do so before the call."
  )
}

# `reason` (string) says why missing answers are refused.
check_complete <- function(table, arg, reason) {
  gaps <- vapply(seq_along(table$items), function(j) anyNA(column_of(table$columns, j)), NA)
  if (any(gaps)) {
    abort(
      "missing_answers", "`", arg, "` has missing values in ", name_items(table$items[gaps]),
      ", and ", reason, "."
    )
  }
}

complete_rows <- function(values) {
  if (anyNA(values)) values[complete.cases(values), , drop = FALSE] else values
}

# engine_patterns() of which items were answered: each distinct set of items is a *form*.
answer_forms <- function(codes) {
  engine_patterns(array(as.raw(as.logical(codes)), dim(codes)))
}
