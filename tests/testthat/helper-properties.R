# Random models and data for test-properties.R.

every_model <- c(
  "rasch", "1pl", "2pl", "3pl", "4pl", "grm", "pcm", "gpcm", "rsm", "nrm", "sequential"
)

# `count` items of `model` in the form of plain_probabilities(). `slopes` and `steps` draw n values.
random_items <- function(model, count, link = "logit", slopes = function(n) runif(n, 1, 2),
                         steps = function(n) runif(n, -1, 1) + seq_len(n) / 2 - (n + 1) / 4) {
  sizes <- switch(model,
    grm = , pcm = , gpcm = , nrm = , sequential = sample(2:3, count, replace = TRUE),
    rsm = rep(2L, count),
    rep(1L, count)
  )
  lapply(sizes, function(size) {
    a <- if (model == "nrm") cumsum(slopes(size)) / 2 else slopes(1L)
    b <- steps(size)
    if (model == "grm") b <- sort(b, decreasing = a < 0) + sign(a) * seq_len(size) / 4
    item <- list(model = model, link = link, a = a, b = b)
    if (model %in% c("3pl", "4pl")) item$c <- runif(1L, 0.1, 0.25)
    if (model == "4pl") item$d <- runif(1L, 0.9, 0.98)
    item
  })
}

# The named list `items` as a table for irt_model().
item_table <- function(items) {
  rows <- Map(function(item, name) {
    values <- unlist(item[-(1:2)])
    data.frame(item = name, parameter = names(values), estimate = values, item[1:2])
  }, items, names(items))
  do.call(rbind, rows)
}

# The logit link, or at random the probit if `model` has one.
random_link <- function(model) {
  if (model %in% c("pcm", "gpcm", "rsm", "nrm")) "logit" else sample(c("logit", "probit"), 1L)
}

# A data frame of ranks, a tenth of them missing, for persons with the traits `theta`.
random_answers <- function(items, theta) {
  answers <- lapply(items, function(item) {
    ranks <- plain_draw(item, theta)
    replace(ranks, runif(length(theta)) < 0.1, NA)
  })
  list2DF(setNames(answers, paste0("q", seq_along(items))))
}

# An item's ranks in other codes with the same order.
recodings <- list(
  numbers = function(ranks) c(-1.5, 0, 2, 3.25)[ranks],
  factors = function(ranks) {
    droplevels(factor(ranks, 1:4, c("never", "seldom", "often", "always")))
  },
  strings = function(ranks) {
    (if (max(ranks, na.rm = TRUE) == 2L) c("wrong", "right") else c("8", "9", " 10", "11"))[ranks]
  }
)

# A door is a function of `data` that gives what must not change: the log likelihood, a matrix of
# `estimates` and errors in the order of the items' names, and one of `scores` for each row.

# `...` goes to irt(); a column `group` holds the groups.
irt_door <- function(model, ...) {
  # Without priors, the asymptotes of a short test have no stable maximum.
  prior <- list(
    a = c(mean = 1.5, sd = 0.5), c = c(mean = 0.2, weight = 50), d = c(mean = 0.95, weight = 50)
  )[seq_len(switch(model, `3pl` = 2L, `4pl` = 3L, 0L))]
  function(data, group = NULL, weights = NULL) {
    fit <- irt(
      data, model,
      group = group, weights = weights, weight_type = if (!is.null(weights)) "frequency",
      prior = if (length(prior)) prior, ...
    )
    table <- tidy(fit)
    table <- table[order(table$item, table$group, table$parameter), ]
    list(
      log_likelihood = c(logLik(fit)), estimates = cbind(table$estimate, table$std.error),
      scores = unname(as.matrix(person_scores(fit)))
    )
  }
}

# `fitter` is a function of the data. A guessing value may end at 0.
ltm_door <- function(fitter) {
  function(data) {
    fit <- suppressWarnings(fitter(data), classes = "ltmrs_boundary")
    table <- summary(fit)$coefficients
    if (is.list(table)) {
      table <- do.call(rbind, table[order(names(table))])
    } else {
      table <- table[order(rownames(table)), ]
    }
    scores <- factor.scores(fit, data, method = "EAP")$score.dat
    list(
      log_likelihood = fit$log.Lik, estimates = unname(table[, 1:2]),
      scores = cbind(scores$z1, scores$se.z1)
    )
  }
}

# Expects that `door` gives the `usual` result for `data` whatever the order of its rows and columns
# and the codes of its answers. `...` holds vectors with a value for each row.
expect_invariant <- function(door, usual, data, ...) {
  rows <- sample(nrow(data))
  shuffled <- do.call(door, c(list(data[rows, ]), lapply(list(...), `[`, rows)))
  shuffled$scores[rows, ] <- shuffled$scores
  expect_same_result(shuffled, usual)
  expect_same_result(door(data[c(sample(2:ncol(data)), 1L)], ...), usual)
  for (recoding in recodings) {
    recoded <- list2DF(lapply(data, recoding))
    found <- suppressMessages(door(recoded, ...), classes = "ltmrs_fractional_code")
    testthat::expect_identical(found, usual)
  }
}

# Searches that take different paths stop at different points within the stopping rule.
expect_same_result <- function(result, usual) {
  testthat::expect_identical(is.na(unlist(result)), is.na(unlist(usual)))
  testthat::expect_lt(max(abs(unlist(result) - unlist(usual)), na.rm = TRUE), 1e-5)
}

# Returns the matrix `p`, each row of which must be a distribution.
expect_probabilities <- function(p) {
  testthat::expect_true(all(p >= 0) && all(abs(rowSums(p) - 1) < 1e-9))
  p
}
