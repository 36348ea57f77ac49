# What irt() accepts as `data`: a table, long data (irt-data-long.R), or shards that workers have
# loaded (irt-workers-shards.R). Each becomes a sample (irt-data-sample.R).

check_source <- function(data, workers) {
  if (!is.function(data)) {
    return(if (!is_long(data)) check_table(data, "data"))
  }
  if (is.null(workers)) {
    abort(
      "bad_argument", "`data` must be a matrix or a data frame. A function that loads shards ",
      "needs `workers` in irt_control()."
    )
  }
}

is_long <- function(data) {
  inherits(data, "irt_long")
}

is_answers <- function(x) {
  is.data.frame(x) || is.matrix(x) || is_long(x)
}

# The columns that hold one of the `persons`' variables (a list of irt()'s arguments), and no item.
reserved_columns <- function(data, persons) {
  long <- is_long(data) || (is_sharded(data) && attr(data, "long"))
  if (!long) unlist(Filter(is_column_name, persons))
}

# The names that `subset` can refer to.
variable_names <- function(data) {
  if (is_long(data)) names(data$variables) else colnames(data)
}

# The value of the expression `subset` among the columns of `data`, and then in `scope`.
evaluate_subset <- function(subset, data, scope) {
  if (is_sharded(data)) check_shard_arguments(list(), list(subset = subset))
  columns <- if (is_long(data)) person_frame(data, all.vars(subset)) else as.data.frame(data)
  eval(subset, columns, scope)
}

# The sample of `data` for `spec`. `persons` lists irt()'s `group`, `weights` and `cluster`, and
# `how` its `weight_type`, `design`, `subset`, `listwise` and `coding` (see irt_responses()).
source_sample <- function(data, spec, persons, how) {
  if (is_sharded(data)) {
    return(sharded_sample(data, spec, persons, how))
  }
  values <- read_persons(persons, data, how$weight_type, how$design)
  rows <- subset_rows(how$subset, nrow(data))
  sample <- read_sample(data, spec$blocks, values, how$weight_type, rows, how$listwise, how$coding)
  warn_lost_groups(values$group[rows], sample)
  warn_small_groups(sample)
  sample <- align_anchors(sample, spec)
  sample$input <- describe_input(data, sample, persons$group, values$group)
  sample
}
