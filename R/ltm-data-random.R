# Random answers from known item parameters, with the draws that ltm makes for the same seed.

# `n` traits with mean 0 and variance 1 from the distribution `distr` (string), or `z.vals`.
draw_traits <- function(n, distr, z.vals) {
  if (!is.null(z.vals)) {
    return(as.double(check_numbers(z.vals, n)))
  }
  switch(distr,
    normal = rnorm(n),
    logistic = rlogis(n) * (sqrt(3) / pi),
    `log-normal` = (rlnorm(n) - exp(0.5)) / sqrt(exp(2) - exp(1)),
    uniform = runif(n, -3.5, 3.5) * (sqrt(12) / 7)
  )
}

# Moves the element at place `from` of the heap `index` down until no child has a smaller key.
sift_down <- function(index, keys, from, size) {
  while (2L * from <= size) {
    children <- (2L * from):min(2L * from + 1L, size)
    child <- children[which.min(keys[index[children]])]
    if (keys[index[from]] <= keys[index[child]]) {
      break
    }
    index[c(from, child)] <- index[c(child, from)]
    from <- child
  }
  index
}

# order(keys, decreasing = TRUE) by heapsort, which is how sample() breaks ties.
heap_order <- function(keys) {
  index <- seq_along(keys)
  for (from in rev(seq_len(length(keys) %/% 2L))) {
    index <- sift_down(index, keys, from, length(keys))
  }
  for (size in rev(seq_len(length(keys) - 1L))) {
    index[c(1L, size + 1L)] <- index[c(size + 1L, 1L)]
    index <- sift_down(index, keys, 1L, size)
  }
  index
}

# One category for each row of the matrix `probabilities`, as sample(K, 1, prob = row) draws it:
# the first, from the likeliest down, at which the cumulative probability reaches a uniform number.
# Rows with the same value in `theta` are equal, so a tie is broken once for all of them.
draw_categories <- function(probabilities, theta) {
  n <- nrow(probabilities)
  k <- ncol(probabilities)
  keys <- signif(probabilities, 13L)
  cells <- matrix(order(row(keys), -keys, method = "radix"), n, k, byrow = TRUE)
  uniform <- runif(n)
  place <- rep(1L, n)
  reached <- 0
  for (j in seq_len(k - 1L)) {
    reached <- reached + probabilities[cells[, j]]
    place <- place + (uniform > reached)
  }
  drawn <- cells[cbind(seq_len(n), place)]
  categories <- (drawn - 1L) %/% n + 1L
  tied <- which(rowSums(keys == keys[drawn]) > 1L)
  distinct <- tied[!duplicated(theta[tied])]
  orders <- vapply(distinct, function(i) heap_order(keys[i, ]), integer(k))
  replace(categories, tied, orders[cbind(place[tied], match(theta[tied], theta[distinct]))])
}

check_binary_parameters <- function(thetas) {
  if (!is.matrix(thetas) || !ncol(thetas) %in% 2:3) {
    abort_argument("thetas", "a matrix with a row for each item and two or three columns", thetas)
  }
  check_numbers(thetas)
  guess <- if (ncol(thetas) == 3L) thetas[, 3L] else numeric(nrow(thetas))
  outside <- which(guess < 0 | guess > 1)
  if (length(outside)) {
    abort(
      "bad_argument", "The guessing values in `thetas` must be from 0 to 1, but row ", outside[1L],
      " has ", guess[outside[1L]], "."
    )
  }
  cbind(thetas[, 1:2, drop = FALSE], guess)
}

# The `slope` and `intercepts` of item `j` of `thetas`, as item_probabilities() takes them.
ordinal_parameters <- function(j, thetas, IRT, model) {
  arg <- paste0("thetas[[", j, "]]")
  values <- unname(check_numbers(thetas[[j]], arg = arg))
  if (length(values) < 2L || length(values) > max_categories) {
    abort_argument(arg, paste("1 to", max_categories - 1L, "thresholds and then a slope"), values)
  }
  slope <- values[length(values)]
  scale <- if (IRT) -slope else if (model == "grm") -1 else 1
  intercepts <- scale * values[-length(values)]
  if (model == "grm" && is.unsorted(-intercepts)) {
    abort(
      "bad_argument", "The thresholds in `", arg, "` must ",
      if (scale > 0) "decrease, as its slope is negative," else "increase,",
      " or some categories would have a negative probability."
    )
  }
  list(slope = slope, intercepts = intercepts)
}

#' Simulate answers from item parameters
#'
#' `rmvlogis()` draws binary answers from the Rasch, two-parameter or three-parameter model, and
#' `rmvordlogis()` ordered ones from the generalized partial credit or graded response model.
#'
#' With \eqn{z} the trait, \eqn{a} the slope, \eqn{b} or \eqn{b_k} the values before it, \eqn{c}
#' the guessing value and \eqn{F} the logistic or normal distribution function:
#'
#' | Model | Quantity | `IRT = TRUE` | `IRT = FALSE` |
#' |---|---|---|---|
#' | binary | P(Y = 1) | c + (1 - c) F(a (z - b)) | c + (1 - c) F(b + a z) |
#' | `"grm"` | P(Y > k) | F(a (z - b_k)) | F(a z - b_k) |
#' | `"gpcm"` | log of P(Y = k + 1) / P(Y = k) | a (z - b_k) | b_k + a z |
#'
#' A seed gives the draws that it gives in ltm, except for the graded model with `IRT = TRUE`, whose
#' sign ltm reverses, or with the probit link, which ltm ignores.
#'
#' @param n Whole number of persons.
#' @param thetas For `rmvlogis()`, a numeric matrix with a row for each item and the columns
#'   \eqn{b}, \eqn{a} and optionally \eqn{c}. For `rmvordlogis()`, a list with a numeric vector for
#'   each item: its \eqn{b_k}, then \eqn{a}.
#' @param IRT Logical: are the \eqn{b} difficulties, rather than intercepts?
#' @param model String: `"gpcm"` or `"grm"`.
#' @param link String: `"logit"` or `"probit"`. The partial credit model has only the logit.
#' @param distr String: the distribution of the trait, which is scaled to mean 0 and variance 1.
#' @param z.vals `NULL`, or `n` finite numbers to use as the traits.
#' @return A numeric matrix of persons by items: 0 and 1 from `rmvlogis()`, and 1 to the number of
#'   categories from `rmvordlogis()`.
#' @examples
#' set.seed(1)
#' rmvlogis(5, cbind(difficulty = c(-1, 0, 1), slope = 1.5))
#' rmvordlogis(5, list(c(-1, 0, 1, 1.5), c(-0.5, 0.5, 1)), model = "grm", z.vals = -2:2)
#' @export
rmvlogis <- function(n, thetas, IRT = TRUE, link = c("logit", "probit"),
                     distr = c("normal", "logistic", "log-normal", "uniform"), z.vals = NULL) {
  check_count(n, min = 0)
  thetas <- check_binary_parameters(thetas)
  check_flag(IRT)
  cdf <- if (check_choice(link) == "logit") plogis else pnorm
  distr <- check_choice(distr)
  z <- draw_traits(n, distr, z.vals)
  # rbinom() uses no random number at a probability of exactly 0 or 1, and changes its method at
  # 1/2, so the same draws need the same rounding: the formula is evaluated as it is written.
  answers <- vapply(seq_len(nrow(thetas)), function(j) {
    item <- thetas[j, ]
    right <- cdf(if (IRT) item[2L] * (z - item[1L]) else item[1L] + item[2L] * z)
    rbinom(n, 1L, item[3L] + (1 - item[3L]) * right)
  }, numeric(n))
  matrix(answers, n, nrow(thetas))
}

#' @rdname rmvlogis
#' @export
rmvordlogis <- function(n, thetas, IRT = TRUE, model = c("gpcm", "grm"),
                        link = c("logit", "probit"),
                        distr = c("normal", "logistic", "log-normal", "uniform"), z.vals = NULL) {
  check_count(n, min = 0)
  model <- check_choice(model)
  link <- check_choice(link)
  distr <- check_choice(distr)
  if (model == "gpcm" && link == "probit") {
    abort("bad_argument", "The partial credit model has no probit `link`; `model = \"grm\"` has.")
  }
  if (!is.list(thetas) || inherits(thetas, "irt_model") || length(thetas) == 0L) {
    abort_argument("thetas", "a list with a numeric vector for each item", thetas)
  }
  check_flag(IRT)
  items <- lapply(seq_along(thetas), ordinal_parameters, thetas, IRT, model)
  family <- model_property(model, "family")
  z <- draw_traits(n, distr, z.vals)
  answers <- vapply(items, function(item) {
    draw_categories(item_probabilities(family, item$slope, item$intercepts, z, link), z)
  }, numeric(n))
  matrix(answers, n, length(items))
}
