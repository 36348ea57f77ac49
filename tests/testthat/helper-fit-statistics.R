# Answers of `persons` standard normal persons to graded items with slopes from 0.8 to 2, centred
# from -1.5 to 1.5, of which a share `missing` is deleted at random.
graded_answers <- function(persons, items, categories = 2, missing = 0) {
  theta <- rnorm(persons)
  slopes <- rep_len(c(0.8, 1.6, 1.2, 2), items)
  centres <- seq(-1.5, 1.5, length.out = items)
  steps <- 0.8 * (seq_len(categories - 1) - categories / 2)
  answers <- vapply(seq_len(items), function(j) {
    findInterval(theta + rlogis(persons) / slopes[j], centres[j] + steps)
  }, numeric(persons))
  replace(answers, runif(length(answers)) < missing, NA)
}

# The category probabilities of `item` (a name), traits by categories, from the table of tidy().
curves_by_hand <- function(table, item, theta, group = NA) {
  rows <- table[table$item %in% item & table$group %in% c(NA, group), ]
  value <- function(stem) rows$estimate[startsWith(rows$parameter, stem)]
  logits <- sweep(outer(theta, value("b"), "-"), 2, value("a"), "*")
  if (rows$model[1] %in% c("pcm", "gpcm", "rsm", "nrm")) {
    if (rows$model[1] != "nrm") logits <- logits %*% upper.tri(diag(ncol(logits)), diag = TRUE)
    return(proportions(exp(cbind(0, logits)), 1))
  }
  guess <- sum(value("c"))
  above <- guess + (1 - guess) * plogis(logits)
  cbind(1, above) - cbind(above, 0)
}

# The marginal probability of each row of `patterns`, whose named columns hold 0, 1, ...
margins_by_hand <- function(table, patterns, group = NA) {
  trait <- table$estimate[is.na(table$item) & table$group %in% group]
  z <- seq(-7, 7, by = 0.1)
  likelihood <- proportions(dnorm(z))
  for (item in names(patterns)) {
    curves <- curves_by_hand(table, item, trait[1] + sqrt(trait[2]) * z, group)
    likelihood <- likelihood * curves[, patterns[[item]] + 1, drop = FALSE]
  }
  colSums(likelihood)
}

# Every way to answer the columns of `answers`, which hold 0, 1, ...
every_pattern <- function(answers) {
  expand.grid(lapply(answers, function(x) 0:max(x, na.rm = TRUE)))
}

# A small exam with every family, two groups, an item of each group's own, and two booklets.
mixed_exam <- function() {
  answers <- ltmrs::exam[c("mc1", "mc4", "short1", "short2", "essay1", "essay2", "essay3")]
  answers$mc1[1:500] <- NA
  answers$essay3[501:900] <- NA
  blocks <- list(
    irt_block("3pl", c("mc1", "mc4"), constraints = list(c = 0.2)), irt_block("2pl", "short1"),
    irt_block("2pl", "short2", group = "reference"), irt_block("2pl", "short2", group = "focal"),
    irt_block("nrm", "essay1"), irt_block("grm", "essay2"), irt_block("gpcm", "essay3")
  )
  group <- ltmrs::examinees$group
  list(answers = answers, group = group, fit = irt(answers, blocks, group = group))
}

# The same persons as a fit to their distinct `patterns` with frequencies, and one to all `rows`.
frequency_fits <- function(answers = ltmrs::exam[c(9:11, 13:14)]) {
  group <- ltmrs::examinees$group
  counts <- aggregate(list(count = rep(1, nrow(answers))), cbind(answers, group), sum)
  list(
    patterns = irt(counts, group = "group", weights = "count"),
    rows = irt(answers, group = group)
  )
}
