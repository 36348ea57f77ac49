# Who is in the estimation sample, and with what weight. A *sample* is a list of:
#   codes, codebook   the answers of the rows used (responses.R, irt-data-codes.R)
#   rows, input_rows  the numbers of those rows in the data, and how many the data had
#   group, groups     each person's group number, and the labels; NULL without groups
#   weights, weight_type   positive numbers and their meaning; NULL without weights
#   cluster           each person's cluster number, or NULL
#   blank             the positions of the persons who gave no answer, and so count for nothing
#   counts            see category_counts(); frequency weights are counted
#   input             what is kept of the data to score all its rows (irt-data-persons.R)

# Those of `rows` in which every item of the person's group is answered.
listwise_rows <- function(answers, rows, blocks, group, coding) {
  na_codes <- coding_of(coding, "na_codes", item_names(answers))
  numbered <- number_groups(group[rows])
  # These rows may be a shard, without some group that a block names.
  named <- if (!is.null(group)) unlist(lapply(blocks, `[[`, "group"))
  absent <- unique(named[is.na(match_labels(named, numbered$groups))])
  listed <- listed_items(blocks, item_names(answers), c(numbered$groups, absent))
  if (is_long(answers)) {
    group <- if (is.null(group)) rep(1L, length(rows)) else numbered$group
    return(rows[long_complete(answers, rows, listed, group, na_codes)])
  }
  table <- clean_table(answers, na_codes = na_codes)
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
    rows <- listwise_rows(answers, rows, blocks, persons$group, coding)
  }
  if (length(rows) == 0L && nrow(data) > 0L) {
    abort("no_persons", "No row of `data` is left after `subset`, `listwise` and the weights.")
  }
  some <- if (length(rows) < nrow(data)) rows
  persons <- lapply(persons, take_rows, some)
  sample <- c(
    list(rows = rows, input_rows = nrow(data), weights = persons$weights),
    list(weight_type = if (!is.null(persons$weights)) weight_type),
    number_groups(persons$group), list(cluster = number_distinct(persons$cluster))
  )
  sample <- c(irt_responses(answers, blocks, some, coding, frequencies(sample)), sample)
  sample$codes <- without_unlisted(sample, blocks)
  count_sample(sample)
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
