# The persons' weights: which are valid, and whether whole numbers are really frequencies.

# `weights` as doubles. `type` is irt()'s `weight_type`, and `data` serves to name a row.
check_weights <- function(weights, type, data) {
  refuse <- function(bad, wanted, cure = NULL) {
    row <- which(bad)[1L]
    if (!is.na(row)) {
      value <- if (is.numeric(weights)) weights[row] else enumerate(weights[row])
      abort("bad_weights", wanted, ", but that of ", name_row(data, row), " is ", value, ".", cure)
    }
  }
  if (is.character(weights) || is.factor(weights)) {
    text <- tidy_text(as.character(weights))
    refuse(!is.na(text) & is.na(parse_numbers(text)), "Weights must be numbers")
  }
  if (!is.numeric(weights)) {
    abort_argument("weights", "numbers", weights)
  }
  weights <- as.double(bare_vector(weights))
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

# "row 3" of a table; for long data, the person with that number and the first of their rows.
name_row <- function(data, row) {
  if (!is_long(data)) {
    return(paste("row", row))
  }
  paste0("person '", person_text(data, row), "' (row ", match(row, data$owner), ")")
}

# Are the frequency weights of `sample` plainly the counts of a table of patterns? No row of such a
# table repeats another. In a long test no two persons do either, so distinct rows are evidence only
# if as many persons would have had repeats, or if most counts are 1, as they then must be.
counts_patterns <- function(sample) {
  weights <- sample$weights
  if (all(weights == 1)) {
    return(TRUE)
  }
  if (as.double(nrow(sample$codes)) * ncol(sample$codes) > most_wide) {
    return(FALSE)
  }
  codes <- as.matrix(sample$codes)
  cell <- person_groups(sample)
  if (!is.null(sample$cluster)) cell <- number_distinct(pair_key(cell, sample$cluster))
  if (anyDuplicated(pair_key(engine_patterns(codes)$index, cell))) {
    return(FALSE)
  }
  # The chance that two persons agree on every item is at least about that under independence.
  agree <- vapply(seq_len(ncol(codes)), function(j) {
    sum(proportions(rowsum(weights, as.integer(codes[, j])))^2)
  }, 0)
  repeats <- sum(choose(tabulate(cell), 2)) * prod(agree)
  repeats >= min(3, length(weights) / 4) || mean(weights == 1) >= 0.5
}

# Says that the weights of `sample` were taken for frequencies, unless they plainly are. For a call
# that gave no `weight_type`. `where` (string or NULL) says where to give it, if not in that call.
note_assumed_frequencies <- function(sample, where = NULL) {
  if (is.null(frequencies(sample))) {
    return(invisible())
  }
  remote <- is_remote(sample$codes)
  if (if (remote) sample$totals$uncounted > 0 else !counts_patterns(sample)) {
    inform(
      "assumed_frequencies", "The weights are taken as frequencies, so ",
      with_commas(sample$input_rows - unused_rows(sample)), " rows count as ",
      with_commas(sum(group_sizes(sample))), " persons. If they are survey weights, that makes ",
      "standard errors too small: set `weight_type = \"sampling\"`", where, ". If they are ",
      "counts, `weight_type = \"frequency\"` says so."
    )
  }
}
