# What is wrong or doubtful in response data. `table` is a cleaned and scanned table, `codebook`
# its codebook, and `arg` the name under which the user passed the data.

# Answers as a message shows them: text in quotes, numbers in full.
show_values <- function(values, ...) {
  if (is.character(values)) {
    enumerate(values, "\"", ...)
  } else {
    enumerate(vapply(values, format, "", digits = 15L, scientific = 8L), "", ...)
  }
}

# Stops with the text `...` about the first of `items` (character), and lists the others.
abort_items <- function(kind, arg, items, ...) {
  others <- if (length(items) > 1L) paste0(" The same goes for ", name_items(items[-1L]), ".")
  abort(kind, "In `", arg, "`, ", name_items(items[1L]), " ", ..., others)
}

# "item 'a' (3); item 'b' (2 and 4)", for a list `values` with an element for each of `items`.
show_item_values <- function(items, values) {
  shown <- seq_len(min(6L, length(items)))
  text <- paste0("item '", items[shown], "' (", vapply(values[shown], show_values, ""), ")")
  rest <- length(items) - length(shown)
  paste(c(text, if (rest > 0L) paste(rest, "more")), collapse = "; ")
}

# Shows those of `items` that have anything in the list `values`, if there are any, between the
# strings `before` and `after`. `signal` is warn() or inform().
report_item_values <- function(signal, kind, before, items, values, after) {
  odd <- lengths(values) > 0L
  if (any(odd)) signal(kind, before, show_item_values(items[odd], values[odd]), after)
}

# How to have a code read as a missing answer, as the end of a sentence.
no_answer_cure <- function() {
  if (caller_takes("na_codes")) "list it in `na_codes`" else "set it to NA"
}

check_size <- function(table, arg, least = 2L) {
  if (length(table$items) < least) {
    abort(
      "too_few_items", "`", arg, "` must have at least ", c("one item", "two items")[least],
      ", one in each column, but it has ", length(table$items),
      ". If it comes from a file, check the separator."
    )
  }
  if (table$persons == 0L) {
    abort("no_persons", "`", arg, "` has no rows.")
  }
}

check_finite <- function(table, arg) {
  if (!any(table$overflow) && all(is.finite(unlist(table$values)))) {
    return()
  }
  infinite <- lapply(seq_along(table$items), function(j) {
    values <- if (table$overflow[j]) column_of(table$columns, j) else table$values[[j]]
    values[is.infinite(values)]
  })
  bad <- lengths(infinite) > 0L
  if (any(bad)) {
    abort_items(
      "infinite_value", arg, table$items[bad], "holds ", infinite[bad][[1L]][1L],
      ", which is not an answer. Replace it with NA or with a code."
    )
  }
}

# `among_measurements` spares columns that may be continuous: those with fractions, and all of
# them unless most have far fewer values.
check_identifiers <- function(table, arg, among_measurements = FALSE) {
  distinct <- lengths(table$values)
  if (all(distinct < 10L)) {
    return()
  }
  answers <- vapply(table$counts, sum, 0)
  for (j in which(table$overflow)) {
    x <- unclass(column_of(table$columns, j))
    distinct[j] <- sum(!is.na(unique(x)))
    answers[j] <- sum(!is.na(x))
  }
  bad <- which(distinct >= 10L & distinct >= 0.9 * answers)
  if (among_measurements) {
    whole <- vapply(table$values[bad], function(x) all(x == round(x)), NA)
    bad <- bad[whole & distinct[bad] > 4 * median(distinct)]
  }
  if (length(bad)) {
    j <- bad[1L]
    abort_items(
      "identifier", arg, table$items[bad], "has ", distinct[j], " different values in ",
      format(answers[j], scientific = FALSE), " rows, such as ",
      show_values(held_values(table, j)[1:3]), ", so it looks like an identifier or a ",
      "measurement. Leave this column out."
    )
  }
}

check_category_limit <- function(table, arg) {
  if (any(table$overflow)) {
    abort_items(
      "too_many_categories", arg, table$items[table$overflow], "has more than ", max_categories,
      " different values, the most that an item can have. Group them, or leave this column out. ",
      "If they are imputed values among whole numbers, set them back to NA."
    )
  }
}

check_binary <- function(codebook, binary, arg,
                         cure = "Items with more categories need a model such as grm().") {
  bad <- which(binary & codebook$categories > 2L)
  if (length(bad)) {
    values <- codebook$values[[bad[1L]]]
    rarest <- values[which.min(codebook$counts[[bad[1L]]])]
    abort_items(
      "not_binary", arg, codebook$items[bad], "must be binary but has the ", length(values),
      " codes ", show_values(values), ", of which ", show_values(rarest), " is the rarest. ",
      "If a code is not an answer, ", no_answer_cure(), ". ", cure
    )
  }
}

check_variation <- function(codebook, arg) {
  idle <- codebook$categories < 2L
  if (sum(!idle) < 2L) {
    abort(
      "too_few_items", "At least two items of `", arg, "` must have answers that vary, but ",
      name_items(codebook$items[idle]), if (sum(idle) == 1L) " is" else " are",
      " constant or unanswered."
    )
  }
}

# `consequence` (string) is the sentence that says what becomes of such items.
report_idle_items <- function(codebook, consequence) {
  constant <- codebook$categories == 1L
  if (any(constant)) {
    warn(
      "constant_item", "Everyone gave the same answer to ",
      show_item_values(codebook$items[constant], codebook$values[constant]), ". ", consequence
    )
  }
  unanswered <- codebook$categories == 0L
  if (any(unanswered)) {
    items <- name_items(codebook$items[unanswered])
    warn("unanswered_item", "Nobody answered ", items, ". ", consequence)
  }
}

# Codes at least four steps away from the longest run of codes, if that run outnumbers them.
stray_codes <- function(values, counts) {
  steps <- diff(values)
  run <- cumsum(c(TRUE, steps >= 3.99 * min(steps)))
  core <- run == which.max(tabulate(run) + rowsum(counts, run) / (1 + sum(counts)))
  if (sum(core) >= sum(!core) && mean(steps[core[-1L] & diff(run) == 0L]) < 1.6 * min(steps)) {
    values[!core]
  }
}

# The holes in `values`: a few steps missing from an even scale, or the codes in between that
# another item has. `scales` lists the distinct sets of numeric codes in the data.
skipped_codes <- function(values, scales) {
  step <- min(diff(values))
  places <- (values - values[1L]) / step
  holes <- max(places) + 1 - length(values)
  if (holes > 0.5 && holes <= length(values) / 2 && all(abs(places - round(places)) < 1e-8)) {
    return(values[1L] + step * setdiff(seq_len(round(max(places))), round(places)))
  }
  wider <- unlist(Filter(function(scale) all(values %in% scale), scales))
  sort(setdiff(wider[wider > min(values) & wider < max(values)], values))
}

skipped_levels <- function(values, levels) {
  levels <- answer_levels(levels)
  used <- match(values, levels)
  levels[setdiff(min(used):max(used), used)]
}

# The items among `graded` (logical) whose codes are numbers that do not rise in steps of one.
uneven_items <- function(codebook, graded) {
  candidates <- which(graded & codebook$kinds == "number")
  owner <- rep(candidates, codebook$categories[candidates])
  unique(owner[-1L][diff(owner) == 0L & diff(as.double(unlist(codebook$values[candidates]))) != 1])
}

# Returns the stray codes, as a list over items.
report_stray_codes <- function(codebook, graded) {
  stray <- vector("list", length(codebook$items))
  uneven <- uneven_items(codebook, graded)
  stray[uneven] <- Map(stray_codes, codebook$values[uneven], codebook$counts[uneven])
  report_item_values(
    inform, "stray_code", "A code lies far from the others in ", codebook$items, stray,
    paste0(". It counts as an answer. If it means that none was given, ", no_answer_cure(), ".")
  )
  stray
}

report_skipped_categories <- function(codebook, graded, stray) {
  values <- codebook$values
  skipped <- vector("list", length(values))
  scales <- unique(values[codebook$kinds == "number"])
  for (j in uneven_items(codebook, graded)) {
    own <- setdiff(values[[j]], stray[[j]])
    if (length(own) > 1L) skipped[j] <- list(skipped_codes(own, scales))
  }
  factors <- graded & codebook$kinds == "factor" & codebook$categories > 1L
  factors <- factors & lengths(codebook$levels) > codebook$categories
  skipped[factors] <- Map(skipped_levels, values[factors], codebook$levels[factors])
  # A gap that cuts off one last code, as in 1 to 6 and 9, suggests that the code is no answer.
  cut_off <- vapply(which(lengths(skipped) > 0L & codebook$kinds == "number"), function(j) {
    min(sum(values[[j]] > max(skipped[[j]])), sum(values[[j]] < min(skipped[[j]]))) == 1L
  }, NA)
  report_item_values(
    inform, "skipped_category", "Nobody chose a category of ", codebook$items, skipped,
    paste0(
      ". It is dropped, and new data that have it cannot be scored until it is recoded.",
      if (any(cut_off)) {
        paste0(" If the code beyond the gap means no answer, ", no_answer_cure(), ".")
      },
      if (caller_takes("categories")) {
        " A partial credit or rating scale item keeps an empty category that is in `categories`."
      }
    )
  )
}
