# Long data (irt-data-long.R) on their way through the input layer, which sees each item's answers
# as a column of its own length.

# clean_table() for the list `answers` to `items`, which a number of `persons` gave.
ragged_table <- function(answers, items, persons, arg = "data", na_codes = NULL) {
  rows <- .set_row_names(persons)
  data <- structure(answers, names = items, class = "data.frame", row.names = rows)
  clean_table(data, arg, na_codes = na_codes)
}

# engine_scan() for columns of different lengths. `times` is NULL or says, for each column, how many
# answers each of its elements stands for.
scan_ragged <- function(columns, limit, times = NULL) {
  found <- lapply(columns, function(x) engine_scan(list(x), limit))
  field <- function(name) lapply(found, function(own) own[[name]][[1L]])
  values <- field("values")
  counts <- if (is.null(times)) {
    field("counts")
  } else {
    Map(function(x, own, n) sum_by(match(unclass(x), own), length(own), n), columns, values, times)
  }
  list(values = values, counts = counts, overflow = unlist(field("overflow")))
}

# scan_responses() for the persons `rows` (integer, or NULL for all) of `long`.
scan_long <- function(long, rows, na_codes) {
  own <- long_answers(long, rows)
  persons <- if (is.null(rows)) nrow(long) else length(rows)
  table <- ragged_table(own$answers, long$items, persons, na_codes = na_codes)
  check_size(table, "data")
  table <- scan_table(table, function(columns, limit) scan_ragged(columns, limit, long$times))
  pack <- function(x, values) as.raw(match(unclass(x), values, 0L))
  ranks <- Map(pack, table$columns, table$values)
  c(table, list(codes = join_columns(own$persons, ranks, persons)))
}

# For each of the persons `rows` of `long`: is every item answered that is `listed` (items by
# groups) for the person's `group` number?
long_complete <- function(long, rows, listed, group, na_codes) {
  own <- long_answers(long, rows)
  table <- ragged_table(own$answers, long$items, length(rows), na_codes = na_codes)
  given <- lapply(seq_along(long$items), function(j) {
    persons <- own$persons[[j]][!is.na(table$columns[[j]])]
    persons[listed[j, group[persons]]]
  })
  tabulate(as.integer(unlist(given)), length(rows)) == colSums(listed)[group]
}

# For the persons `rows` of `long`: whether `codebook` has all their answers (`known`), and the
# `codes` of those for whom it has.
long_left_out <- function(long, rows, codebook) {
  own <- long_answers(long_items(long, match_labels(codebook$items, long$items)), rows)
  ranks <- lapply(seq_along(own$answers), function(j) {
    if (length(own$answers[[j]])) tolerant_ranks(own$answers[[j]], pick_entries(codebook, j))
  })
  ranks <- as.integer(unlist(ranks))
  codes <- join_columns(own$persons, replace(ranks, is.na(ranks), 0L), length(rows))
  known <- tabulate(codes$person[is.na(ranks)], length(rows)) == 0L
  list(known = known, codes = codes[known, , drop = FALSE])
}

# recode_responses() for new long data. Only the answers to the `columns` of `codebook` are read.
recode_long <- function(long, codebook, columns) {
  column <- match_labels(long$items, codebook$items)
  if (anyNA(column)) {
    text <- paste0("The model does not have the ", name_items(long$items[is.na(column)]))
    if (all(is.na(column))) abort("wrong_items", text, ", nor any other item of `newdata`.")
    warn("unknown_items", text, ". Those answers in `newdata` are left out.")
  }
  columns <- sort(intersect(columns, column))
  long <- long_items(long, match(columns, column))
  na_codes <- codebook[["na_codes"]][columns]
  table <- ragged_table(long$answers, long$items, nrow(long), "newdata", na_codes)
  read <- lapply(seq_along(columns), function(k) {
    entry <- codebook_entry(codebook, columns[k])
    text <- is_text(long$answers, k)
    rank <- function(table, j) rank_column(table, j, entry, text, NULL, "newdata")
    # The error is raised again from the whole column, so that it names the row in the user's data.
    tryCatch(rank(table, k), ltmrs_unseen_code = function(error) {
      whole <- take_marked(long$answers[[k]], match(seq_along(long$owner), long$rows[[k]]))
      rank(ragged_table(list(whole), long$items[k], length(whole), "newdata", na_codes[k]), 1L)
    })
  })
  report_readings(read, pick_entries(codebook, columns), "newdata")
  persons <- replace(vector("list", length(codebook$items)), columns, long_answers(long)$persons)
  ranks <- lapply(read, function(own) as.raw(replace(own$ranks, is.na(own$ranks), 0L)))
  join_columns(persons, ranks, nrow(long))
}

# new_groups() for long data.
long_groups <- function(object, long, group) {
  if (length(group) > 1L) group <- long_variable(group, long, "group")
  named <- if (is.null(group)) object[["sample"]]$input$group_column else group
  new_groups(object, person_frame(long, if (is_column_name(named)) named), group)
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
