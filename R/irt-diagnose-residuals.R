# Residuals at the persons' estimated traits: mean squares, person fit and Q3.

# The traits of `persons` (a sample, or see irt-data-persons.R) by `method`, with NA for infinite ones.
finite_traits <- function(object, method, persons = object$sample) {
  theta <- sample_scores(object, method, sample = persons)$theta
  replace(theta, !is.finite(rowSums(theta)), NA)
}

# The answers to item number `item` of `object`: the positions `rows` of the `persons` who gave one,
# and its `category`. Given the traits `theta`, only those who have one, with their `probabilities`.
item_answers <- function(object, item, persons, theta = NULL) {
  rank <- as.integer(persons$codes[, object$model$items$column[item]])
  own <- object$items$group[item]
  used <- rank > 0L
  if (!is.na(own)) used <- used & persons[["group"]] == own
  if (!is.null(theta)) used <- used & !is.na(theta[, 1L])
  rows <- which(used)
  list(
    rows = rows, category = match(rank[rows], object$items$ranks[[item]]),
    probabilities = if (!is.null(theta)) probabilities_at(object, item, theta[rows, , drop = FALSE])
  )
}

probabilities_at <- function(object, item, theta) {
  if (nrow(theta) == 0L) {
    return(matrix(0, 0L, object$model$items$categories[item]))
  }
  engine_probabilities(object$model, theta, item)[[1L]]
}

# The score of each category of an item: 0, 1, ... in their order or, for a nominal item, in that of
# their slopes. With `rising`, an ordered item whose slope is negative is scored in reverse.
category_scores <- function(model, item, rising = FALSE) {
  layout <- model$layout
  slopes <- model$values[which(layout$item == item & layout$role == "slope" & layout$term == 1L)]
  if (model$items$family[item] == "nominal") {
    return(rank(c(0, slopes), ties.method = "first") - 1L)
  }
  scores <- seq_len(model$items$categories[item]) - 1L
  if (rising && slopes < 0) rev(scores) else scores
}

# For `answers` from item_answers() and the categories' `scores`: each score's `residual`, and its
# `variance` and `fourth` central moment.
score_moments <- function(answers, scores) {
  p <- answers$probabilities
  # Residuals from differences of scores lose no digits where one category is nearly certain.
  gaps <- p %*% outer(scores, scores, function(other, own) own - other)
  list(
    residual = gaps[cbind(seq_len(nrow(p)), answers$category)],
    variance = pmax(rowSums(p * gaps^2), .Machine$double.xmin), fourth = rowSums(p * gaps^4)
  )
}

# The terms that mean_squares() adds up, answers by terms. `moments` come from score_moments(), and
# `weight` and `square` from person_weights().
mean_square_terms <- function(moments, weight = 1, square = 1) {
  variance <- moments$variance
  spread <- square * pmax(moments$fourth - variance^2, 0)
  cbind(
    squares = weight * moments$residual^2, variance = weight * variance, spread = spread,
    ratios = weight * moments$residual^2 / variance, answers = rep_len(weight, length(variance)),
    ratio_spread = spread / variance / variance
  )
}

# Infit and outfit from rows of summed mean_square_terms(), each with its Wilson-Hilferty z.
mean_squares <- function(sums) {
  cube_root_z <- function(mean_square, sd) (mean_square^(1 / 3) - 1) * 3 / sd + sd / 3
  infit <- sums[, "squares"] / sums[, "variance"]
  outfit <- sums[, "ratios"] / sums[, "answers"]
  found <- cbind(
    infit = infit, infit.z = cube_root_z(infit, sqrt(sums[, "spread"]) / sums[, "variance"]),
    outfit = outfit,
    outfit.z = cube_root_z(outfit, sqrt(sums[, "ratio_spread"]) / sums[, "answers"])
  )
  replace(found, !is.finite(found), NA)
}

#' Person fit
#'
#' Finds the persons whose answers are unlikely at their own trait, such as those who get hard
#' items right and easy ones wrong. Only the items that a person answered count.
#'
#' `lz` is the log likelihood of the answers less its mean, over its standard deviation (Drasgow,
#' Levine and Williams, 1985). It would be standard normal at the true trait, but at an estimate its
#' variance is below 1. `lz.star` corrects that (Snijders, 2001; Sinharay, 2016, for more than two
#' categories) by removing the part of the log likelihood that its gradient in the traits explains.
#' It is skewed on short tests, so small p-values are then somewhat too frequent.
#'
#' Infit and outfit are those of [item_fit()], with sums over a person's items.
#'
#' @param fit A fit from [irt()] or one of ltm's functions, or with `newdata` any model.
#' @param method A string, the estimate of the traits as in [person_scores()]. Persons whose `"ML"`
#'   estimate is infinite get `NA`.
#' @inheritParams person_scores
#' @return A data frame with a row for each row of the data, and the columns `items` (how many were
#'   answered), `theta` (one for each trait), `logLik` (at `theta`), `lz`, `lz.star`, `p.value` (the
#'   normal lower tail of `lz.star`), `infit`, `infit.z`, `outfit` and `outfit.z`.
#' @seealso [person.fit()] for ltm's version.
#' @examples
#' persons <- person_fit(irt(attitudes))
#' worst <- order(persons$p.value)[1:3]
#' persons[worst, ]
#' attitudes[worst, ]
#' @export
person_fit <- function(fit, newdata = NULL, method = c("MAP", "EAP", "ML", "WLE"), group = NULL) {
  method <- check_choice(method)
  object <- as_irt(fit, vce = "none")
  persons <- read_scored(object, newdata, group)
  theta <- finite_traits(object, method, persons)
  sums <- NULL
  answered <- numeric(nrow(theta))
  for (item in seq_along(object$model$items$name)) {
    answers <- item_answers(object, item, persons, theta)
    terms <- cbind(
      likelihood_terms(object, item, answers, theta[answers$rows, , drop = FALSE]),
      mean_square_terms(score_moments(answers, category_scores(object$model, item)))
    )
    if (is.null(sums)) sums <- matrix(0, nrow(theta), ncol(terms), dimnames = dimnames(terms))
    sums[answers$rows, ] <- sums[answers$rows, ] + terms
    rows <- item_answers(object, item, persons)$rows
    answered[rows] <- answered[rows] + 1
  }
  sums[sums[, "answers"] == 0, ] <- NA
  colnames(theta) <- paste0("theta", factor_suffixes(object))
  found <- cbind(items = answered, theta, lz_statistics(sums, ncol(theta)), mean_squares(sums))
  as.data.frame(by_input_row(found, persons))
}

# An answer has the log probability w, whose derivatives in the traits are r. These are the columns
# w; the deviations of (w, r) from their means; and their covariance matrix, by columns.
likelihood_terms <- function(object, item, answers, theta, step = 1e-4) {
  logs <- function(p) log(p + .Machine$double.xmin)
  p <- answers$probabilities
  slopes <- lapply(seq_len(ncol(theta)), function(factor) {
    shift <- step * (col(theta) == factor)
    up <- logs(probabilities_at(object, item, theta + shift))
    (up - logs(probabilities_at(object, item, theta - shift))) / (2 * step)
  })
  given <- cbind(seq_len(nrow(p)), answers$category)
  centred <- lapply(c(list(logs(p)), slopes), function(x) x - rowSums(p * x))
  covariances <- Map(
    function(x, y) rowSums(p * x * y), centred, rep(centred, each = length(centred))
  )
  do.call(cbind, c(list(logs(p[given])), lapply(centred, `[`, given), covariances))
}

# From rows that begin with summed likelihood_terms(). Sweeping out each derivative leaves the
# deviation and the variance of the residual of w's regression on r.
lz_statistics <- function(sums, factors) {
  size <- factors + 1L
  deviation <- sums[, 1L + seq_len(size), drop = FALSE]
  covariance <- sums[, 1L + size + seq_len(size^2), drop = FALSE]
  cell <- matrix(seq_len(size^2), size)
  before <- covariance
  standardise <- function() {
    variance <- covariance[, 1L]
    deviation[, 1L] / sqrt(ifelse(variance > 1e-8 * before[, 1L] + 1e-20, variance, NA))
  }
  lz <- standardise()
  for (k in 1L + seq_len(factors)) {
    pivot <- covariance[, cell[k, k]]
    along <- covariance[, cell[, k], drop = FALSE]
    slope <- along * ifelse(pivot > 1e-8 * before[, cell[k, k]], 1 / pivot, 0)
    deviation <- deviation - slope * deviation[, k]
    covariance <- covariance - slope[, row(cell), drop = FALSE] * along[, col(cell), drop = FALSE]
  }
  corrected <- standardise()
  cbind(logLik = sums[, 1L], lz = lz, lz.star = corrected, p.value = pnorm(corrected))
}

#' Correlations of residuals (Q3)
#'
#' Yen's (1984) check of local independence: for each pair of items, the correlation of their scores
#' less those expected at each person's estimated traits.
#'
#' Because the traits are estimated from the same answers, Q3 averages about `-1 / (items - 1)` when
#' the model is right. `adjusted` is Q3 less its average; above 0.2 it is commonly taken to show
#' that two items share more than the traits. Each correlation is weighted, and uses the persons of
#' all groups who answered both items. Categories are scored as for infit in [item_fit()].
#'
#' @param fit A fit from [irt()] or one of ltm's functions.
#' @param method A string, the estimate of the traits as in [person_scores()]. Persons whose `"ML"`
#'   estimate is infinite are left out.
#' @param format A string: `"pairs"` or `"matrix"`.
#' @return For `"pairs"`, a [table][print.irt_results] of `item1`, `item2`, `n`, `Q3` and `adjusted`
#'   for the pairs that somebody answered, the largest `adjusted` in size first. For `"matrix"`, Q3
#'   with a row and a column for each item.
#' @examples
#' fit <- irt(attitudes)
#' head(residual_correlations(fit))
#' round(residual_correlations(fit, format = "matrix"), 2)
#' @export
residual_correlations <- function(fit, method = c("EAP", "MAP", "ML", "WLE"),
                                  format = c("pairs", "matrix")) {
  method <- check_choice(method)
  format <- check_choice(format)
  fit <- as_fit(fit)
  columns <- chosen_columns(fit, NULL)
  theta <- finite_traits(fit, method)
  residuals <- matrix(NA_real_, nrow(theta), length(columns))
  for (item in seq_along(fit$model$items$name)) {
    answers <- item_answers(fit, item, fit$sample, theta)
    residuals[answers$rows, match(fit$model$items$column[item], columns)] <-
      score_moments(answers, category_scores(fit$model, item))$residual
  }
  persons <- person_weights(fit$sample)
  q3 <- pairwise_correlations(residuals, persons$weight)
  names <- fit$codebook$items[columns]
  if (format == "matrix") {
    return(`dimnames<-`(q3, list(names, names)))
  }
  counts <- round(pair_sums(!is.na(residuals), persons$count))
  pairs <- which(lower.tri(q3) & counts > 0, arr.ind = TRUE)
  average <- mean(q3[pairs], na.rm = TRUE)
  table <- data.frame(
    item1 = names[pairs[, 2L]], item2 = names[pairs[, 1L]], n = counts[pairs], Q3 = q3[pairs],
    adjusted = q3[pairs] - average
  )
  new_results(
    table[order(-abs(table$adjusted)), ], paste("Correlations of residuals at", method, "scores"),
    sprintf("The average Q3 is %.3f.", average)
  )
}

# For each pair of columns of the logical matrix `given`, the sum of `weights` where both are TRUE.
pair_sums <- function(given, weights) {
  size <- ncol(given)
  if (all(given)) matrix(sum(weights), size, size) else crossprod(sqrt(weights) * given)
}

# The weighted correlations of the columns of `x`, each from the rows that have both; NA where one
# is constant in those.
pairwise_correlations <- function(x, weights) {
  given <- !is.na(x)
  x[!given] <- 0
  over_pairs <- function(y) {
    y <- weights * y
    if (all(given)) matrix(colSums(y), ncol(y), ncol(y)) else crossprod(y, given)
  }
  size <- pair_sums(given, weights)
  sums <- over_pairs(x)
  squares <- over_pairs(x^2)
  spread <- squares - sums^2 / size
  spread[is.na(spread) | spread <= 1e-10 * squares] <- NA
  found <- (crossprod(sqrt(weights) * x) - sums * t(sums) / size) / sqrt(spread * t(spread))
  replace(found, is.na(found), NA)
}
