# Scores multiple-choice answers against a key.

#' Score multiple-choice answers
#'
#' Compares each answer with its item's key.
#'
#' A key that nobody chose makes every answer to its item wrong, as happens in a small batch. It
#' gets a warning if 30 or more persons answered the item, and otherwise a message if it is no
#' item's answer or level.
#'
#' @param data A matrix or data frame of chosen options, with a column for each item: numbers,
#'   letters, words or factors. Missing answers are recognised as in [ltmrs-data].
#' @param correct A vector with the right option of each item, in the order of the columns or named
#'   after them. A list, or a table with a column for each item, can give an item several. Text is
#'   matched to the answers' labels. A number is a level position for a factor, a place in the
#'   alphabet for the letters A to E, and a place in alphabetical order for other words.
#' @return A numeric matrix shaped like `data`: 1 for right, 0 for wrong and `NA` for missing.
#' @examples
#' sheets <- data.frame(q1 = c("A", "C", "C", ""), q2 = c("B", "B", "D", "A"))
#' mult.choice(sheets, c("C", "B"))
#' mult.choice(sheets, list(q1 = "C", q2 = c("B", "D")))
#' @export
mult.choice <- function(data, correct) {
  table <- clean_table(data)
  key <- read_key(correct, table$items, "correct")
  check_size(table, "data", least = 1L)
  table <- scan_table(table)
  check_finite(table, "data")
  check_category_limit(table, "data")
  ranks <- key_ranks(key, table_codebook(table), "correct")
  right <- vapply(seq_along(key), function(j) {
    answers <- bare_vector(column_of(table$columns, j))
    replace(as.double(answers %in% table$values[[j]][ranks[[j]]]), is.na(answers), NA)
  }, numeric(table$persons))
  matrix(right, table$persons, dimnames = table_dimnames(data))
}
