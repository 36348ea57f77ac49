# How well a test measures: its reliability, and what a sum score says about the trait.

#' Marginal reliability
#'
#' The share of the trait's variance that the scores of a test account for, in each group.
#'
#' @inheritParams person_scores
#' @param newdata `NULL` for the estimation sample with its weights, or other answers for the
#'   `empirical` value, as in [person_scores()].
#'
#' @details `marginal` is the mean of \eqn{I(\theta) / (I(\theta) + 1 / \sigma^2)} over the group's
#'   normal trait, where \eqn{I} is the test information and \eqn{\sigma^2} the trait's variance. It
#'   depends on the model alone, and supposes that every item is answered. It is `NA` for several
#'   factors.
#'
#'   `empirical` is \eqn{v / (v + e)}, where \eqn{v} is the variance (with divisor \eqn{n}) of the
#'   persons' posterior means and \eqn{e} the mean of their posterior variances. It reflects the
#'   answers that are missing; persons who gave none are left out. It is `NA` without data.
#'
#' @return A data frame with the columns `marginal` and `empirical`, after `group` and `factor` if
#'   the model has several.
#' @seealso [cronbach.alpha()], [sum_score_table()]
#' @examples
#' fit <- irt(attitudes)
#' marginal_reliability(fit)
#' marginal_reliability(fit, items = 1:3)
#' @export
marginal_reliability <- function(fit, newdata = NULL, ..., group = NULL, items = NULL) {
  check_no_dots("marginal_reliability", ...)
  object <- as_irt(fit, vce = "none")
  columns <- chosen_columns(object, items)
  persons <- if (is.null(newdata) && is.null(group)) {
    object[["sample"]]
  } else {
    read_scored(object, newdata, group, columns)
  }
  empirical <- empirical_reliability(object, persons, columns)
  table_by_group(object, function(g) {
    several <- object$model$factors > 1L
    found <- list(
      factor = if (several) factor_suffixes(object),
      marginal = if (several) NA_real_ else model_reliability(object$model, g, columns),
      empirical = empirical[g, ]
    )
    data.frame(Filter(length, found))
  })
}

# The data frames `table(g)` for each group number, one below another and labelled by group.
table_by_group <- function(object, table) {
  tables <- lapply(seq_along(object$model$groups), table)
  all <- do.call(rbind, tables)
  sizes <- vapply(tables, nrow, 0L)
  if (is.null(object$groups)) all else cbind(group = rep(object$groups, sizes), all)
}

# The items of group number `g` whose answers are in `columns`.
group_items <- function(model, g, columns) {
  items <- model$groups[[g]]
  items[model$items$column[items] %in% columns]
}

model_reliability <- function(model, g, columns) {
  rule <- scoring_lattice(model)
  nodes <- engine_nodes(replace(rule, "spacing", rule$spacing / 2))
  items <- group_items(model, g, columns)
  if (length(items) == 0L) {
    return(0)
  }
  information <- rowSums(engine_information(model, group_traits(model, g, nodes$points), items))
  ratio <- information * drop(latent_moments(model, g)$covariance)
  sum(nodes$weights * ratio / (ratio + 1))
}

# A matrix, groups by factors. `persons` has `codes`, `group` and perhaps `weights`, or is NULL.
empirical_reliability <- function(object, persons, columns) {
  model <- object$model
  found <- matrix(NA_real_, length(model$groups), model$factors)
  if (is.null(persons)) {
    return(found)
  }
  persons$codes[, -columns] <- as.raw(0L)
  scores <- sample_scores(object, sample = persons)
  count <- nrow(persons$codes)
  group <- if (is.null(object$groups)) rep(1L, count) else persons$group
  weights <- if (is.null(persons[["weights"]])) rep(1, count) else persons$weights
  for (g in unique(group)) {
    blank <- blank_persons(persons$codes, model$items$column[model$groups[[g]]])
    rows <- setdiff(which(group == g), blank)
    if (length(rows) == 0L) next
    shares <- weights[rows] / sum(weights[rows])
    theta <- scores$theta[rows, , drop = FALSE]
    spread <- colSums(shares * sweep(theta, 2L, colSums(shares * theta))^2)
    found[g, ] <- spread / (spread + colSums(shares * scores$se[rows, , drop = FALSE]^2))
  }
  found
}

#' A table from sum scores to the trait
#'
#' For each possible sum of the answers, the mean and standard deviation of the trait among the
#' persons with that sum (Thissen et al., 1995). It scores a test by hand. A sum is valid only if
#' all the items are answered; for a shorter form, make a table for its `items`.
#'
#' @param fit A fit of [irt()], an [irt_model()], or an ltm-shaped fit, with one trait.
#' @param items `NULL`, or the names or numbers of the items to add up.
#' @param points What an answer adds. With `"codes"` a number adds itself and must be whole, and
#'   words count 0, 1, 2, ... in their order. With `"ranks"` all categories count that way.
#'
#' @return A data frame with a row for each sum that can occur (in each `group`, if there are any):
#'   `score`, `theta`, `se`, the `proportion` of the population that the model expects to have the
#'   score, and its `percentile` rank, which counts half of those.
#' @references Thissen, D., Pommerich, M., Billeaud, K. and Williams, V. S. L. (1995). Item response
#'   theory for scores on tests including polytomous items with ordered responses. *Applied
#'   Psychological Measurement*, 19, 39-49.
#' @seealso [person_scores()], which uses the whole pattern of answers.
#' @examples
#' sum_score_table(irt(LSAT))
#' @export
sum_score_table <- function(fit, items = NULL, points = c("codes", "ranks")) {
  by_code <- check_choice(points) == "codes"
  object <- as_irt(fit, vce = "none")
  model <- object$model
  if (model$factors > 1L) abort("bad_argument", "A table of sum scores needs a model of one trait.")
  columns <- chosen_columns(object, items)
  worth <- category_points(object, columns, by_code)
  nodes <- engine_nodes(scoring_rule(object))
  table_by_group(object, function(g) {
    own <- group_items(model, g, columns)
    theta <- drop(group_traits(model, g, nodes$points))
    joint <- nodes$weights * sum_probabilities(model, theta, own, worth[own])
    share <- colSums(joint)
    mean <- colSums(theta * joint) / share
    table <- data.frame(
      score = sum(vapply(worth[own], min, 0)) + seq_along(share) - 1, theta = mean,
      se = sqrt(colSums(outer(theta, mean, `-`)^2 * joint) / share), proportion = share,
      percentile = 100 * (cumsum(share) - share / 2)
    )
    `rownames<-`(table[share > 0, ], NULL)
  })
}

# For each item of `object`, what its categories add to a sum. Those in `columns` are checked.
category_points <- function(object, columns, by_code) {
  worth <- Map(function(codes, ranks) {
    if (by_code) codes <- spelt_numbers(codes)
    if (by_code && !is.character(codes)) as.double(codes) else ranks - 1
  }, item_codes(object), object$items$ranks)
  odd <- vapply(worth, function(x) any(x != round(x)) || diff(range(x)) > max_categories, NA)
  odd <- which(odd & object$model$items$column %in% columns)
  if (length(odd)) {
    abort(
      "bad_argument", "The codes of ", describe_items(object, odd), " are not whole numbers ",
      "within ", max_categories, " of each other. Use `points = \"ranks\"`."
    )
  }
  worth
}

# The probability of each sum from the lowest up, traits by sums. `worth` lists the points of the
# categories of `items`.
sum_probabilities <- function(model, theta, items, worth) {
  if (length(items) == 0L) {
    return(matrix(1, length(theta)))
  }
  engine_sum_scores(Map(function(probabilities, points) {
    spread <- matrix(0, length(theta), diff(range(points)) + 1)
    spread[, points - min(points) + 1] <- probabilities
    spread
  }, engine_probabilities(model, theta, items), worth))
}
