# The persons that a model is applied to: all rows of the data it was fitted to, or new ones.
#
# *Persons* are list(codes, group, rows, input_rows, names): as in a sample (irt-data-sample.R), the
# answers and group numbers of the `rows` that can be scored, and the data's row `names` or NULL.
# Those of long data also have the `id` of irt-data-long.R.

# What a sample keeps of `data` so that each of its rows can be scored: the row `names`, the name of
# the `group_column`, and the `rows`, `codes` and `group` labels of the persons who were left out.
# `group` is irt()'s argument, and `values` its value for each row.
describe_input <- function(data, sample, group = NULL, values = NULL) {
  input <- list(names = row_labels(data), group_column = if (is_column_name(group)) group)
  input$id <- person_ids(data)
  if (length(sample$rows) == sample$input_rows) {
    return(input)
  }
  rows <- seq_len(sample$input_rows)[-sample$rows]
  read <- known_codes(data, rows, sample$codebook)
  rows <- rows[read$known]
  c(input, list(
    rows = rows, codes = read$codes,
    group = if (!is.null(group)) group_text(values[rows])
  ))
}

# The codes of a list of `answers` to each item of `codebook`, or NULL if it lacks any of them.
quiet_codes <- function(answers, codebook) {
  table <- list2DF(setNames(answers, codebook$items))
  tryCatch(suppressWarnings(recode_responses(table, codebook)), ltmrs_error = function(error) NULL)
}

# The ranks of the answers `x` under a `codebook` of one item: 0 if missing, NA if it lacks them.
tolerant_ranks <- function(x, codebook) {
  ranks <- function(answers) as.integer(quiet_codes(list(answers), codebook))
  first <- which(!duplicated(x))
  found <- ranks(x[first])
  if (length(found) == 0L) {
    tried <- utils::head(first, 2L * max_categories)
    found <- vapply(tried, function(row) c(ranks(x[row]), NA_integer_)[1L], 0L)
  }
  found[match(bare_vector(x), bare_vector(x[first]))]
}

# The codebook of the `columns` (integer) alone.
pick_entries <- function(codebook, columns) {
  fields <- setdiff(names(codebook), c("named", "literal"))
  replace(codebook, fields, lapply(codebook[fields], `[`, columns))
}

# The persons for the user's `newdata` and `group`. Only the answers in `columns` count.
read_scored <- function(object, newdata, group = NULL, columns = chosen_columns(object, NULL)) {
  if (is.null(newdata)) {
    if (!is.null(group)) abort("bad_argument", "`group` describes `newdata`, which is not given.")
    persons <- input_persons(object)
  } else {
    persons <- new_persons(object, as_newdata(newdata), group, columns)
  }
  unused <- setdiff(object$model$items$column, columns)
  if (length(unused)) persons$codes[, unused] <- as.raw(0L)
  persons
}

input_persons <- function(fit) {
  sample <- fit[["sample"]]
  if (is.null(sample)) {
    abort("no_data", "A model made from a table has no data of its own. Give `newdata`.")
  }
  if (is.null(local_codes(sample$codes))) abort_remote()
  persons <- list(
    codes = sample$codes, group = sample[["group"]], rows = sample$rows,
    input_rows = sample$input_rows, names = sample[["input"]]$names, id = sample[["input"]]$id
  )
  if (length(sample$rows) == sample$input_rows) {
    return(persons)
  }
  others <- placed_persons(fit, sample[["input"]])
  persons$codes <- rbind(persons$codes, others$codes)
  persons$group <- c(persons$group, others$group)
  persons$rows <- c(persons$rows, others$rows)
  report_unscored(persons, "were left out of the fit, and have no group or an answer that it lacks")
}

# Those of the left-out persons in `input` (see describe_input()) whose group and answers `fit` has.
placed_persons <- function(fit, input) {
  if (is.null(input[["codes"]])) {
    return(NULL)
  }
  group <- if (!is.null(fit$groups)) match(input[["group"]], fit$groups)[seq_along(input$rows)]
  placed <- if (is.null(group)) rep(TRUE, length(input$rows)) else !is.na(group)
  for (i in which(!is.na(fit$items$group))) {
    ranks <- as.integer(input$codes[, fit$model$items$column[i]])
    placed[group %in% fit$items$group[i] & !ranks %in% c(0L, fit$items$ranks[[i]])] <- FALSE
  }
  codes <- input$codes[placed, , drop = FALSE]
  list(codes = codes, group = group[placed], rows = input$rows[placed])
}

report_unscored <- function(persons, reason) {
  lost <- setdiff(seq_len(persons$input_rows), persons$rows)
  if (length(lost)) {
    warn(
      "unscored_rows", "The results are NA in ", length(lost), " of ", persons$input_rows,
      " rows (first in row ", lost[1L], "), which ", reason, "."
    )
  }
  persons
}

new_persons <- function(object, data, group, columns) {
  persons <- list(
    codes = new_codes(data, object$codebook, columns), group = new_groups(data, object, group),
    rows = seq_len(nrow(data)), input_rows = nrow(data), names = row_labels(data),
    id = person_ids(data)
  )
  if (!anyNA(persons$group)) {
    return(persons)
  }
  persons$rows <- which(!is.na(persons$group))
  persons$codes <- persons$codes[persons$rows, , drop = FALSE]
  persons$group <- persons$group[persons$rows]
  report_unscored(persons, "have no group")
}

# `group` (a column's name, one value, or a value for each row) for each row of `data`.
row_groups <- function(group, data) {
  if (is_column_name(group) && group %in% colnames(data)) {
    group <- column_of(data, match(group, colnames(data)))
  }
  if (is.atomic(group) && length(group) == 1L) group <- rep(group, nrow(data))
  # A factor cannot be taken for a column's name.
  if (is.character(group)) group <- factor(group)
  person_variable(group, data, "group")
}

# The numbers of the groups with the values `x`; NA where it is missing.
group_numbers <- function(object, x) {
  keys <- bare_vector(x)
  distinct <- x[!duplicated(keys)]
  labels <- group_text(distinct)
  numbers <- match_labels(labels, object$groups)
  unknown <- is.na(numbers) & !is_missing(distinct)
  if (any(unknown)) {
    abort(
      "unseen_group", "`group` has ", enumerate(labels[unknown]), ", but the groups of the model ",
      "are ", enumerate(object$groups), "."
    )
  }
  numbers[number_distinct(keys)]
}

# `x`, a matrix or data frame with a row for each of `persons`, with one for each row of their data.
by_input_row <- function(x, persons) {
  if (length(persons$rows) < persons$input_rows || is.unsorted(persons$rows)) {
    x <- x[match(seq_len(persons$input_rows), persons$rows), , drop = FALSE]
  }
  if (!is.null(persons$names) || is.data.frame(x)) rownames(x) <- persons$names
  x
}

# The data frame `x`, with a row for each of `persons`, after their identifiers if they have any.
with_identifiers <- function(x, persons) {
  id <- persons[["id"]]
  if (is.null(id)) {
    return(x)
  }
  names(id) <- make.unique(c(names(x), names(id)))[ncol(x) + 1L]
  list2DF(c(id, x), nrow(x))
}
