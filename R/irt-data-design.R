# Designs of the survey package: their weights, whether their rows are those of the data, and their
# degrees of freedom.

# The sampling weights of `design`, whose rows must be the `count` (a count) of the data.
design_weights <- function(design, count) {
  check_class(design, c("survey.design", "svyrep.design"))
  if (!requireNamespace("survey", quietly = TRUE)) {
    abort("missing_package", "`design` needs the survey package. Install it first.")
  }
  weights <- as.double(unlist(weights(design, type = "sampling"), use.names = FALSE))
  if (length(weights) != count) {
    abort(
      "bad_argument", "`design` has ", length(weights), " rows and `data` has ", count, ". They ",
      "must be the same persons in the same order; use `subset` to analyse a subpopulation."
    )
  }
  weights
}

# What the weights of `sample` were multiplied by since they left `design`.
design_factor <- function(design, sample) {
  sum(sample$weights) / sum(design_weights(design, sample$input_rows)[sample$rows])
}

# The degrees of freedom of `design` for the persons at the positions `kept` of `sample`. As for
# subset() of a design, only the strata and sampling units that hold some of them count.
design_df <- function(design, sample, kept = answering(sample)) {
  inside <- seq_len(sample$input_rows) %in% sample$rows[kept]
  whole <- survey::degf(design)
  if (all(inside)) {
    return(whole)
  }
  # The variance has its own warning of strata with one unit.
  min(whole, survey::degf(suppressWarnings(design[inside, ])))
}

# Numbers by which a later call can tell that it has the same design: each row's primary sampling
# unit, or its sum of replicate weights times the replicates' numbers.
design_signature <- function(design) {
  if (!inherits(design, "svyrep.design")) {
    return(number_distinct(design[["cluster"]][[1L]]))
  }
  weights <- as.matrix(weights(design, type = "analysis"))
  as.vector(proportions(weights %*% seq_len(ncol(weights))))
}

# Row order ---------------------------------------------------------------------------------------

# Stops if a column that `data` shares with `design` shows its rows to be in another order, and
# warns if what they share only suggests it.
check_design_order <- function(design, data) {
  theirs <- stats::model.frame(design)
  if (!is.data.frame(theirs) || nrow(theirs) != nrow(data)) {
    return(invisible())
  }
  shared <- intersect(c(variable_names(data), colnames(data)), names(theirs))
  found <- vapply(shared, function(name) {
    compare_rows(person_column(data, name), theirs[[name]])
  }, "")
  cure <- source_hints(data)$design
  if (any(found == "shuffled")) {
    abort(
      "design_order", "The rows of `data` are not in the order of those of `design`: column ",
      enumerate(shared[found == "shuffled"], most = 3L), " has the same values in other rows. ",
      cure
    )
  }
  if (any(found == "aligned")) {
    return(invisible())
  }
  own_names <- if (is.null(person_ids(data))) row_labels(data)
  signs <- c(
    if (any(found == "unrelated")) {
      paste("column", enumerate(shared[found == "unrelated"], most = 3L), "differs between them")
    },
    if (setequal(own_names, rownames(theirs)) && any(own_names != rownames(theirs))) {
      "they have the same row names in another order"
    }
  )
  if (length(signs)) {
    warn(
      "design_order", "The rows of `data` may not be in the order of those of `design`: ",
      enumerate(signs, ""), ". ", cure
    )
  }
}

# What the vectors `x` and `y`, two versions of one column, say of their rows: "aligned" if `x` is
# `y` or a recoding of it, "shuffled" if it has the same values elsewhere, "unrelated" if neither,
# and "silent" if they cannot tell.
compare_rows <- function(x, y) {
  if (!all(is.atomic(x), is.atomic(y), length(x) == length(y))) {
    return("silent")
  }
  keys <- joint_keys(x, y)
  own <- number_distinct(keys[, 1L])
  if (max(own) == 1L) {
    return("silent")
  }
  # A reversed item with symmetric counts also has the same values in other rows.
  relabelled <- max(own) <= 11L && identical(own, number_distinct(keys[, 2L]))
  if (relabelled || identical(keys[, 1L], keys[, 2L])) {
    return("aligned")
  }
  if (identical(tabulate(keys[, 1L]), tabulate(keys[, 2L]))) {
    return("shuffled")
  }
  known <- !is.na(x) & !is.na(y)
  compare_recoded(own[known], keys[known, 2L])
}

# The same for the category numbers `x` and `y` of columns with different values. Goodman and
# Kruskal's lambda, the share of errors in guessing `x` that knowing `y` removes, is 1 for a
# recoding and near 0 for rows that are paired at random.
compare_recoded <- function(x, y) {
  errors <- length(x) - max(tabulate(x))
  if (errors == 0L || length(unique(y)) > length(y) / 10) {
    return("silent")
  }
  pair <- number_distinct(pair_key(x, y))
  right <- sum(tapply(tabulate(pair), y[!duplicated(pair)], max))
  if (length(x) - right < errors / 2) "aligned" else "unrelated"
}

# Two columns that number the values of `x` and `y` alike, be they numbers, text or factors.
joint_keys <- function(x, y) {
  numbers <- all(vapply(list(x, y), function(v) is.numeric(v) && !inherits(v, "integer64"), NA))
  text <- function(v) replace(tidy_labels(group_text(v)), is.na(v), NA)
  matrix(number_distinct(unlist(lapply(list(x, y), if (numbers) bare_vector else text))), ncol = 2L)
}
