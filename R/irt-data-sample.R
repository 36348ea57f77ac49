# Who is in the estimation sample, and with what weight. A *sample* is a list of:
#   codes, codebook   the answers of the rows used (responses.R, irt-data-codes.R)
#   rows, input_rows  the numbers of those rows in the data, and how many the data had
#   group, groups     each person's group number, and the labels; NULL without groups
#   weights, weight_type   positive numbers and their meaning; NULL without weights
#   cluster           each person's cluster number, or NULL
#   blank             the positions of the persons who gave no answer, and so count for nothing
#   counts            see category_counts(); frequency weights are counted
#   input             what is kept of the data to score all its rows (irt-data-persons.R)

# `x` (a vector, the name of a column of `data`, or NULL) as a vector with an element for each row.
person_variable <- function(x, data, arg) {
  if (is_long(data)) {
    x <- long_variable(x, data, arg)
  } else if (is_column_name(x)) {
    x <- column_of(data, named_column(item_names(data), x, arg))
  }
  usable <- typeof(x) %in% c("logical", "integer", "double", "character") && length(x) == nrow(data)
  if (!is.null(x) && !usable) {
    wanted <- paste("a column's name, or a vector of values for the", nrow(data), "rows")
    if (is_long(data)) wanted <- "a column's name, or a vector with a value for each person or row"
    abort_argument(arg, wanted, x)
  }
  if (is.null(attr(x, "na_values")) && is.null(attr(x, "na_range"))) {
    return(x)
  }
  drop_user_missing(bare_vector(x), attributes(x))
}

# The position among `names` of the column `name`, which the argument `arg` gave.
named_column <- function(names, name, arg) {
  found <- which(names == name)
  if (length(found) != 1L) {
    abort(
      "bad_argument", "`", arg, "` names the column '", name, "', but `data` has ",
      if (length(found)) "more than one" else "none", " of that name."
    )
  }
  found
}

is_column_name <- function(x) {
  is.character(x) && length(x) == 1L && !is.na(x)
}

# Values of a grouping variable as the text that labels them.
group_text <- function(x) {
  if (is.numeric(x)) sprintf("%.15g", as.double(bare_vector(x))) else as.character(x)
}

# Which elements of a person variable are missing; blank text is.
is_missing <- function(x) {
  if (is.factor(x)) {
    is.na(x) | levels(x)[x] %in% c(NA, "")
  } else if (is.character(x)) {
    is.na(x) | !nzchar(x)
  } else {
    is.na(x)
  }
}

# Each person's `group` number and the labels `groups`, in the order of levels or values.
number_groups <- function(x) {
  if (is.null(x)) {
    return(list(group = NULL, groups = NULL))
  }
  keys <- bare_vector(x)
  distinct <- sort(unique(keys), method = "radix")
  labels <- group_text(x[match(distinct, keys)])
  groups <- unique(labels)
  if (length(groups) > max(2, length(x) / 2)) {
    abort(
      "bad_argument", "`group` has ", length(groups), " different values in ", length(x), " rows, ",
      "so it looks like an identifier or a measurement."
    )
  }
  list(group = match(labels, groups)[match(keys, distinct)], groups = groups)
}

check_weights <- function(weights, type) {
  if (!is.numeric(weights)) {
    abort_argument("weights", "numbers", weights)
  }
  weights <- as.double(bare_vector(weights))
  refuse <- function(bad, wanted, cure = NULL) {
    row <- which(bad)[1L]
    if (!is.na(row)) {
      abort("bad_weights", wanted, ", but that of row ", row, " is ", weights[row], ".", cure)
    }
  }
  refuse(weights < 0 | weights == Inf, "Weights must be finite and not negative")
  if (type == "frequency") {
    refuse(
      abs(weights - round(weights)) > 1e-8, "Frequency weights must be whole numbers",
      " For other weights set `weight_type` to \"sampling\" or \"importance\"."
    )
    weights <- round(weights)
  }
  weights
}

# The numbers of the rows that `subset` (NULL, logical, or row numbers) picks from `count` rows.
subset_rows <- function(subset, count) {
  if (is.null(subset)) {
    return(seq_len(count))
  }
  if (is.logical(subset) && length(subset) == count) {
    return(which(unname(subset)))
  }
  numbers <- is.numeric(subset) && all(abs(subset) %in% seq_len(count)) &&
    length(unique(sign(subset))) < 2L && !anyDuplicated(subset)
  if (!numbers) {
    wanted <- paste("TRUE or FALSE for each of the", count, "rows, or distinct row numbers")
    abort_argument("subset", wanted, subset)
  }
  sort(seq_len(count)[subset])
}

# `rows` without those that have no weight, or lack one of the `persons`' variables (a named list).
usable_rows <- function(rows, persons) {
  for (name in names(persons)[lengths(persons) > 0L]) {
    lost <- is_missing(persons[[name]])[rows]
    if (any(lost)) {
      warn(
        "dropped_rows", "`", name, "` is missing in ", sum(lost), " of ", length(rows),
        " rows (first in row ", rows[lost][1L], "), which are left out."
      )
      rows <- rows[!lost]
    }
  }
  weightless <- persons$weights[rows] == 0
  if (any(weightless)) rows[!weightless] else rows
}

# Those of `rows` in which every item of the person's group is answered.
listwise_rows <- function(answers, rows, blocks, group) {
  numbered <- number_groups(group[rows])
  # These rows may be a shard, without some group that a block names.
  named <- if (!is.null(group)) unlist(lapply(blocks, `[[`, "group"))
  listed <- listed_items(blocks, item_names(answers), union(numbered$groups, named))
  if (is_long(answers)) {
    group <- if (is.null(group)) rep(1L, length(rows)) else numbered$group
    return(rows[long_complete(answers, rows, listed, group)])
  }
  table <- clean_table(answers)
  complete <- rep(TRUE, length(rows))
  for (j in seq_along(table$items)) {
    gaps <- which(is.na(column_of(table$columns, j))[rows])
    complete[if (all(listed[j, ])) gaps else gaps[listed[j, numbered$group[gaps]]]] <- FALSE
  }
  rows[complete]
}

# The columns of `data` that `blocks` name. A data frame's are not copied.
item_columns <- function(data, blocks) {
  columns <- item_names(data)
  wanted <- which(columns %in% block_items(blocks))
  if (length(wanted) == length(columns)) {
    return(data)
  }
  if (is_long(data)) {
    return(long_items(data, wanted))
  }
  if (is.matrix(data)) {
    return(`colnames<-`(data[, wanted, drop = FALSE], columns[wanted]))
  }
  list2DF(setNames(.subset(data, wanted), columns[wanted]), nrow(data))
}

# `persons` is a list of `group`, `weights` and `cluster`, each NULL or as long as `data`, and
# `rows` are the candidates. `coding` is passed to irt_responses().
read_sample <- function(data, blocks, persons, weight_type, rows, listwise, coding) {
  answers <- item_columns(data, blocks)
  rows <- usable_rows(rows, persons)
  if (listwise && length(rows)) {
    rows <- listwise_rows(answers, rows, blocks, persons$group)
  }
  if (length(rows) == 0L && nrow(data) > 0L) {
    abort("no_persons", "No row of `data` is left after `subset`, `listwise` and the weights.")
  }
  some <- if (length(rows) < nrow(data)) rows
  persons <- lapply(persons, take_rows, some)
  sample <- c(
    list(rows = rows, input_rows = nrow(data), weights = persons$weights),
    list(weight_type = if (!is.null(persons$weights)) weight_type),
    number_groups(persons$group), list(cluster = number_clusters(persons$cluster))
  )
  sample <- c(irt_responses(answers, blocks, some, coding, frequencies(sample)), sample)
  sample$codes <- without_unlisted(sample, blocks)
  count_sample(sample)
}

number_clusters <- function(x) {
  if (!is.null(x)) match(unclass(x), unique(unclass(x)))
}

# The weights of `sample` if they stand for repeated rows, else NULL.
frequencies <- function(sample) {
  if (identical(sample$weight_type, "frequency")) sample$weights
}

# The codes without the answers that a group gave to items which no block lists for it.
without_unlisted <- function(sample, blocks) {
  bytes <- code_bytes(sample$codes)
  listed <- listed_items(blocks, sample$codebook$items, sample$groups)
  ignored <- integer()
  for (j in which(rowSums(!listed) > 0L)) {
    cells <- column_cells(sample$codes, j, sample$group, !listed[j, ])
    if (any(bytes[cells] != as.raw(0L))) {
      bytes[cells] <- as.raw(0L)
      ignored <- c(ignored, j)
    }
  }
  if (length(ignored)) {
    inform(
      "ignored_answers", "Some answers to ", name_items(sample$codebook$items[ignored]),
      " come from a group for which no block lists the item. They are left out."
    )
  }
  with_bytes(sample$codes, bytes)
}

# `sample` with `counts` and `blank`, which follow from its other fields.
count_sample <- function(sample) {
  plain <- is.null(sample$group) && is.null(frequencies(sample))
  sample$counts <- if (plain) {
    counts <- sample$codebook$counts
    cbind(as.double(unlist(replace(counts, lengths(counts) == 0L, 0))))
  } else {
    category_counts(sample, frequencies(sample))
  }
  sample$blank <- blank_rows(sample)
  silent <- colSums(sample$counts) == 0
  if (any(silent)) {
    abort("no_persons", "Nobody in group ", enumerate(sample$groups[silent]), " answered an item.")
  }
  sample
}

# The sum of `weights` (or the persons, for NULL) in each category of each column, end to end, by
# groups. An unanswered column has one empty category.
category_counts <- function(sample, weights) {
  categories <- pmax(sample$codebook$categories, 1L)
  if (has_long_form(sample$codes)) {
    return(long_counts(sample, weights, sum(categories)))
  }
  count <- function(codes, weights) {
    unlist(engine_cross_counts(codes, categories, cbind(seq_along(categories)), weights))
  }
  if (is.null(sample$group)) {
    return(cbind(count(sample$codes, weights)))
  }
  members <- unname(split(seq_along(sample$group), factor(sample$group, seq_along(sample$groups))))
  vapply(members, function(rows) {
    count(sample$codes[rows, , drop = FALSE], weights[rows])
  }, numeric(sum(categories)))
}

# category_counts() for long codes, with `size` rows.
long_counts <- function(sample, weights, size) {
  codes <- sample$codes
  cell <- (first_cells(sample$codebook) - 1L)[codes$column] + as.integer(codes$code)
  if (!is.null(sample$group)) cell <- cell + (size * (sample$group - 1L))[codes$person]
  cell[codes$code == as.raw(0L)] <- NA
  matrix(sum_by(cell, size * max(1L, length(sample$groups)), weights[codes$person]), size)
}

# The sum of `weights`, or for NULL the count, for each of the numbers 1 to `size` in `index`
# (integer, perhaps NA).
sum_by <- function(index, size, weights = NULL) {
  sums <- as.double(tabulate(index, size))
  if (is.null(weights) || !any(sums > 0)) {
    return(sums)
  }
  if (anyNA(index)) index[is.na(index)] <- size + 1L
  replace(sums, sums > 0, rowsum(as.double(weights), index)[seq_len(sum(sums > 0))])
}

# The row of category_counts() at which each column of `codebook` begins.
first_cells <- function(codebook) {
  categories <- pmax(codebook$categories, 1L)
  cumsum(categories) - categories + 1L
}

# The number of answers, columns by groups.
answer_counts <- function(sample) {
  categories <- pmax(sample$codebook$categories, 1L)
  unname(rowsum(sample$counts, rep(seq_along(categories), categories), reorder = FALSE))
}

blank_rows <- function(sample) {
  codes <- sample$codes
  varying <- which(sample$codebook$categories > 1L)
  everyone <- if (is.null(frequencies(sample))) nrow(codes) else sum(sample$weights)
  if (any(rowSums(answer_counts(sample))[varying] == everyone)) {
    return(integer())
  }
  blank_persons(codes, varying)
}

# The positions of the persons who gave an answer.
answering <- function(sample) {
  everyone <- seq_len(nrow(sample$codes))
  if (length(sample$blank)) everyone[-sample$blank] else everyone
}

# The number of the data's rows that count for nothing.
unused_rows <- function(sample) {
  sample$input_rows - if (is_remote(sample$codes)) sample$totals$rows else length(answering(sample))
}

# The number of persons who gave an answer, in each group.
group_sizes <- function(sample) {
  if (is_remote(sample$codes)) {
    return(sample$totals$sizes)
  }
  rows <- answering(sample)
  counts <- frequencies(sample)[rows]
  if (is.null(sample$group)) {
    return(if (is.null(counts)) length(rows) else sum(counts))
  }
  group <- sample$group[rows]
  size <- length(sample$groups)
  sizes <- if (is.null(counts)) tabulate(group, size) else sum_by(group, size, counts)
  setNames(sizes, sample$groups)
}
