# What the tests and fit statistics of ltm-shaped fits share.

binary_classes <- c("rasch", "ltm", "tpm")

# ltm_model() of a fit that must have one of `classes` and a single linear trait.
one_trait_model <- function(object, classes = binary_classes) {
  parts <- ltm_model(check_class(object, classes))
  if (parts$model$factors > 1L || nrow(parts$model$products) > 0L) {
    abort(
      "bad_argument", "`object` must have one factor and no product terms, as `data ~ z1` has."
    )
  }
  parts
}

# The codes of each person who answered an item of `model`, with the other items left blank.
ltm_answers <- function(fit, model) {
  codes <- ltm_pattern_codes(fit)
  codes[, -model$items$column] <- as.raw(0L)
  counts <- fit$patterns$obs * (rowSums(codes != as.raw(0L)) > 0)
  codes[rep(seq_along(counts), counts), , drop = FALSE]
}

# The posterior modes (`theta`) of the rows of `codes`, with their errors (`se`).
modal_scores <- function(model, rule, codes) {
  engine_scores(model, engine_data(model, codes), rule, "MAP")
}

# The items' names, or `unnamed` if the data had none.
item_labels <- function(fit, unnamed = NULL) {
  if (is.null(colnames(fit$X))) unnamed else ltm_items(fit)
}

# A vector with an element for each item of `model` as one for each item of the fit, with NA for
# those that were not fitted.
for_all_items <- function(x, fit, model) {
  x[match(seq_along(ltm_items(fit)), model$items$column)]
}

# `count` draws of the model's values from their large-sample distribution, as a list. A `seed`
# other than NULL is set first.
draw_values <- function(fit, parts, count, seed = NULL) {
  draw <- parameter_sampler(fit, parts)
  if (!is.null(seed)) set_user_seed(seed)
  lapply(seq_len(count), function(i) draw()$values)
}

set_user_seed <- function(seed) {
  set.seed(check_number(seed, -.Machine$integer.max, .Machine$integer.max))
}

# Upper tails of chi-squared distributions, with NA where `df` is not positive.
chi_squared_p_value <- function(statistic, df) {
  pchisq(statistic, replace(df, df <= 0, NA), lower.tail = FALSE)
}

# p-values as text with `digits` decimals at most: "0.25", "<0.001".
format_p_value <- function(p, digits) {
  decimals <- function(x) formatC(x, digits = digits, format = "f", drop0trailing = TRUE)
  text <- decimals(round(p, digits))
  text[which(round(p, digits) == 0)] <- paste0("<", decimals(10^-digits))
  replace(text, is.na(p), "NA")
}

# The line that closes the heading of a test whose p-values may be simulated.
print_sample_count <- function(x) {
  if (x$simulate.p.value) cat("\nMonte Carlo samples:", x$B, "")
  cat("\n\n")
}

# `FUN` as a function; a name is looked up from the environment `caller`.
check_function <- function(FUN, caller) {
  named <- is.character(FUN) && length(FUN) == 1L && nzchar(FUN)
  found <- if (named) get0(FUN, caller, mode = "function") else FUN
  if (!is.function(found)) {
    abort_argument("FUN", "a function or the name of one", FUN)
  }
  found
}
