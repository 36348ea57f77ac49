# Tables and data for the tests of scores and predictions.

# Every family and link, in two groups, one of which lacks an item and a category of another.
mixed_table <- function() {
  item <- function(name, model, ..., link = "logit", codes = "[0, 1]", group = NA) {
    data.frame(item = name, parameter = ...names(), group, estimate = c(...), model, link, codes)
  }
  colours <- "[\"r\", \"g\", \"b\"]"
  rbind(
    item("two", "2pl", a = 1.3, b = -0.4, link = "probit"),
    item("three", "3pl", a = 1.8, b = 0.5, c = 0.2),
    item("four", "4pl", a = 1.1, b = -1, c = 0.1, d = 0.9, group = "x"),
    item("graded", "grm", a = 1.5, b1 = -1, b2 = 0.8, codes = "[1, 2, 4]", group = "x"),
    item("graded", "grm", a = 1.2, b1 = 0.3, codes = "[1, 4]", group = "y"),
    item("partial", "gpcm", a = 0.8, b1 = 0.5, b2 = -0.5, codes = "[0, 1, 2]"),
    item("nominal", "nrm", a1 = -0.6, a2 = 1.4, b1 = 0.2, b2 = 0.4, codes = colours),
    item(NA, NA, mean = 0, variance = 1, link = NA, codes = NA, group = "x"),
    item(NA, NA, mean = 0.6, variance = 1.7, link = NA, codes = NA, group = "y")
  )
}

mixed_answers <- function() {
  data.frame(
    two = c(1, 0, 1, NA), three = c(0, 1, 1, 0), four = c(1, NA, NA, NA), graded = c(2, 4, 1, NA),
    partial = c(1, 2, NA, 1), nominal = c("r", "b", "g", NA), site = c("x", "x", "y", "y")
  )
}

# Five items of `exam` with gaps, a blank row, and the columns `group`, `w` and `school`.
scoring_data <- function() {
  data <- ltmrs::exam[1:500, c("short1", "short2", "short3", "essay1", "essay2")]
  data[cbind(seq(2, 497, by = 5), 1:5)] <- NA
  data[9, ] <- NA
  cbind(data, group = ltmrs::examinees$group[1:500], w = 1 + 1:500 %% 3, school = 1:500 %% 37)
}

scoring_blocks <- function() {
  items <- list(paste0("short", 1:3), "essay1", "essay2")
  unname(Map(ltmrs::irt_block, c("2pl", "grm", "gpcm"), items))
}

# The `table` of a fit that shares no parameter among items, with `values` for its coef().
table_at <- function(table, values) {
  table$estimate[!is.na(table$std.error)] <- values
  table
}
