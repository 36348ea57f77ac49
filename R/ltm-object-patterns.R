# The answers that an ltm-shaped fit holds, and those that its methods are given.

ltm_codebook <- function(fit) {
  if (is.null(fit$codebook)) {
    return(legacy_codebook(fit$X, ltm_class(fit), fit[["na.action"]]))
  }
  fit$codebook
}

# The codebook of a fit that ltm made, from its `$X`, `class` (string) and `$na.action`. ltm finds
# the categories after dropping rows, except in gpcm().
legacy_codebook <- function(X, class, na.action = NULL) {
  table <- scan_table(clean_table(X, "object$X", literal = TRUE))
  if (class == "grm" && !is.null(na.action)) {
    rows <- apply_na_action(table_matrix(table), na.action)
    table <- scan_table(clean_table(X, "object$X", rows, literal = TRUE))
  }
  check_category_limit(table, "object$X")
  codebook <- table_codebook(table, literal = TRUE)
  if (class %in% c("grm", "gpcm")) {
    return(codebook)
  }
  # ltm gives a constant binary item its two categories, and reads a lone code above 0 as correct.
  for (j in which(codebook$categories == 1L)) {
    value <- codebook$values[[j]]
    lower <- table$values[[j]] == 0
    pair <- switch(codebook$kinds[j],
      number = value + if (lower) 0:1 else -1:0,
      logical = c(FALSE, TRUE),
      c(c(setdiff(codebook$levels[[j]], value), NA)[1L], value)
    )
    codebook$values[[j]] <- pair
    codebook$counts[[j]] <- codebook$counts[[j]] * c(lower, !lower)
    codebook$categories[j] <- 2L
  }
  codebook
}

# The first stored code of each item: binary answers are 0 and 1, and the others count from 1. The
# one answer to a constant binary item is stored as 0 only if that is its value.
first_stored_code <- function(fit) {
  if (!is_binary_fit(fit)) {
    return(rep(1, length(fit$coefficients)))
  }
  first <- rep.int(0, dim(fit$coefficients)[1L])
  codebook <- fit$codebook
  for (item in which(codebook$categories == 1L)) first[item] <- codebook$values[[item]] != 0
  first
}

# The codes of the fit's distinct patterns.
ltm_pattern_codes <- function(fit) {
  sizes <- if (is_binary_fit(fit)) 2L else lengths(fit$coefficients, use.names = FALSE)
  values <- Map(function(first, size) first + seq_len(size) - 1, first_stored_code(fit), sizes)
  packed <- engine_pack(fit$patterns$X, values)
  if (length(packed$unseen)) {
    abort(
      "bad_fit", "This fit holds the code ", fit$patterns$X[rbind(packed$unseen)], " for ",
      name_items(ltm_items(fit)[packed$unseen[2L]]), ", which its model cannot give, so its ",
      "estimates are wrong. Fit the model again with ltmrs."
    )
  }
  packed$codes
}

# The fit's patterns laid out for `model`, with their counts as weights.
ltm_data <- function(fit, model) {
  engine_data(model, ltm_pattern_codes(fit), fit$patterns$obs)
}

# Is `given` the fit's whole table of stored patterns, perhaps as the answer columns of `score.dat`?
# It has every stored code, so it can be in the data's coding only if the two codings are the same.
is_stored_table <- function(given, fit) {
  stored <- fit$patterns$X
  in_place <- is.null(colnames(given)) || identical(colnames(given), ltm_items(fit))
  differs <- function(j) {
    x <- column_of(given, j)
    !is.numeric(x) || !identical(as.double(x), as.double(stored[, j]))
  }
  identical(dim(given), dim(stored)) && in_place && is.na(Position(differs, seq_len(ncol(stored))))
}

# The rows that a method works on: the fit's own patterns, or `resp.patterns`. Gives their `codes`,
# the same as ltm stores them (`stored`), how often each was seen in the fit (`observed`), and
# their row `names`, if they have any.
ltm_patterns <- function(fit, resp.patterns, own = ltm_pattern_codes(fit)) {
  if (is.null(resp.patterns) || is_stored_table(resp.patterns, fit)) {
    return(list(
      codes = own, stored = fit$patterns$X, observed = as.double(fit$patterns$obs),
      names = rownames(resp.patterns)
    ))
  }
  first <- first_stored_code(fit)
  codebook <- ltm_codebook(fit)
  codes <- recode_responses(resp.patterns, codebook, stored_codes = 1 - is_binary_fit(fit))
  own[, codebook$categories < 2L] <- as.raw(0L)
  index <- engine_patterns(rbind(own, codes))$index
  known <- seq_len(nrow(own))
  counts <- triplets(index[known], known, 1, c(max(index), nrow(own)))
  list(
    codes = codes, stored = engine_decode(codes, first),
    observed = triplet_times(counts, as.double(fit$patterns$obs))[index[-known]],
    names = rownames(resp.patterns)
  )
}

# The codes of each person who answered an item of `model`, with the other items left blank.
ltm_answers <- function(fit, model) {
  codes <- ltm_pattern_codes(fit)
  codes[, -model$items$column] <- as.raw(0L)
  counts <- fit$patterns$obs * (rowSums(codes != as.raw(0L)) > 0)
  codes[rep(seq_along(counts), counts), , drop = FALSE]
}
