# The reference of helper-reference.R, applied to nothing but a table in the layout of tidy().

# The part of the table for each item that `group` has.
tabled_items <- function(table, group = NA) {
  table <- table[!is.na(table$item) & table$group %in% c(NA, group), ]
  split(table, factor(table$item, unique(table$item)))
}

# One such part as an item of the reference. In the slope-intercept metric, a graded item's beta is
# subtracted, and a partial credit item's beta is the sum of the intercepts of the steps so far.
tabled_item <- function(part) {
  pick <- function(stem) part$estimate[grepl(stem, part$parameter)]
  item <- list(model = part$model[1L], link = part$link[1L], c = pick("^c"), d = pick("^d"))
  beta <- pick("^beta")
  if (length(beta) == 0L) {
    return(c(item, list(a = pick("^a"), b = pick("^b"))))
  }
  intercepts <- switch(item$model, grm = -beta, pcm = , gpcm = , rsm = diff(c(0, beta)), beta)
  c(item, list(slopes = pick("^a"), intercepts = intercepts))
}

# The ranks of the answers in the list `data`, with a column for each of the `parts`.
tabled_ranks <- function(parts, data) {
  do.call(cbind, lapply(parts, function(part) {
    codes <- strsplit(gsub("[][\"]", "", part$codes[1L]), ", ")[[1L]]
    match(as.character(data[[part$item[1L]]]), codes)
  }))
}

# The mean and standard deviation of the trait.
tabled_trait <- function(table, group = NA) {
  moments <- table$estimate[is.na(table$item) & table$group %in% group]
  c(moments[1], sqrt(moments[2]))
}

# The probabilities of the item that has this `part` of the table, traits by categories.
tabled_probabilities <- function(part, theta) {
  plain_probabilities(tabled_item(part), theta)
}

# The same for the `item` (a name) of the whole table.
curves_by_hand <- function(table, item, theta, group = NA) {
  tabled_probabilities(tabled_items(table, group)[[item]], theta)
}

# Each person's marginal log likelihood, for one trait.
table_loglik <- function(table, data, group = rep(NA, nrow(data))) {
  loglik <- numeric(nrow(data))
  for (label in unique(as.character(group))) {
    parts <- tabled_items(table, label)
    persons <- group %in% label
    ranks <- tabled_ranks(parts, as.data.frame(data)[persons, ])
    trait <- tabled_trait(table, label)
    loglik[persons] <- plain_loglik(ranks, lapply(parts, tabled_item), trait[1L], trait[2L]^2)
  }
  loglik
}

# The marginal log likelihood of all persons, for two traits and one group.
two_factor_loglik <- function(table, data) {
  parts <- tabled_items(table)
  latent <- table$estimate[is.na(table$item)]
  sum(plain_loglik(
    tabled_ranks(parts, data), lapply(parts, tabled_item), latent[1:2],
    matrix(latent[c(3, 4, 4, 5)], 2L), plain_rule(0.4, 6, 2L)
  ))
}

# The marginal probability of each row of `patterns`, whose named columns hold 0, 1, ...
margins_by_hand <- function(table, patterns, group = NA) {
  items <- lapply(tabled_items(table, group)[names(patterns)], tabled_item)
  trait <- tabled_trait(table, group)
  exp(plain_loglik(as.matrix(patterns) + 1, items, trait[1L], trait[2L]^2, plain_rule(0.1)))
}

# The log likelihood of one person's `answers` (a named list or vector) as a function of the trait.
tabled_likelihood <- function(table, answers, group = NA) {
  parts <- tabled_items(table, group)
  parts <- parts[!is.na(answers[names(parts)])]
  ranks <- matrix(as.integer(tabled_ranks(parts, answers)), 1L)
  items <- lapply(parts, tabled_item)
  function(theta) drop(plain_conditional_loglik(ranks, items, theta))
}

# The posterior `mean` and `sd`, and the marginal `log_likelihood`.
tabled_posterior <- function(table, answers, group = NA, step = 0.05) {
  trait <- tabled_trait(table, group)
  rule <- plain_rule(step, 12)
  theta <- trait[1] + trait[2] * rule$z[, 1L]
  mass <- rule$weights * exp(tabled_likelihood(table, answers, group)(theta))
  mean <- weighted.mean(theta, mass)
  c(mean = mean, sd = sqrt(weighted.mean((theta - mean)^2, mass)), log_likelihood = log(sum(mass)))
}

# The sums over categories of P'^2 / P (`information`) and of P' P'' / P (`skew`) for `items`.
tabled_information <- function(items, theta, h = 1e-3) {
  Reduce(`+`, lapply(items, function(part) {
    p <- lapply(c(-h, 0, h), function(step) tabled_probabilities(part, theta + step))
    first <- (p[[3]] - p[[1]]) / (2 * h)
    second <- (p[[3]] - 2 * p[[2]] + p[[1]]) / h^2
    cbind(information = rowSums(first^2 / p[[2]]), skew = rowSums(first * second / p[[2]]))
  }))
}
