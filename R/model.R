# The model that the engine works on: items, the groups that answer them, and a normal latent
# distribution for each group.
#
# `values` holds every parameter in slope-intercept form, and `layout` says what each one is. In
# every family a difficulty is minus an intercept over its slope.

# One row for each family of the engine. `slope_by_step`: each category after the first has its own
# slopes. `asymptotes`: the item has a guessing and a ceiling value.
item_families <- data.frame(
  row.names = c("graded", "asymptote", "partial_credit", "nominal"),
  slope_by_step = c(FALSE, FALSE, FALSE, TRUE),
  asymptotes = c(FALSE, TRUE, FALSE, FALSE)
)

# `name`, `family`, `link` (character), `categories` and `column` (integer; where the item's
# answers are) have one element an item, or one for all. `products` is a two-column matrix of the
# factors whose products are further terms. `groups` lists the item numbers of each group.
new_model <- function(name, family, categories, link = "logit", column = seq_along(name),
                      factors = 1L, products = matrix(0L, 0L, 2L),
                      groups = list(seq_along(name))) {
  items <- list(
    name = name, family = family, link = link, categories = as.integer(categories), column = column
  )
  items <- lapply(items, rep_len, length(name))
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
  family <- match(items$family, rownames(item_families))
  steps <- items$categories - 1L
  sets <- ifelse(item_families$slope_by_step[family], steps, 1L)
  extra <- as.integer(item_families$asymptotes[family])
  sizes <- rbind(slope = sets * terms, intercept = steps, guess = extra, ceiling = extra)
  role <- rep(rownames(sizes)[row(sizes)], sizes)
  item <- rep(col(sizes), sizes)
  within <- sequence(sizes)
  is_slope <- role == "slope"
  step <- ifelse(is_slope, (within - 1L) %/% terms + 1L, within)
  slope <- match(item, item) + (pmin(step, sets[item]) - 1L) * terms

  first <- c(seq_len(factors), rep(seq_len(factors), seq_len(factors)))
  second <- c(rep(NA, factors), sequence(seq_len(factors)))
  latent <- ifelse(is.na(second), "mean", ifelse(first == second, "variance", "covariance"))
  none <- rep(NA_integer_, length(role))
  no_latent <- rep(NA_integer_, length(latent) * groups)
  list(
    role = c(role, rep(latent, groups)),
    item = c(item, no_latent),
    step = c(step, no_latent),
    term = c(ifelse(is_slope, (within - 1L) %% terms + 1L, NA), rep(first, groups)),
    other = c(none, rep(second, groups)),
    group = c(none, rep(seq_len(groups), each = length(latent))),
    slope = c(replace(slope, role != "intercept", NA), no_latent)
  )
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
# `slope` and `guess` are numbers; `intercepts` and `theta` are numeric vectors.
item_probabilities <- function(family, slope, intercepts, theta, link = "logit", guess = 0) {
  model <- new_model("item", family, length(intercepts) + 1L, link)
  model$values[model$layout$role == "slope"] <- slope
  model$values[model$layout$role == "intercept"] <- intercepts
  model$values[model$layout$role == "guess"] <- guess
  engine_probabilities(model, theta)[[1L]]
}
