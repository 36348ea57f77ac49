# Preparing data for a fit: scoring multiple-choice answers and joining test forms.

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

# A test form as a cleaned table, with the names of its `rows`.
read_form <- function(data, arg) {
  form <- clean_table(data, arg)
  form$rows <- table_dimnames(data)[[1L]]
  form$columns <- lapply(seq_along(form$items), function(j) bare_vector(column_of(form$columns, j)))
  if (anyDuplicated(form$items)) {
    abort(
      "wrong_items", "`", arg, "` has more than one column for ",
      name_items(unique(form$items[duplicated(form$items)])), "."
    )
  }
  form
}

# `forms` with the columns of the cleaned table `anchors` in front of each, renamed where a form
# has an item of the same name.
add_anchors <- function(forms, anchors) {
  if (!anchors$named) {
    anchors$items <- paste0("AnchrItm", seq_along(anchors$items))
  }
  taken <- anchors$items %in% unlist(lapply(forms, `[[`, "items"))
  anchors$items[taken] <- paste0("AnchrItm.", anchors$items[taken])
  fields <- c("items", "columns", "kinds", "levels", "orders")
  lapply(forms, function(form) {
    if (form$persons != anchors$persons) {
      abort(
        "bad_argument", "`AnchoringItems` has ", anchors$persons, " rows but a form has ",
        form$persons, ". Each form needs one row for each row of the anchors."
      )
    }
    form[fields] <- Map(c, anchors[fields], form[fields])
    form$rows <- if (is.null(anchors$rows)) form$rows else anchors$rows
    form
  })
}

# One item's answers in all `forms`, end to end. Labels are matched, not level positions. They stay
# a factor if every form has one and the levels of one form contain the others' in their order.
stack_item <- function(item, forms) {
  parts <- lapply(forms, function(form) {
    j <- match(item, form$items)
    if (is.na(j) || all(is.na(form$columns[[j]]))) {
      return(list(answers = rep(NA, form$persons)))
    }
    list(
      answers = held_values(form, j, form$columns[[j]]), kind = form$kinds[j],
      levels = answer_levels(form$levels[[j]]), chosen = form$orders[j] == "given"
    )
  })
  answers <- unlist(lapply(parts, `[[`, "answers"), use.names = FALSE)
  parts <- Filter(function(part) !is.null(part$kind), parts)
  levels <- lapply(parts, `[[`, "levels")
  widest <- which.max(lengths(levels))
  nested <- vapply(parts, function(part) {
    part$kind == "factor" && identical(intersect(levels[[widest]], part$levels), part$levels)
  }, NA)
  if (length(parts) && all(nested)) {
    factor(answers, levels[[widest]], ordered = parts[[widest]]$chosen)
  } else {
    answers
  }
}

read_forms <- function(forms) {
  if (!is.list(forms) || is.data.frame(forms) || length(forms) == 0L) {
    abort_argument("DataList", "a list of matrices or data frames", forms)
  }
  lapply(seq_along(forms), function(i) {
    arg <- paste0("DataList[[", i, "]]")
    form <- read_form(forms[[i]], arg)
    if (!form$named) {
      abort("wrong_items", "`", arg, "` needs column names, by which its items are matched.")
    }
    form
  })
}

#' Join test forms for concurrent calibration
#'
#' Stacks the answers to several forms of a test into one matrix, matching items by name. Fitting
#' a model to it puts all the items on one scale.
#'
#' @param DataList A list of matrices or data frames with column names, one for each form; see
#'   [ltmrs-data]. Factors and words are matched across forms by label and then numbered in order.
#' @param AnchoringItems `NULL`, or a matrix or data frame of anchor items to put in front of every
#'   form. Each form must then have as many rows as it has.
#' @return A numeric matrix with the persons of each form in turn, and `NA` for the items that they
#'   were not given. Columns with fewer missing values come first. The attribute `items` is `" *"`
#'   for the anchors, or without anchors for the items common to all forms, and `""` for the rest;
#'   the attribute `anchoring` says whether there were anchors.
#' @examples
#' spring <- LSAT[seq(1, 999, by = 2), 1:4]
#' autumn <- LSAT[seq(2, 1000, by = 2), 2:5]
#' joined <- testEquatingData(list(spring, autumn))
#' joined[c(300, 800), ]
#' @export
testEquatingData <- function(DataList, AnchoringItems = NULL) {
  forms <- read_forms(DataList)
  anchoring <- !is.null(AnchoringItems)
  if (anchoring) {
    forms <- add_anchors(forms, read_form(AnchoringItems, "AnchoringItems"))
  }
  given <- lapply(forms, `[[`, "items")
  items <- unique(unlist(given))
  links <- if (anchoring) items[seq_len(ncol(AnchoringItems))] else Reduce(intersect, given)
  stacked <- list2DF(lapply(setNames(items, items), stack_item, forms))
  values <- response_values(stacked, "DataList")
  rows <- unlist(lapply(forms, `[[`, "rows"))
  if (length(rows) == nrow(values)) {
    rownames(values) <- rows
  }
  values <- values[, order(colSums(is.na(values))), drop = FALSE]
  structure(values, items = ifelse(colnames(values) %in% links, " *", ""), anchoring = anchoring)
}
