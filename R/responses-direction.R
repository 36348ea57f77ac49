# Which items run against the others, judged from the answers alone.

# The checks that compare a person's answers look at about this many, so that their cost does not
# grow with the data. Tables with many items still get `fewest_rows_seen` persons.
most_cells_seen <- 5e4
fewest_rows_seen <- 500

# Rows from all over a table of `persons` by `items` (counts). Multiples of the golden ratio follow
# no cycle that the rows may have, and leave the random number generator alone.
spread_rows <- function(persons, items) {
  wanted <- max(fewest_rows_seen, most_cells_seen / items)
  if (persons <= wanted) {
    return(seq_len(persons))
  }
  sort(unique(floor(persons * (seq_len(wanted) * (sqrt(5) - 1) / 2) %% 1) + 1))
}

# The `ranks` (an integer matrix with NA for a missing answer) and `weights` of some persons of
# `codes`. The `weights` are frequencies, or NULL.
spread_ranks <- function(codes, weights = NULL) {
  rows <- spread_rows(nrow(codes), ncol(codes))
  ranks <- matrix(as.integer(as.matrix(codes[rows, , drop = FALSE])), length(rows))
  ranks[ranks == 0L] <- NA
  list(ranks = ranks, weights = if (is.null(weights)) rep(1, length(rows)) else weights[rows])
}

# The first principal component of the matrix `values`, whose rows have the `weights`: the
# `standard` answers (columns of mean 0 and length 1, with 0 for a missing answer), the items'
# `loadings`, and each person's score on the `rest` of the items, persons by items.
first_component <- function(values, weights) {
  absent <- is.na(values)
  values[absent] <- 0
  by_column <- function(x) rep.int(x, rep.int(nrow(values), length(x)))
  means <- crossprod(weights, values) / pmax(sum(weights) - crossprod(weights, absent), 1e-12)
  standard <- values - by_column(means)
  standard[absent] <- 0
  norms <- sqrt(crossprod(weights, standard^2))
  standard <- standard * by_column(ifelse(norms > 1e-8, 1 / norms, 0))
  # The power method needs no matrix of items by items. Its start is uneven, since equal loadings
  # are orthogonal to the component when half of the items are reversed.
  loadings <- 1 + 1 / seq_len(ncol(values))
  for (iteration in seq_len(30L)) {
    before <- loadings
    loadings <- drop(crossprod(standard, weights * (standard %*% loadings)))
    loadings <- loadings / max(abs(loadings), 1e-300)
    if (max(abs(loadings - before)) < 0.005) break
  }
  rest <- drop(standard %*% loadings) - standard * by_column(loadings)
  list(standard = standard, loadings = loadings, rest = rest)
}

# The columns of the matrix `values` that run against most others: their correlation with the rest
# of the first component is below -0.1, and more than 3.5 standard errors below 0. If the two sides
# are equal in number, the first item's side counts as the usual one. `weights` are frequencies.
opposed_items <- function(values, weights = NULL) {
  rows <- spread_rows(nrow(values), ncol(values))
  values <- values[rows, , drop = FALSE]
  weights <- if (is.null(weights)) rep(1, length(rows)) else weights[rows]
  component <- first_component(values, weights)
  given <- !is.na(values)
  correlation <- crossprod(weights, component$standard * component$rest) /
    sqrt(crossprod(weights, given * component$rest^2))
  clear <- which(abs(correlation) > pmax(0.1, 3.5 / sqrt(crossprod(weights, given))))
  sides <- sign(component$loadings)
  lean <- sum(sides) + sides[1L] / 2
  if (all(sides[clear] * lean < 0)) integer() else clear[correlation[clear] * lean < 0]
}

# Names the `items` that opposed_items() found, with the sentence `cure`. Returns the finding as a
# note for a table, or NULL for no items.
report_opposed <- function(items, cure) {
  if (length(items) == 0L) {
    return(NULL)
  }
  note <- paste0(
    "The answers to ", if (length(items) == 1L) "item " else "items ", enumerate(items, most = 50L),
    " fall as the others rise, as when an item is reverse-worded. They are added up as they ",
    "stand, which spoils the sum score."
  )
  inform("opposed_items", note, " ", cure)
  note
}

# Names the reverse-worded columns of the matrix `values`, for the functions that take no fit.
report_opposed_values <- function(values) {
  report_opposed(
    item_names(values)[opposed_items(values)],
    "Recode such an item as its lowest code plus its highest, less the answer."
  )
}
