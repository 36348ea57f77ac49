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

# The probabilities of an item's categories at the traits `z`, from the stored coefficients.
plain_categories <- function(fit, item, z) {
  if (is.matrix(fit$coefficients)) {
    b <- rev(fit$coefficients[item, ])
    guess <- if (length(b) == 3L) plogis(b[[3L]]) * fit$max.guessing else 0
    high <- guess + (1 - guess) * plogis(b[[2L]] + b[[1L]] * z)
    return(unname(cbind(1 - high, high)))
  }
  b <- unname(fit$coefficients[[item]])
  slope <- b[length(b)]
  b <- b[-length(b)]
  if (inherits(fit, "grm")) {
    below <- plogis(outer(-slope * z, b, "+"))
    return(cbind(below, 1) - cbind(0, below))
  }
  odds <- exp(slope * (outer(z, 0:length(b)) - rep(cumsum(c(0, b)), each = length(z))))
  odds / rowSums(odds)
}

# The probability of the answers `pattern` (as stored; NA is skipped) at each of the traits `z`.
plain_likelihood <- function(fit, pattern, z) {
  Reduce(`*`, lapply(which(!is.na(pattern)), function(item) {
    plain_categories(fit, item, z)[, pattern[[item]] + is.matrix(fit$coefficients)]
  }), 1)
}

# The same in the population, on the fit's nodes.
plain_marginal <- function(fit, pattern) {
  nodes <- if (is.matrix(fit$GH$Z)) fit$GH$Z[, 2L] else fit$GH$Z
  sum(fit$GH$GHw * plain_likelihood(fit, pattern, nodes))
}

plain_mode <- function(fit, pattern) {
  posterior <- function(z) log(plain_likelihood(fit, pattern, z)) - z^2 / 2
  optimize(posterior, c(-4, 4), maximum = TRUE, tol = 1e-9)$maximum
}

# `fitter` on `answers` with a constant item in second place and an unanswered one last.
with_idle_items <- function(fitter, answers) {
  constant <- rep_len(c(1, 1, NA), nrow(answers))
  padded <- cbind(answers[, 1L, drop = FALSE], constant, answers[, -1L], unanswered = NA)
  suppressWarnings(fitter(padded))
}

# Do the calls on `fit`, which ltm makes from the call `fitting` in another process, give and print
# what they do in ltm? Numbers in print may differ in their last digit.
expect_methods_as_in_ltm <- function(fitting, ...) {
  testthat::skip_if(!nzchar(system.file(package = "ltm")), "ltm is not installed")
  calls <- as.list(substitute(list(...)))[-1L]
  run <- function(call, fit, scope) {
    value <- eval(call, list(fit = fit), scope)
    lines <- if (is.object(value)) utils::capture.output(print(value))
    list(value = value, layout = gsub(" +", " ", gsub("-?[0-9][0-9.e-]*", "0", lines)))
  }
  environment(run) <- baseenv()
  file <- withr::local_tempfile()
  saveRDS(list(run = run, calls = calls, fitting = substitute(fitting)), file)
  script <- withr::local_tempfile(lines = c(
    "suppressMessages(library(ltm)); file <- commandArgs(TRUE); job <- readRDS(file)",
    "fit <- eval(job$fitting)",
    "saveRDS(list(fit = fit, found = lapply(job$calls, job$run, fit, globalenv())), file)"
  ))
  system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, file)), env = "R_TESTS=")
  theirs <- readRDS(file)
  for (i in seq_along(calls)) {
    ours <- run(calls[[i]], theirs$fit, parent.frame())
    want <- theirs$found[[i]]
    if (is.list(ours$value)) ours$value[setdiff(names(ours$value), names(want$value))] <- NULL
    # ltm's optimisers stop at about this precision.
    testthat::expect_equal(ours, want, tolerance = 1e-3, label = deparse1(calls[[i]]))
  }
}

# Pearson's sum over every pattern of the columns `items`, for the rows `answers`.
plain_pearson <- function(fit, answers, items, codes) {
  every <- expand.grid(replace(as.list(rep(NA, ncol(answers))), items, list(codes)))
  observed <- c(table(lapply(as.data.frame(answers[, items]), factor, codes)))
  expected <- nrow(answers) * apply(every, 1L, plain_marginal, fit = fit)
  sum((observed - expected)^2 / expected)
}
