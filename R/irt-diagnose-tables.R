# Tables of observed and expected answers, and their chi-squared statistics.

# The `observed` and `expected` weights, strata by categories, with each stratum's sum of `squares`
# and the number `n` of answers; NULL for none. `answers` are as from item_answers(), with the whole
# number `stratum` for each, and `persons` comes from person_weights().
answer_table <- function(answers, stratum, persons) {
  rows <- answers$rows
  if (length(rows) == 0L) {
    return(NULL)
  }
  stratum <- match(stratum, sort(unique(stratum)))
  weight <- persons$weight[rows]
  expected <- rowsum(weight * answers$probabilities, stratum)
  list(
    observed = weighted_table(stratum, answers$category, weight, dim(expected)),
    expected = expected, squares = rowsum(persons$square[rows], stratum),
    n = sum(persons$count[rows])
  )
}

# A data frame of `item`, `n`, `pearson`, `G2` and `df` for the `columns` of `fit`. `tables(group,
# items)` gives an answer_table() for each of some item numbers in one group.
test_tables <- function(fit, columns, min_expected, tables) {
  model <- fit$model
  sums <- matrix(0, length(columns), 4L, dimnames = list(NULL, c("n", "pearson", "G2", "df")))
  for (group in seq_along(model$groups)) {
    items <- intersect(model$groups[[group]], which(model$items$column %in% columns))
    if (length(items) == 0L) next
    at <- match(model$items$column[items], columns)
    found <- vapply(tables(group, items), test_table, numeric(4L), min_expected)
    sums[at, ] <- sums[at, ] + t(found)
  }
  tests <- data.frame(item = fit$codebook$items[columns], sums)
  tests$df <- pmax(0, tests$df - vapply(columns, column_freedom, 0, fit = fit))
  tests[tests$n == 0, c("pearson", "G2")] <- NA
  if (any(tests$df == 0)) {
    warn(
      "no_df", "There is no p-value for ", name_items(tests$item[tests$df == 0]), ": the score ",
      "groups have no more free cells than the item has parameters. More items or persons are ",
      "needed."
    )
  }
  tests
}

# The number of independent ways in which the constraints let the parameters of one `column` move
# while all others stay.
column_freedom <- function(column, fit) {
  layout <- fit$model$layout
  own <- which(fit$model$items$column[layout$item] == column)
  moves <- matrix(0, length(layout$item), length(own))
  moves[cbind(own, seq_along(own))] <- 1
  length(own) - qr(round(forbidden_part(fit$map, moves), 10L))$rank
}

# The number of answers, Pearson's statistic, the likelihood ratio and the number of free cells of
# an answer_table(), once its sparse cells are merged.
test_table <- function(table, min_expected) {
  if (is.null(table)) {
    return(numeric(4L))
  }
  table <- merge_strata(table, min_expected)
  scale <- rowSums(table$observed) / drop(table$squares)
  expected <- table$expected * scale
  cells <- lapply(seq_along(scale), function(row) merge_categories(expected[row, ], min_expected))
  cell <- pair_key(rep(seq_along(cells), lengths(cells)), unlist(cells))
  observed <- rowsum(c(t(table$observed * scale)), cell)
  expected <- rowsum(c(t(expected)), cell)
  ratio <- 2 * sum((observed * log(observed / expected))[observed > 0])
  pearson <- sum((observed - expected)^2 / expected)
  c(table$n, pearson, max(0, ratio), length(expected) - length(cells))
}

# The cell number of each of one stratum's `expected` counts, once none is 0 or below `least`.
merge_categories <- function(expected, least) {
  cell <- seq_along(expected)
  while (length(expected) > 1L && min(expected) < max(least, .Machine$double.xmin)) {
    rare <- which.min(expected)
    first <- min(rare, smaller_neighbour(expected, rare))
    expected[first] <- expected[first] + expected[first + 1L]
    expected <- expected[-(first + 1L)]
    cell <- cell - (cell > first)
  }
  cell
}

smaller_neighbour <- function(sizes, at) {
  beside <- at + c(if (at > 1L) -1L, if (at < length(sizes)) 1L)
  beside[which.min(sizes[beside])]
}

# `table` in which every stratum keeps two cells or more under merge_categories(), if possible.
merge_strata <- function(table, least) {
  row <- 1L
  while (least > 0 && row <= nrow(table$observed) && nrow(table$observed) > 1L) {
    sizes <- rowSums(table$observed)
    effective <- table$expected[row, ] * sizes[row] / table$squares[row]
    if (max(merge_categories(effective, least)) > 1L) {
      row <- row + 1L
    } else {
      row <- min(row, smaller_neighbour(sizes, row))
      parts <- c("observed", "expected", "squares")
      table[parts] <- lapply(table[parts], rowsum, seq_along(sizes) - (seq_along(sizes) > row))
    }
  }
  table
}
