# The model that the engine works on: items, the groups that answer them, and a normal latent
# distribution for each group.
#
# `values` holds every parameter in slope-intercept form, and `layout` says what each one is. In
# every family a difficulty is minus an intercept over its slope.

# One row for each family of the engine. `slope_by_step`: each category after the first has its own
# slopes. `asymptotes`: the item has a guessing and a ceiling value.
item_families <- rbind(
  graded = c(slope_by_step = FALSE, asymptotes = FALSE),
  asymptote = c(FALSE, TRUE),
  partial_credit = c(FALSE, FALSE),
  nominal = c(TRUE, FALSE)
)

# The roles of an item's values, in the order in which they stand.
item_roles <- c("slope", "intercept", "guess", "ceiling")

# `name`, `family`, `link` (character), `categories` and `column` (integer; where the item's
# answers are) have one element an item, or one for all. `products` is a two-column matrix of the
# factors whose products are further terms. `groups` lists the item numbers of each group.
new_model <- function(name, family, categories, link = "logit", column = seq_along(name),
                      factors = 1L, products = matrix(0L, 0L, 2L),
                      groups = list(seq_along(name))) {
  p <- length(name)
  items <- list(
    name = rep_len(name, p), family = rep_len(family, p), link = rep_len(link, p),
    categories = rep_len(as.integer(categories), p), column = rep_len(column, p)
  )
  layout <- model_layout(items, factors, factors + nrow(products), length(groups))
  list(
    items = items, factors = factors, products = products, groups = groups, layout = layout,
    values = as.double(layout$role %in% c("ceiling", "variance"))
  )
}

# Parallel vectors with an element for each value: `role`; `item` (NA for latent values); `step`,
# the number of an intercept or of a set of slopes; `term`, the term of a slope or the factor of a
# latent value; `other`, the second factor of a covariance; `group`, for latent values; and
# `slope`, the position of the first slope that stands beside an intercept.
model_layout <- function(items, factors, terms, groups) {
  family <- match(items$family, dimnames(item_families)[[1L]])
  steps <- items$categories - 1L
  sets <- 1L + (steps - 1L) * as.integer(item_families[family, "slope_by_step"])
  extra <- as.integer(item_families[family, "asymptotes"])
  sizes <- c(rbind(sets * terms, steps, extra, extra))
  role <- rep(rep(item_roles, length(steps)), sizes)
  item <- rep(rep(seq_along(steps), each = length(item_roles)), sizes)
  step <- seq_along(role) - rep(cumsum(sizes) - sizes, sizes)
  none <- term <- rep(NA_integer_, length(role))
  is_slope <- role == "slope"
  term[is_slope] <- (step[is_slope] - 1L) %% terms + 1L
  step[is_slope] <- (step[is_slope] - 1L) %/% terms + 1L
  slope <- match(item, item) + (pmin.int(step, sets[item]) - 1L) * terms
  slope[role != "intercept"] <- NA

  latent <- latent_layout(factors)
  no_latent <- rep(NA_integer_, length(latent$role) * groups)
  list(
    role = c(role, rep(latent$role, groups)),
    item = c(item, no_latent),
    step = c(step, no_latent),
    term = c(term, rep(latent$term, groups)),
    other = c(none, rep(latent$other, groups)),
    group = c(none, rep(seq_len(groups), each = length(latent$role))),
    slope = c(slope, no_latent)
  )
}

# One group's latent values: the means, then the lower triangle of the covariance matrix by rows.
latent_layout <- function(factors) {
  each <- seq_len(factors)
  row <- rep(each, each)
  column <- seq_along(row) - (cumsum(each) - each)[row]
  list(
    role = c(rep("mean", factors), c("covariance", "variance")[1L + (row == column)]),
    term = c(each, row), other = c(rep(NA, factors), column)
  )
}

# The position of the first value of each `item` (integer, or NA) that has the `role` (character).
first_values <- function(model, item, role) {
  key <- function(item, role) item * length(item_roles) + match(role, item_roles)
  match(key(item, role), key(model$layout$item, model$layout$role), incomparables = NA)
}

# The model's values with each intercept replaced by its difficulty, and the `jacobian` of that
# change (see sparse.R). For one linear trait.
irt_metric <- function(model) {
  values <- model$values
  intercepts <- which(model$layout$role == "intercept")
  slopes <- model$layout$slope[intercepts]
  values[intercepts] <- -values[intercepts] / values[slopes]
  own <- replace(rep(1, length(values)), intercepts, -1 / values[slopes])
  jacobian <- sparse_matrix(
    c(seq_along(values), intercepts), c(seq_along(values), slopes),
    c(own, -values[intercepts] / values[slopes]), length(values), length(values)
  )
  list(values = values, jacobian = jacobian)
}

# The category probabilities of one item, traits by categories. `family` and `link` are strings;
# `slope` is a number; `intercepts` and `theta` are numeric vectors.
item_probabilities <- function(family, slope, intercepts, theta, link = "logit") {
  model <- new_model("item", family, length(intercepts) + 1L, link)
  model$values[model$layout$role == "slope"] <- slope
  model$values[model$layout$role == "intercept"] <- intercepts
  engine_probabilities(model, theta)[[1L]]
}
