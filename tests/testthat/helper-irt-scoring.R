# Scores and predictions in plain R, from a table in the layout of tidy() and the IRT metric.

# The probabilities of the item that has the table's `rows`, traits by categories.
tabled_probabilities <- function(rows, theta) {
  pick <- function(stem) rows$estimate[grepl(paste0("^", stem, "[0-9]*$"), rows$parameter)]
  eta <- t(pick("a") * t(outer(theta, pick("b"), `-`)))
  if (rows$model[1] %in% c("pcm", "gpcm", "rsm", "nrm")) {
    if (rows$model[1] != "nrm") eta <- matrix(apply(eta, 1, cumsum), length(theta), byrow = TRUE)
    return(exp(cbind(0, eta)) / rowSums(exp(cbind(0, eta))))
  }
  curve <- if (rows$link[1] == "probit") pnorm else plogis
  if (rows$model[1] %in% c("3pl", "4pl")) {
    right <- pick("c") + (c(pick("d"), 1)[1] - pick("c")) * curve(eta)
    return(cbind(1 - pick("c") - (right - pick("c")), right))
  }
  above <- cbind(1, curve(eta), 0)
  below <- cbind(0, curve(-eta), 1)
  last <- ncol(above)
  ifelse(
    above[, -1, drop = FALSE] < 0.5,
    above[, -last, drop = FALSE] - above[, -1, drop = FALSE],
    below[, -1, drop = FALSE] - below[, -last, drop = FALSE]
  )
}

# The rows of each item that `group` has.
tabled_items <- function(table, group = NA) {
  table <- table[!is.na(table$item) & table$group %in% c(NA, group), ]
  split(table, factor(table$item, unique(table$item)))
}

# The mean and standard deviation of the trait.
tabled_trait <- function(table, group = NA) {
  moments <- table$estimate[is.na(table$item) & table$group %in% group]
  c(moments[1], sqrt(moments[2]))
}

# The log likelihood of one person's `answers` (a named list or vector) as a function of the trait.
tabled_likelihood <- function(table, answers, group = NA) {
  items <- tabled_items(table, group)
  items <- items[!is.na(answers[names(items)])]
  function(theta) {
    Reduce(`+`, lapply(items, function(rows) {
      codes <- strsplit(gsub("[][\"]", "", rows$codes[1]), ", ")[[1]]
      chosen <- match(as.character(answers[[rows$item[1]]]), codes)
      log(tabled_probabilities(rows, theta)[, chosen])
    }), 0 * theta)
  }
}

# The posterior `mean` and `sd`, and the marginal `log_likelihood`.
tabled_posterior <- function(table, answers, group = NA, step = 0.05) {
  trait <- tabled_trait(table, group)
  z <- seq(-12, 12, by = step)
  theta <- trait[1] + trait[2] * z
  mass <- step * dnorm(z) * exp(tabled_likelihood(table, answers, group)(theta))
  mean <- weighted.mean(theta, mass)
  c(mean = mean, sd = sqrt(weighted.mean((theta - mean)^2, mass)), log_likelihood = log(sum(mass)))
}

# The sums over categories of P'^2 / P (`information`) and of P' P'' / P (`skew`) for `items`.
tabled_information <- function(items, theta, h = 1e-3) {
  Reduce(`+`, lapply(items, function(rows) {
    p <- lapply(c(-h, 0, h), function(step) tabled_probabilities(rows, theta + step))
    first <- (p[[3]] - p[[1]]) / (2 * h)
    second <- (p[[3]] - 2 * p[[2]] + p[[1]]) / h^2
    cbind(information = rowSums(first^2 / p[[2]]), skew = rowSums(first * second / p[[2]]))
  }))
}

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
