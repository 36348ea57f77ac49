# The table that every test of differential item functioning returns.

# `table` with two more columns, called `names`: the p-values of `statistic`, plain and adjusted.
with_p_values <- function(table, statistic, df, adjust, names = c("p.value", "p.adjusted")) {
  p <- chi_squared_p_value(statistic, rep_len(df, length(statistic)))
  table[names] <- list(p, p.adjust(p, adjust))
  table
}

# `table` as results, with the rows alone in which one of the columns `tests` is at most `max_p`.
dif_results <- function(table, title, notes, adjust, max_p, tests = "p.value") {
  smallest <- do.call(pmin, c(unname(table[tests]), na.rm = TRUE))
  if (anyNA(smallest)) {
    warn(
      "no_test", "There is no test for ", name_items(unique(table$item[is.na(smallest)])), ": the ",
      "groups' answers cannot be compared, or constraints leave nothing to compare."
    )
  }
  notes <- c(notes, adjustment_note(adjust), if (max_p < 1) paste0("Shown: p <= ", max_p, "."))
  new_results(if (max_p < 1) table[which(smallest <= max_p), ] else table, title, notes)
}
