# The arguments that the five fitters share: control, constraint, start.val and the formula.

# Lays the user's `control` (list) over the named list `defaults`. The names that tune ltm's
# optimisers and finite differences are kept, but change nothing.
ltm_control <- function(control, defaults) {
  if (is.null(control) || identical(control, list())) {
    return(defaults)
  }
  if (is.atomic(control) && !is.null(names(control))) {
    control <- as.list(control)
  }
  if (!is.list(control) || length(control) != sum(nzchar(names(control)))) {
    abort_argument("control", "a list in which every element has a name", control)
  }
  unknown <- setdiff(names(control), names(defaults))
  if (length(unknown)) {
    warn(
      "unknown_control", "Unknown names in `control` are ignored: ", enumerate(unknown),
      ". The names are ", enumerate(names(defaults), most = 20L), "."
    )
  }
  known <- intersect(names(control), names(defaults))
  defaults[known] <- control[known]
  for (name in known) {
    check_control(name, defaults[[name]])
  }
  defaults
}

check_control <- function(name, value) {
  arg <- paste0("control$", name)
  switch(name,
    GHk = check_count(value, 2, 301, arg),
    iter.qN = ,
    iter.em = check_count(value, 0, arg = arg),
    digits.abbrv = check_count(value, arg = arg),
    verbose = if (!is_number(value)) check_flag(value, arg),
    method = ,
    optimMethod = check_choice(value, c("BFGS", "L-BFGS-B", "CG", "Nelder-Mead", "SANN"), arg),
    optimizer = check_choice(value, c("optim", "nlminb"), arg),
    numrDeriv = check_choice(value, c("fd", "cd"), arg),
    eps.hessian = ,
    epsHes = check_number(value, 0, arg = arg),
    parscale = if (!is.null(value)) check_numbers(value, arg = arg)
  )
}

# Checks a matrix whose last column holds values and whose others hold positions, up to the named
# vector `limits`.
check_constraint <- function(constraint, limits) {
  if (is.null(constraint)) {
    return(NULL)
  }
  columns <- length(limits) + 1L
  if (!is.matrix(constraint) || !is.numeric(constraint) || ncol(constraint) != columns) {
    wanted <- paste("a numeric matrix with the columns", enumerate(c(names(limits), "value"), ""))
    abort_argument("constraint", wanted, constraint)
  }
  for (row in seq_len(nrow(constraint))) {
    cell <- paste0("constraint[", row, ", ", seq_len(columns), "]")
    Map(check_count, constraint[row, -columns], 1, limits, cell[-columns])
    check_number(constraint[[row, columns]], arg = cell[columns])
  }
  repeated <- anyDuplicated(constraint[, -columns, drop = FALSE])
  if (repeated) {
    abort("bad_argument", "Row ", repeated, " of `constraint` fixes a parameter a second time.")
  }
  if (nrow(constraint)) constraint
}

sort_by_item <- function(constraint) {
  if (!is.null(constraint)) constraint[order(constraint[, 1L]), , drop = FALSE]
}

check_guessing <- function(guess, most, arg) {
  wrong <- which(guess < 0 | guess >= 1 | guess > most)
  if (length(wrong)) {
    abort(
      "bad_argument", "`", arg, "` has the guessing value ", guess[wrong[1L]], ". It must be at ",
      "least 0, below 1, and no more than `max.guessing` (", most, ")."
    )
  }
  guess
}

# The user's starting values as a vector with an element for each slot of `fit`.
flatten_start <- function(start, fit) {
  coefficients <- fit$coefficients
  given <- if (is.data.frame(start)) as.matrix(start) else start
  if (is_binary_fit(fit)) {
    items <- nrow(coefficients)
    wanted <- paste("a matrix with", items, "rows and", ncol(coefficients), "columns")
    if (inherits(fit, "rasch")) {
      wanted <- paste(items + 1L, "numbers: an intercept for each item, then the slope")
      if (length(given) == items + 1L) given <- given[pmin(seq_len(2L * items), items + 1L)]
    }
    fits <- length(given) == length(coefficients) && NCOL(given) %in% c(1L, ncol(coefficients))
  } else {
    if (is.matrix(given)) given <- split(given, row(given))
    sizes <- lengths(coefficients, use.names = FALSE)
    wanted <- paste0("a list of numeric vectors with the lengths ", enumerate(sizes, "", 20L))
    fits <- is.list(given) && identical(lengths(given, use.names = FALSE), sizes)
  }
  stored <- unlist(given, use.names = FALSE)
  if (!fits || !is.numeric(stored) || length(stored) != length(unlist(coefficients))) {
    abort_argument("start.val", paste("NULL, \"random\" or", wanted), start)
  }
  stored
}

# The user's starting values as the contents of the slots of `fit`. Those given for fixed parameters
# are not read, and a common slope starts at the mean of those given for it.
start_slots <- function(start, fit, slots) {
  stored <- flatten_start(start, fit)
  items <- ltm_items(fit)[slots$item]
  free <- !is.na(slots$free)
  refuse_start(items[free & !is.finite(stored)], "is not finite")
  slope <- free & slots$role == "slope"
  limit <- parameter_bounds$upper[parameter_bounds$role == "slope"]
  refuse_start(items[slope & abs(stored) > limit], paste("has a slope beyond", limit))
  if (inherits(fit, "grm")) {
    falls <- which(diff(stored) <= 0 & diff(slots$within) == 1L)
    refuse_start(items[falls], "has thresholds that do not increase")
  }
  if (has_common_slope(fit)) stored[slope] <- mean(stored[slope])
  guess <- free & slots$role == "guess"
  if (any(guess)) {
    most <- fit$max.guessing
    stored[guess] <- guessing_logit(pmin(check_guessing(stored[guess], 1, "start.val"), most), most)
  }
  ifelse(free, stored, unlist(fit$coefficients, use.names = FALSE))
}

refuse_start <- function(items, problem) {
  if (length(items)) {
    abort("bad_argument", "`start.val` ", problem, " for ", name_items(unique(items)), ".")
  }
}

# The labels of the terms on the right of an ltm() formula.
formula_terms <- function(formula) {
  sides <- if (inherits(formula, "formula")) unclass(formula)
  if (length(sides) != 3L) {
    abort_argument("formula", "a formula such as `data ~ z1`", formula)
  }
  if (identical(sides[[3L]], quote(z1))) {
    return("z1")
  }
  refuse <- function(...) {
    abort(
      "bad_argument", "The right side of `formula` must be z1 or z1 + z2, with any of the terms ",
      "z1:z2, I(z1^2) and I(z2^2), not `", deparse1(formula[[3L]]), "`."
    )
  }
  parsed <- attributes(withCallingHandlers(terms.formula(call("~", formula[[3L]])), error = refuse))
  labels <- parsed$term.labels
  needed <- c("z1", "z2")[c(1L, unlist(latent_terms[labels], use.names = FALSE))]
  known <- all(labels %in% names(latent_terms), needed %in% labels)
  if (!known || parsed$intercept == 0L || !is.null(parsed$offset)) refuse()
  labels
}

# The left side of `formula`. As in ltm it is looked for in `caller` (an environment), which is what
# update() needs, and failing that where the formula was written.
formula_data <- function(formula, caller) {
  data <- .subset2(formula, 2L)
  for (name in if (is.name(data)) as.character(data) else all.vars(data)) {
    # The caller lacks the data if the name is unknown there, or is only that of a function.
    elsewhere <- is.function(get0(name, caller, ifnotfound = identity))
    if (elsewhere && !is.null(environment(formula))) {
      return(eval(data, environment(formula)))
    }
  }
  eval(data, caller)
}
