# Binary answers from one trait, with the share `gaps` of them missing at random.
binary_answers <- function(persons = 400L, items = 5L, gaps = 0, guess = 0, seed = 1L) {
  withr::local_seed(seed)
  chance <- plogis(outer(1.4 * rnorm(persons), seq(-1, 1, length.out = items), "+"))
  answers <- (runif(chance) < guess + (1 - guess) * chance) + 0
  answers[runif(answers) < gaps] <- NA
  `colnames<-`(answers, paste0("i", seq_len(items)))
}

# Two booklets: nobody has both the first item and the last.
in_booklets <- function(answers) {
  answers[c(TRUE, FALSE), 1L] <- NA
  answers[c(FALSE, TRUE), ncol(answers)] <- NA
  answers
}

# A three-parameter fit whose guessing values are 0.2, with a `max.guessing` that is not 1.
capped_fit <- function(answers = binary_answers(guess = 0.2)) {
  tpm(answers, constraint = cbind(seq_len(ncol(answers)), 1, 0.2), max.guessing = 0.4)
}

# `fitter` on `answers` with a constant item in second place and an unanswered one last.
with_idle_items <- function(fitter, answers) {
  constant <- rep_len(c(1, 1, NA), nrow(answers))
  padded <- cbind(answers[, 1L, drop = FALSE], constant, answers[, -1L], unanswered = NA)
  suppressWarnings(fitter(padded))
}

# Pearson's sum over every pattern of the columns `items`, for the rows `answers`.
plain_pearson <- function(fit, answers, items, codes) {
  every <- expand.grid(replace(as.list(rep(NA, ncol(answers))), items, list(codes)))
  observed <- c(table(lapply(as.data.frame(answers[, items]), factor, codes)))
  expected <- nrow(answers) * apply(every, 1L, plain_marginal, fit = fit)
  sum((observed - expected)^2 / expected)
}
