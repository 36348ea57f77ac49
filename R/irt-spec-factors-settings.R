# Reads what `constraints` and `latent` say about several traits (see irt-spec-settings.R).

# As read_parameter_name(), or NULL if `name` is no slope's. The number in "a2" is a factor's, or if
# the item is `nominal` (flag) a step's; "a2_1" and "a2.math" add the factor of that step.
read_slope_name <- function(name, nominal) {
  pattern <- "^(a|alpha)([1-9][0-9]?|100)?(_([1-9][0-9]?|100)|[.](.+))?$"
  parts <- regmatches(name, regexec(pattern, name))[[1L]]
  if (length(parts) == 0L || (!nominal && all(nzchar(parts[3:4])))) {
    return(NULL)
  }
  numbers <- as.integer(parts[c(3L, 5L)])
  list(
    kind = "a", step = max(1L, if (nominal) numbers[1L], na.rm = TRUE),
    term = if (nominal || is.na(numbers[1L])) numbers[2L] else numbers[1L],
    factor = if (nzchar(parts[6L])) parts[6L] else NA_character_
  )
}

# The factor that each of the constraints `given` is about, and 1 if it is not on a slope. `item`
# holds their items' numbers, and `position` that of the value for the first factor.
constraint_factors <- function(object, given, item, position) {
  count <- object$model$factors
  names <- factor_names(object)
  refuse <- function(bad, ...) {
    if (any(bad)) abort("bad_argument", "`constraints` sets `", given$name[bad][1L], "`, but ", ...)
  }
  refuse(
    given$kind == "b" & count > 1L,
    "a model of several traits has no difficulties. Constrain the intercept `beta`."
  )
  term <- ifelse(is.na(given$factor), given$term, match(given$factor, names, count + 1L))
  refuse(
    !is.na(term) & term > count,
    if (count == 1L) "the model has one trait" else paste("the factors are", enumerate(names)), "."
  )
  plain <- given$kind == "a" & is.na(term)
  loads <- matrix(!outer(position, seq_len(count) - 1L, "+") %in% object$absent, ncol = count)
  crossed <- plain & rowSums(loads) > 1L
  refuse(
    crossed, "more than one factor has ", describe_items(object, unique(item[crossed])),
    ". Say which, as in `a1` or `a.", names[1L], "`."
  )
  term[plain] <- max.col(loads, "first")[plain]
  replace(term, is.na(term), 1L)
}

# Which of the constraints `given` fall on slopes (at `position`) that the pattern lacks. One value
# for a whole block passes over those, and a 0 agrees with them.
on_absent_slopes <- function(object, given, position) {
  absent <- position %in% object$absent
  passed <- given$blanket & given$name %in% given$name[!absent]
  wrong <- absent & !passed & !given$value %in% 0
  if (any(wrong)) {
    abort(
      "contradiction", "`constraints` sets ", describe_values(object, position[wrong]), ", but ",
      "`factors` does not list the item under that factor."
    )
  }
  absent
}

# As read_settings(), for the element `x` of `latent`. The members are the values at `position`,
# which are all means, all variances or all covariances.
read_latent <- function(x, object, position, arg) {
  groups <- if (is.null(object$groups)) "all persons" else object$groups
  if (object$model$factors == 1L) {
    return(read_settings(x, groups, "group", arg))
  }
  own <- position[seq_len(length(position) / length(groups))]
  by_group <- length(names(x)) && all(names(x) %in% setdiff(groups, factor_names(object)))
  if (by_group) {
    chosen <- setting_members(x, groups, "group", arg)
    found <- lapply(unname(x), read_factor_settings, object, own, arg)
  } else {
    chosen <- seq_along(groups)
    found <- rep(list(read_factor_settings(x, object, own, arg)), length(groups))
  }
  bind_fields(Map(function(settings, group) {
    replace(settings, "member", list(settings$member + (group - 1L) * length(own)))
  }, found, chosen))
}

# read_settings() for one group's values at `position`. A covariance is named "N:E" or "E:N", or is
# an element of a symmetric matrix.
read_factor_settings <- function(x, object, position, arg) {
  layout <- object$model$layout
  names <- factor_names(object)
  later <- layout$term[position]
  earlier <- layout$other[position]
  if (layout$role[position[1L]] != "covariance") {
    return(read_settings(x, names, "factor", arg))
  }
  pairs <- paste0(names[earlier], ":", names[later])
  if (is.matrix(x)) {
    x <- in_factor_order(x, names, arg)[cbind(later, earlier)]
  } else if (!is.null(names(x))) {
    turned <- match(names(x), paste0(names[later], ":", names[earlier]))
    names(x) <- ifelse(is.na(turned), names(x), pairs[turned])
  }
  settings <- read_settings(x, pairs, "pair of factors", arg)
  if (length(pairs) == 1L && !all(names(x) %in% pairs)) {
    abort_argument(paste0("names(", arg, ")"), paste0("\"", pairs, "\""), names(x))
  }
  settings
}

# The symmetric matrix `x` with its rows and columns in the order of the factors' `names`.
in_factor_order <- function(x, names, arg) {
  given <- if (is.null(colnames(x))) names else colnames(x)
  square <- identical(dim(x), rep(length(names), 2L)) && setequal(given, names)
  if (!square || !isTRUE(all.equal(unname(x), t(unname(x))))) {
    abort(
      "bad_argument", "The matrix `", arg, "` must be symmetric, with a row and a column for each ",
      "of ", enumerate(names), "."
    )
  }
  x[match(names, given), match(names, given)]
}
