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

# Says that the weights of `sample` were taken for frequencies, unless they plainly are. For a call
# that gave no `weight_type`. `where` (string or NULL) says where to give it, if not in that call.
note_assumed_frequencies <- function(sample, where = NULL) {
  if (has_frequencies(sample) && !counts_patterns(sample)) {
    inform(
      "assumed_frequencies", "The weights are taken as frequencies, so ",
      with_commas(sample$input_rows - unused_rows(sample)), " rows count as ",
      with_commas(sum(group_sizes(sample))), " persons. If they are survey weights, that makes ",
      "standard errors too small: set `weight_type = \"sampling\"`", where, ". If they are ",
      "counts, `weight_type = \"frequency\"` says so."
    )
  }
}
