# Small, awkward data sets. A case is list(model, answers, group, weights, weight_type), drawn from
# one of the models and then spoilt.

all_models <- c(binary_models, "grm", adjacent_models, "nrm")

one_of <- function(x) x[[sample.int(length(x), 1)]]

random_item <- function(model, categories) {
  steps <- if (model %in% binary_models) 1 else categories - 1
  a <- runif(if (model == "nrm") steps else 1, 0.5, 2.5)
  guess <- if (model %in% c("3pl", "4pl")) 0.2 else 0
  item_from(model, a, sort(rnorm(steps)), guess, if (model == "4pl") 0.95 else 1)
}

plain_case <- function(model) {
  categories <- one_of(3:5)
  items <- replicate(one_of(3:6), random_item(model, categories), simplify = FALSE)
  answers <- draw_answers(items, rnorm(one_of(c(30, 60, 120, 250))))
  list(model = model, answers = answers, weight_type = "frequency")
}

keep_rows <- function(case, rows) {
  case$answers <- case$answers[rows, , drop = FALSE]
  case$group <- case$group[rows]
  case$weights <- case[["weights"]][rows]
  case
}

# The spoiler that applies `change(answers, top, item)`, for the top category and a random item.
on_answers <- function(change) {
  function(case) {
    y <- case$answers
    case$answers <- change(y, max(2, y, na.rm = TRUE), sample.int(ncol(y), 1))
    case
  }
}

set_item <- function(y, item, values) {
  y[, item] <- values
  y
}

next_item <- function(y, item) y[, item %% ncol(y) + 1]

spoilers <- list(
  `few persons` = function(case) keep_rows(case, seq_len(min(nrow(case$answers), one_of(2:15)))),
  `two items` = on_answers(function(y, top, item) y[, 1:2, drop = FALSE]),
  `Guttman patterns` = on_answers(function(y, top, item) {
    theta <- rnorm(nrow(y))
    replace(y, TRUE, replicate(ncol(y), 1 + findInterval(theta, sort(rnorm(top - 1)))))
  }),
  `duplicated item` = on_answers(function(y, top, item) set_item(y, item, next_item(y, item))),
  `mirrored item` = on_answers(function(y, top, item) {
    set_item(y, item, top + 1 - next_item(y, item))
  }),
  `reversed items` = on_answers(function(y, top, item) set_item(y, 1:item, top + 1 - y[, 1:item])),
  `constant item` = on_answers(function(y, top, item) set_item(y, item, one_of(c(1, top, NA)))),
  `one dissenter` = on_answers(function(y, top, item) {
    set_item(y, item, c(1, rep(top, nrow(y) - 1)))
  }),
  `empty category` = on_answers(function(y, top, item) {
    set_item(y, item, replace(y[, item], y[, item] == one_of(1:top), NA))
  }),
  `mostly missing` = on_answers(function(y, top, item) {
    replace(y, runif(length(y)) < runif(1, 0.5, 0.85), NA)
  }),
  `unlinked forms` = on_answers(function(y, top, item) {
    replace(y, row(y) %% 2 == col(y) %% 2, NA)
  }),
  `pure noise` = on_answers(function(y, top, item) {
    replace(y, TRUE, sample.int(top, length(y), replace = TRUE))
  }),
  `floor and ceiling` = on_answers(function(y, top, item) {
    extreme <- runif(nrow(y)) < 0.85
    y[extreme, ] <- sample(c(1, top), sum(extreme), replace = TRUE)
    y
  }),
  `tiny group` = function(case) {
    case$group <- ifelse(seq_len(nrow(case$answers)) <= one_of(1:5), one_of(c("a", "c")), "b")
    case
  },
  `perfect group` = function(case) {
    perfect <- seq_len(nrow(case$answers)) %% 5 == 1
    case$answers[perfect, ] <- one_of(c(1, max(2, case$answers, na.rm = TRUE)))
    case$group <- ifelse(perfect, one_of(c("a", "c")), "b")
    case
  },
  `extreme weights` = function(case) {
    persons <- nrow(case$answers)
    case$weight_type <- one_of(c("frequency", "sampling", "importance"))
    unit <- if (case$weight_type == "frequency") 1 else 10^one_of(c(-8, 0, 8))
    case$weights <- unit * one_of(list(
      floor(exp(rnorm(persons, 1, 3))), c(1e6, rep(1, persons - 1)), rep(1e6, persons)
    ))
    case
  }
)

# Case `number`, with its `kind`. Kinds and models take turns, and every third case is spoilt twice.
awkward_case <- function(number) {
  set.seed(number)
  kind <- names(spoilers)[(number - 1) %% length(spoilers) + 1]
  model <- all_models[(number - 1) %/% length(spoilers) %% length(all_models) + 1]
  case <- spoilers[[kind]](plain_case(model))
  if (number %% 3 == 0) case <- one_of(spoilers)(case)
  c(case, kind = kind)
}
