# Scores multiple-choice answers against a key.

# The option that the number `key` stands for among the words of `item` (a codebook entry): its
# position among the levels, or in the alphabetical order of text.
keyed_option <- function(key, item) {
  options <- if (item$kinds == "factor") answer_levels(item$levels) else sort(item$values)
  option <- options[match(key, seq_along(options))]
  own_number <- c(parse_numbers(option), match(tolower(option), letters))
  list(option = option, doubt = any(own_number != key, na.rm = TRUE) || anyNA(item$levels))
}

# The `rank` among the answers to `item` of its `key` (one value), and whether that is in `doubt`.
locate_key <- function(key, item) {
  by_position <- is.numeric(key) && is.character(item$values)
  keyed <- if (by_position) keyed_option(key, item) else list(option = key, doubt = FALSE)
  rank <- rank_text(as.character(keyed$option), item)
  if (is.na(rank) || rank == 0L) {
    abort_items(
      "unseen_code", "data", item$items, "never has the answer ",
      show_values(as.vector(key)), " that `correct` gives for it. Its answers are ",
      if (length(item$values)) show_values(item$values) else "all missing", "."
    )
  }
  list(rank = rank, doubt = keyed$doubt)
}

# `correct` as a list with one answer for each of `items`.
check_key <- function(correct, items) {
  key <- if (is.atomic(correct) || is.list(correct)) as.list(correct)
  if (length(key) != length(items) || !all(lengths(key) == 1L & vapply(key, is.atomic, NA))) {
    abort_argument("correct", paste("one answer for each of the", length(items), "items"), correct)
  }
  if (setequal(names(key), items) && !anyDuplicated(items)) key[items] else key
}

report_doubtful_keys <- function(codebook, ranks, doubt) {
  keys <- Map(`[`, codebook$values, ranks)
  if (any(doubt)) {
    warn(
      "level_positions", "Numbers in `correct` are read as positions among the answers, which ",
      "gives ", show_item_values(codebook$items[doubt], keys[doubt]),
      ". Give the key as text to leave no doubt."
    )
  }
  twins <- Map(function(x, key) x[tolower(x) == tolower(key) & x != key], codebook$values, keys)
  report_item_values(
    warn, "mixed_case", "Answers that differ from the key only in case are scored as wrong in ",
    codebook$items, twins, ". Use toupper() if they are right."
  )
}

#' Score multiple-choice answers
#'
#' Compares each answer with its item's key.
#'
#' @param data A matrix or data frame of chosen options, with a column for each item: numbers,
#'   letters, words or factors. Missing answers are recognised as in [ltmrs-data].
#' @param correct A vector or list with the right option of each item, in the order of the columns
#'   or named after them. Text is matched to the answers' labels. A number is a level position for
#'   a factor, and a place in alphabetical order for words. A key that nobody chose is an error.
#' @return A numeric matrix shaped like `data`: 1 for right, 0 for wrong and `NA` for missing.
#' @examples
#' sheets <- data.frame(q1 = c("A", "C", "C", ""), q2 = c("B", "B", "D", "A"))
#' mult.choice(sheets, c("C", "B"))
#' @export
mult.choice <- function(data, correct) {
  table <- clean_table(data)
  key <- check_key(correct, table$items)
  check_size(table, "data", least = 1L)
  table <- scan_table(table)
  check_finite(table, "data")
  check_category_limit(table, "data")
  codebook <- table_codebook(table)
  each <- seq_along(key)
  located <- lapply(each, function(j) locate_key(key[[j]], codebook_entry(codebook, j)))
  ranks <- vapply(located, `[[`, 0L, "rank")
  report_doubtful_keys(codebook, ranks, vapply(located, `[[`, NA, "doubt"))
  right <- vapply(each, function(j) {
    as.double(bare_vector(column_of(table$columns, j)) == table$values[[j]][ranks[j]])
  }, numeric(table$persons))
  matrix(right, table$persons, dimnames = table_dimnames(data))
}
