# Clusters given to sandwich as a formula, as in vcovCL(fit, cluster = ~school).
#
# sandwich hands such a formula to expand.model.frame(), which takes formula(fit) and calls
# model.frame() in its environment. That suits a regression, whose rows follow from its call. The
# rows of estfun() also depend on blank rows, frequency weights and long data, so the environment
# given here has a model.frame() of its own that returns exactly those rows.

# A fit has no such formula for any other caller: lmtest and car would print it as the model's name.
#' @rawNamespace S3method(formula, rasch, formula.irt_fit)
#' @rawNamespace S3method(formula, ltm, formula.irt_fit)
#' @rawNamespace S3method(formula, tpm, formula.irt_fit)
#' @rawNamespace S3method(formula, grm, formula.irt_fit)
#' @rawNamespace S3method(formula, gpcm, formula.irt_fit)
#' @export
formula.irt_fit <- function(x, ...) {
  caller <- sys.parent()
  asked <- caller > 0L && identical(sys.function(caller), expand.model.frame)
  cluster <- if (asked) parent.frame()$extras
  if (!inherits(cluster, "formula")) {
    return(NextMethod())
  }
  frame <- cluster_frame(x, cluster)
  scope <- list2env(list(model.frame = function(...) frame), parent = environment(cluster))
  as.formula("1 ~ 1", env = scope)
}

# The variables of the formula `cluster`, with a row for each row of estfun(fit).
cluster_frame <- function(fit, cluster) {
  own <- inherits(fit, "irt_fit")
  sample <- if (own) in_current_format(fit)$sample else ltm_sample(fit, ltm_model(fit)$model)
  rows <- sample$rows[if (own) counted_rows(sample) else TRUE]
  scope <- environment(cluster)
  data <- fitted_data(fit$call, sample, scope)
  # sandwich evaluates terms such as factor(school) itself, from the variables given here.
  terms <- as.list(attr(terms(cluster), "variables"))[-1L]
  computed <- unlist(lapply(Filter(is.call, terms), all.vars))
  columns <- lapply(setNames(nm = all.vars(cluster)), function(name) {
    cluster_values(name, data, scope, numbered = !name %in% computed)[rows]
  })
  list2DF(Filter(length, columns), length(rows))
}

# The variable called `name` (string) for each person of `data`. If `numbered` (flag), it is a
# cluster, and is read as irt() reads one. Otherwise it is part of a term, and NULL unless it
# describes the persons.
cluster_values <- function(name, data, scope, numbered) {
  column <- name %in% variable_names(data)
  values <- if (column) name else get0(name, scope)
  if (!numbered) {
    personal <- column || (is.atomic(values) && length(values) == nrow(data))
    return(if (personal) person_variable(values, data, "cluster"))
  }
  if (is.null(values) || is.function(values)) {
    abort_cluster("`cluster` names '", name, "', which is not a column of the fit's data.")
  }
  values <- person_variable(values, data, "cluster")
  replace(number_distinct(values), is_missing(values), NA)
}

abort_cluster <- function(...) {
  abort("bad_argument", ..., " Or give `cluster` as a vector.")
}

# The data that `call` names, as they now are in `scope`. They must still hold the answers of
# `sample`. Where the call picks columns, as `survey[1:9]` does, the others are included.
fitted_data <- function(call, sample, scope) {
  if (identical(call[[1L]], quote(as_irt))) call <- call[[2L]]
  given <- if (is.null(call$data)) as.list(call$formula)[2L][[1L]] else call$data
  data <- tryCatch(eval(given, scope), error = function(error) NULL)
  if (length(dim(data)) != 2L || !holds_sample(data, sample)) {
    abort_cluster(
      "`", data_label(given), "` is gone, or no longer has the fit's answers in their order, so ",
      "its clusters cannot be matched to the persons. Fit the model again."
    )
  }
  whole <- if (picks_columns(given)) eval(given[[2L]], scope)
  if (length(dim(whole)) == 2L) whole else data
}

# Is `expression` of the form x[j] or x[, j]?
picks_columns <- function(expression) {
  is.call(expression) && identical(expression[[1L]], quote(`[`)) &&
    (length(expression) == 3L || !nzchar(deparse1(expression[[3L]])))
}
