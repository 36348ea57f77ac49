# Values that tell groups, clusters, persons and items apart. Two of them are the same if they
# differ only in spaces, and differ if any digit does.

# Values of a grouping variable as the text that labels them. Whole numbers keep all their digits.
group_text <- function(x) {
  if (inherits(x, "integer64")) {
    return(as.character(with_bit64(x)))
  }
  if (!is.numeric(x)) {
    return(as.character(x))
  }
  x <- as.double(bare_vector(x))
  text <- sprintf("%.15g", x)
  long <- which(abs(x) >= 1e15 & abs(x) < 1e22 & x == round(x))
  replace(text, long, sprintf("%.0f", x[long]))
}

# The integer64 vector `x`, once its methods are loaded. Without them R reads its bits as doubles.
with_bit64 <- function(x) {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    abort("missing_package", "Values of class integer64 need the bit64 package. Install it first.")
  }
  x
}

# The vector `x` with one spelling for each label. A label that has several takes its tidy form, and
# any other stays as the user wrote it, so that results can be merged with the user's data.
unify_labels <- function(x) {
  if (!is.factor(x) && !is.character(x)) {
    return(x)
  }
  old <- if (is.factor(x)) levels(x) else unique(bare_vector(x))
  # Only text with something other than visible ASCII can be untidy.
  odd <- grepl("[^!-~]", old, perl = TRUE, useBytes = TRUE)
  if (!any(odd)) {
    return(x)
  }
  tidy <- replace(old, odd, tidy_labels(old[odd]))
  changed <- tidy %in% c("", tidy[duplicated(tidy)])
  new <- replace(old, changed, tidy[changed])
  marks <- attributes(x)
  if (!is.factor(x)) {
    return(`attributes<-`(new[match(bare_vector(x), old)], marks))
  }
  # A level keeps the place of its tidy spelling, so that a stray space cannot make it the first.
  marks$levels <- unique(new[!changed | new == old | !new %in% old])
  `attributes<-`(match(new, marks$levels)[unclass(x)], marks)
}

# A plain vector that has the ties, the order and the missing values of `x`, without rounding.
exact_keys <- function(x) {
  if (inherits(x, "integer64")) {
    return(bit64::match(x, sort(unique(with_bit64(x)))))
  }
  if (is.null(attributes(x))) x else bare_vector(x)
}

# The groups or clusters `x` in a form that base R compares correctly. `arg` (string) names them.
read_labels <- function(x, arg) {
  if (inherits(x, "integer64")) {
    levels <- group_text(sort(unique(with_bit64(x))))
    return(structure(exact_keys(x), levels = levels, class = "factor"))
  }
  warn_rounded_labels(x, arg)
  unify_labels(x)
}

# Doubles hold every whole number only up to 2^53, so longer identifiers may have lost digits.
warn_rounded_labels <- function(x, arg) {
  if (!is.double(x) || inherits(x, "integer64")) {
    return(invisible())
  }
  size <- abs(bare_vector(x))
  if (any(size >= 2^53 & size < Inf, na.rm = TRUE)) {
    warn(
      "rounded_labels", "`", arg, "` has numbers with more digits than R can hold, so different ",
      "ones may have become the same. Read the column as text or as integer64."
    )
  }
}

# Groups that come out of the data empty or nearly so ----------------------------------------------

# Warns of those values of `given` (the groups of the rows that the user chose) that `sample` lacks.
warn_lost_groups <- function(given, sample) {
  given <- given[!duplicated(bare_vector(given))]
  labels <- group_text(unify_labels(given[!is_missing(given)]))
  lost <- unique(labels[is.na(match_labels(labels, sample$groups))])
  if (length(lost)) {
    warn(
      "empty_group", "Group ", enumerate(lost), " is left out: each of its rows has a weight ",
      "of 0, or was dropped for a missing value."
    )
  }
}

# A group with fewer persons than this is more often a mistyped label than a real group.
least_group_size <- 10L

warn_small_groups <- function(sample) {
  if (length(sample$groups) < 2L) {
    return(invisible())
  }
  sizes <- group_sizes(sample)
  small <- which(sizes < least_group_size)
  if (length(small)) {
    persons <- paste(sizes[small], ifelse(sizes[small] == 1, "person", "persons"))
    named <- enumerate(paste0("'", sample$groups[small], "' (", persons, ")"), "")
    warn(
      "small_group", "Group ", named, " is too small for its results to be trusted. Correct the ",
      "label if it is mistyped; otherwise merge the group with another or leave it out."
    )
  }
}
