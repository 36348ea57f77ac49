# Joins test forms that share items into one table.

# A test form as a cleaned table, with the names of its `row_names`.
read_form <- function(data, arg) {
  form <- clean_table(data, arg)
  form$row_names <- table_dimnames(data)[[1L]]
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
    form$row_names <- if (is.null(anchors$row_names)) form$row_names else anchors$row_names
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
  if (!is.list(forms) || inherits(forms, c("data.frame", "irt_model")) || length(forms) == 0L) {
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
  row_names <- unlist(lapply(forms, `[[`, "row_names"))
  if (length(row_names) == nrow(values)) {
    rownames(values) <- row_names
  }
  values <- values[, order(colSums(is.na(values))), drop = FALSE]
  structure(values, items = ifelse(colnames(values) %in% links, " *", ""), anchoring = anchoring)
}
