# Codes that are probably not what the model will take them for. They are pointed out, with the
# cure, and kept. The checks that compare a person's answers are in responses-persons.R.

# Reports the doubtful codes in `read`, a list of `codes` and their `codebook`. `graded` marks the
# items whose codes should form a scale, and `declared` the others whose categories the user has
# stated; both are logical. `weights` are frequencies, or NULL.
report_doubtful_codes <- function(read, graded, weights = NULL, declared = FALSE) {
  codebook <- read$codebook
  wide <- report_wide_items(codebook, declared)
  broken <- report_fractions(codebook, graded & !wide)
  graded <- graded & !wide & !broken
  stray <- report_false_codes(read, graded, weights)
  report_skipped_categories(codebook, graded, stray)
}

# Reports the codes of the `graded` items that seem not to belong to their scale, and returns them
# as a list over items. Of two stacked codings, all codes are returned.
report_false_codes <- function(read, graded, weights = NULL) {
  codebook <- read$codebook
  open <- graded & codebook$categories > 2L
  if (!any(open)) {
    return(NULL)
  }
  seen <- spread_ranks(read$codes, weights)
  if (report_stacked_codings(codebook, seen, open)) {
    return(codebook$values)
  }
  stray <- report_no_answer_labels(codebook, open, report_stray_codes(codebook, open))
  report_unextreme_codes(codebook, seen, open, stray)
}

# A column with far more categories than the rest, such as an age or a total, is seldom an item. It
# has nine or more, and either 2.5 times as many as the next column down, with two thirds of the
# columns below it, or over 20 and three times the median. Returns which columns those are.
report_wide_items <- function(codebook, declared) {
  sizes <- codebook$categories
  if (all(sizes < 9L)) {
    return(FALSE)
  }
  sorted <- sort(sizes[sizes > 1L])
  below <- c(Inf, sorted[-length(sorted)])
  leaps <- sorted >= 9L & sorted > 2.5 * below & 3 * (seq_along(sorted) - 1) >= 2 * length(sorted)
  wide <- !declared & (sizes >= min(sorted[leaps], Inf) | sizes > max(20, 3 * median(sorted)))
  report_item_values(
    inform, "many_categories",
    paste0("The usual number of categories is ", round(median(sorted)), ", but it is far more in "),
    codebook$items[wide], as.list(sizes[wide]),
    paste0(
      ". Leave out a column that is not an item, such as an age or a total.",
      if (caller_takes("categories")) " If it is an item, state its scale in `categories`."
    )
  )
  wide
}

# The fractions among an item's `values`, if most answers (`counts`) are whole numbers. Partial
# credit in halves, thirds and so on is a scale if at least half of those steps are used.
odd_fractions <- function(values, counts) {
  whole <- abs(values - round(values)) < 1e-8
  if (all(whole) || sum(whole) < 2L || sum(counts[whole]) <= sum(counts[!whole])) {
    return(NULL)
  }
  is_scale <- function(parts) {
    all(abs(values - round(values * parts) / parts) < 0.007) &&
      2 * sum(!whole) >= (parts - 1) * diff(range(values))
  }
  if (!any(vapply(2:10, is_scale, NA))) values[!whole]
}

# Returns which of the `graded` (logical) items have such fractions.
report_fractions <- function(codebook, graded) {
  odd <- vector("list", length(graded))
  uneven <- uneven_items(codebook, graded)
  odd[uneven] <- Map(odd_fractions, codebook$values[uneven], codebook$counts[uneven])
  report_item_values(
    inform, "fractional_code", "There are fractions among the whole numbers of ", codebook$items,
    lapply(odd, function(x) if (length(x)) signif(x, 4L)),
    paste0(
      ". Each counts as a category of its own. If they are imputed values, set them back to ",
      "NA: missing answers need no filling in."
    )
  )
  lengths(odd) > 0L
}

# What surveys in English call the lack of an answer, after any number that the label starts with.
no_answer_pattern <- paste0(
  "^[^[:alpha:]]*(i )?(do ?n.?t know|do not know|dk|refus(ed|al)|declined?( to .*)?|no answer|",
  "not (answered|applicable|asked|ascertained|reached|administered)|no response|n/a|missing|",
  "does ?(not|n.?t) apply|inapplicable|prefer not to .*|skipped|omitted|can.?t (say|choose))",
  "([^[:alpha:]]*|/.*)$"
)

# Reports the categories of the `open` (logical) items whose text or value label means no answer,
# and adds them to the list `stray`. Between two answers, "don't know" may be meant as a midpoint.
report_no_answer_labels <- function(codebook, open, stray) {
  found <- vector("list", length(open))
  for (j in which(open & (codebook$kinds != "number" | lengths(codebook$labels) > 0L))) {
    values <- codebook$values[[j]]
    text <- if (is.character(values)) values else codebook$labels[[j]]
    answer <- !grepl(no_answer_pattern, tolower(tidy_text(as.character(text))))
    outer <- cumsum(answer) == 0L | rev(cumsum(rev(answer))) == 0L
    found[j] <- list(setdiff(values[outer], stray[[j]]))
  }
  report_item_values(
    inform, "stray_code", "A label that usually means no answer ends the scale of ", codebook$items,
    found, paste0(". It counts as the most extreme answer. If it is none, ", no_answer_cure(), ".")
  )
  Map(c, stray, found)
}
