# Whether the order of categories that are words can be trusted. `table` is a cleaned and scanned
# table, and `ordered` (logical) marks the items whose order matters.

# Do labels such as "1 never", "(0,5]", "level 2" or "<1", "1-2", ">2" state their own order?
is_numbered <- function(words) {
  stems <- sub("^[<>]=? ?", "", sub("-?[0-9].*", "", words))
  numbers <- as.numeric(regmatches(words, regexpr("-?[0-9]+([.][0-9]+)?", words)))
  if (length(numbers) < length(words) || length(unique(chartr("[", "(", stems))) > 1L) {
    return(FALSE)
  }
  side <- startsWith(words, ">") - startsWith(words, "<")
  all(diff(numbers) > 0 | (diff(numbers) == 0 & diff(side) > 0))
}

# Common scales, lowest first, whose words happen to rise with the alphabet.
word_scales <- list(
  c("absent", "mild", "moderate", "severe", "very severe"),
  c("never", "occasionally", "often", "usually", "very often"),
  c("almost never", "rarely", "seldom", "sometimes", "usually", "very often"),
  c("never", "rarely", "seldom", "sometimes", "usually", "very often"),
  c("no", "not sure", "partially", "partly", "sometimes", "somewhat", "unsure", "yes"),
  c("not at all", "slightly", "somewhat", "very", "very much"),
  c("not true", "somewhat true", "very true"),
  c("bad", "fair", "good", "very good"),
  c("low", "medium", "moderate", "very high"),
  c("i", "ii", "iii", "iv", "v", "vi", "vii", "viii"),
  c("-", "+", "++", "+++", "++++")
)

follows_scale <- function(words) {
  follows <- function(scale) isFALSE(is.unsorted(match(tolower(words), scale), strictly = TRUE))
  any(vapply(word_scales, follows, NA))
}

# How far the alphabetical order of item `j` can be trusted: "stated" by its labels, "assumed",
# "reversed" against the meaning of two words, or "none".
judge_word_order <- function(j, table) {
  words <- held_values(table, j)
  if (length(words) < 2L || is_word_pair(words) ||
        identical(numbered_order(words), seq_along(words))) {
    "stated"
  } else if (table$kinds[j] == "factor") {
    judge_level_order(words)
  } else {
    if (length(words) == 2L) "assumed" else "none"
  }
}

judge_level_order <- function(words) {
  if (is_word_pair(rev(words))) {
    "reversed"
  } else if (length(words) == 2L || is_numbered(words) || follows_scale(words)) {
    "stated"
  } else {
    if (all(grepl("^[[:alpha:]]$", words))) "assumed" else "none"
  }
}

# The table's `orders`, with the result of judge_word_order() in place of "alphabet" for the items
# that are `ordered`.
word_orders <- function(table, ordered) {
  orders <- table$orders
  for (j in which(ordered & orders == "alphabet")) orders[j] <- judge_word_order(j, table)
  orders
}

check_word_order <- function(table, ordered, arg) {
  bad <- word_orders(table, ordered) == "none"
  if (!any(bad)) {
    return()
  }
  words <- held_values(table, which(bad)[1L])
  text <- words[is.na(parse_numbers(words))]
  trouble <- if (length(text) <= length(words) / 2) {
    c(
      "has ", show_values(text), " among its numbers. Replace such text with a number or, if it ",
      "means no answer, ", no_answer_cure(), ". Remove any rows of headings (see `na.strings` and ",
      "`skip` in read.csv())."
    )
  } else {
    c(
      "has the answers ", show_values(words), ", which have no order but the alphabet's. ",
      "State their order ", if (caller_takes("categories")) "in `categories` or ",
      "with ordered(x, levels = ), or leave out a column that is not an item. ",
      "If a label means no answer, ", no_answer_cure(), ".",
      if (all(nchar(words) == 1L) && caller_takes("key")) " Multiple-choice options need a `key`."
    )
  }
  abort_items("unordered_words", arg, table$items[bad], paste(trouble, collapse = ""))
}

report_assumed_order <- function(table, ordered) {
  if (all(table$orders == "given")) {
    return()
  }
  orders <- word_orders(table, ordered)
  tell <- function(signal, kind, picked, how) {
    picked <- which(picked & ordered)
    if (length(picked)) {
      signal(
        kind, "Answers are ranked ", how, ", lowest first, in ",
        show_item_values(table$items[picked], lapply(picked, held_values, table = table)),
        ". State the order you mean with ordered(x, levels = )."
      )
    }
  }
  tell(warn, "reversed_levels", orders == "reversed", "by their levels, against their meaning")
  tell(inform, "assumed_order", orders == "assumed", "alphabetically")
  tell(inform, "assumed_order", orders == "resorted", "as numbers and not by their levels")
}
