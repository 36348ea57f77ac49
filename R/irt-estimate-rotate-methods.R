# The methods of rotation: their names, their options and their criteria.

# A method has these fields.
#   oblique    whether the factors may correlate
#   aliases    its other names, which are SAS's and GPArotation's
#   criterion  GPArotation's name of what is minimised, or "promax"
#   weight     a function of the numbers of items and factors that gives Crawford and Ferguson's
#              kappa or oblimin's gamma, if the method fixes it
#   option     the argument of irt_rotate() that it takes, if any
#   normalize  the default of that argument
rotation_methods <- local({
  method <- function(oblique, weight, aliases, criterion = "cf", option = NULL, normalize = TRUE) {
    list(
      oblique = oblique, weight = weight, aliases = aliases, criterion = criterion, option = option,
      normalize = normalize
    )
  }
  quarti <- function(p, m) 0
  biquarti <- function(p, m) 1 / (2 * p)
  vari <- function(p, m) 1 / p
  equa <- function(p, m) m / (2 * p)
  parsi <- function(p, m) (m - 1) / (p + m - 2)
  list(
    varimax = method(FALSE, vari, "v"), quartimax = method(FALSE, quarti, c("q", "qmax")),
    biquartimax = method(FALSE, biquarti, "biqmax"), equamax = method(FALSE, equa, "e"),
    parsimax = method(FALSE, parsi, "pa"), quartimin = method(TRUE, quarti, "qmin"),
    biquartimin = method(TRUE, function(p, m) 0.5, "biqmin", "oblimin"),
    covarimin = method(TRUE, function(p, m) 1, "cvmin", "oblimin"),
    obvarimax = method(TRUE, vari, "ov"), obquartimax = method(TRUE, quarti, "oqmax"),
    obbiquartimax = method(TRUE, biquarti, "obiqmax"), obequamax = method(TRUE, equa, "oe"),
    obparsimax = method(TRUE, parsi, "opa"),
    oblimin = method(TRUE, NULL, "obmin", "oblimin", "gamma"),
    promax = method(TRUE, NULL, "p", "promax", "power"),
    geomin = method(TRUE, NULL, "geominQ", "geomin", "epsilon", FALSE),
    geominT = method(FALSE, NULL, NULL, "geomin", "epsilon", FALSE),
    bifactor = method(FALSE, NULL, "bifactorT", "bifactor", NULL, FALSE),
    bifactorQ = method(TRUE, NULL, NULL, "bifactor", NULL, FALSE),
    target = method(TRUE, NULL, "targetQ", "target", "target", FALSE),
    targetT = method(FALSE, NULL, NULL, "target", "target", FALSE),
    none = method(FALSE, NULL, "n")
  )
})

# irt_rotate()'s arguments, checked, as a list. Of the options in `...` it has the method's own.
rotation_settings <- function(method, normalize, starts, tol, maxit, ...) {
  name <- if (is_column_name(method)) {
    known <- Map(c, names(rotation_methods), lapply(rotation_methods, `[[`, "aliases"))
    names(Filter(function(spellings) tolower(method) %in% tolower(spellings), known))
  }
  if (length(name) != 1L) {
    wanted <- paste("one of", enumerate(names(rotation_methods), "\"", 30L, "or"))
    abort("bad_argument", "The rotation must be ", wanted, ", not ", describe_value(method), ".")
  }
  if (is.null(normalize)) normalize <- rotation_methods[[name]]$normalize
  settings <- list(
    method = name, normalize = check_flag(normalize), starts = check_count(starts),
    tol = check_number(tol, min = 1e-12), maxit = check_count(maxit)
  )
  c(settings, rotation_option(name, Filter(Negate(is.null), list(...))))
}

# The option of the method `name` as a list of one element, from those `given` or by default.
rotation_option <- function(name, given) {
  option <- rotation_methods[[name]]$option
  for (stray in setdiff(names(given), option)) {
    owners <- names(Filter(function(method) identical(method$option, stray), rotation_methods))
    abort(
      "bad_argument", "`", stray, "` is an option of the rotation ",
      enumerate(owners, "\"", last = "or"), ", not of \"", name, "\"."
    )
  }
  if (is.null(option)) {
    return(NULL)
  }
  value <- c(given, list(gamma = 0, power = 4, epsilon = 0.01))[[option]]
  value <- switch(option,
    gamma = check_number(value, max = 1, arg = option),
    power = check_number(value, min = 1, max = 20, arg = option),
    epsilon = check_number(value, min = 1e-6, max = 1, arg = option),
    target = check_target(value)
  )
  setNames(list(value), option)
}

check_target <- function(target) {
  if (is.data.frame(target)) target <- as.matrix(target)
  if (!is.matrix(target) || !is.numeric(target) || any(is.infinite(target))) {
    wanted <- "a numeric matrix of loadings, items by factors, with NA for those that are free"
    abort_argument("target", wanted, target)
  }
  unclass(target)
}

# The settings for irt()'s `rotation`: NULL, a method, or a list of irt_rotate()'s arguments.
read_rotation <- function(rotation) {
  settings <- as.list(formals(irt_rotate))[-1L]
  given <- if (is.list(rotation) || is.null(rotation)) as.list(rotation) else list(rotation)
  names <- if (is.null(names(given))) character(length(given)) else names(given)
  names[seq_along(names) == 1L & !nzchar(names)] <- "method"
  if (!all(names %in% names(settings)) || anyDuplicated(names)) {
    known <- enumerate(names(settings), "`", length(settings))
    abort_argument("rotation", paste("a method's name, or a list with some of", known), rotation)
  }
  do.call(rotation_settings, replace(settings, names, given))
}

# Refuses the settings `rotation` if they do not suit the irt_model `object`.
check_rotation <- function(rotation, object) {
  method <- rotation_methods[[rotation$method]]
  if (method$criterion == "bifactor" && object$model$factors < 3L) {
    abort(
      "bad_argument", "A bifactor rotation needs at least 3 factors: a general one and two others."
    )
  }
  if (method$criterion == "target") {
    check_target_cells(item_targets(rotation$target, object), method$oblique)
  }
}

# The rows of `target` for the columns of the data that the irt_model `object` has.
item_targets <- function(target, object) {
  items <- object$codebook$items
  factors <- object$model$factors
  named <- !is.null(rownames(target))
  if (ncol(target) != factors || (!named && nrow(target) != length(items))) {
    abort(
      "bad_argument", "`target` must have a row for each of the ", length(items), " items and a ",
      "column for each of the ", factors, " factors, but it is ", nrow(target), " by ",
      ncol(target), "."
    )
  }
  if (!named) {
    return(target)
  }
  unclear <- items[tabulate(match(rownames(target), items), length(items)) != 1L]
  if (length(unclear)) {
    abort("wrong_items", "`target` needs exactly one row named for ", name_items(unclear), ".")
  }
  target[match(items, rownames(target)), , drop = FALSE]
}

# An oblique rotation of m factors has m - 1 unknowns for each factor, and an orthogonal one has
# m (m - 1) / 2 in all. The target must specify as many loadings.
check_target_cells <- function(target, oblique) {
  factors <- ncol(target)
  specified <- colSums(!is.na(target))
  refuse <- function(...) {
    abort("bad_argument", "`target` does not determine the rotation: ", ..., ".")
  }
  if (oblique && any(specified < factors - 1L)) {
    refuse(
      "an oblique one needs at least ", factors - 1L, " numbers in each column, and column ",
      which.min(specified), " has ", min(specified), ". The orthogonal \"targetT\" needs fewer"
    )
  }
  if (sum(specified) < choose(factors, 2L)) {
    refuse("it needs at least ", choose(factors, 2L), " numbers, and has ", sum(specified))
  }
  repeated <- anyDuplicated(t(target))
  if (repeated) refuse("column ", repeated, " is the same as an earlier one")
}

# The entry of rotation_methods for the settings `rotation` of `fit`, whose open_map() is `open`. It
# gains its `name`, the positions of the distinct `slopes` (as in slope_positions()), the `residual`
# variance that standardises each of their rows, and its `parameter`: the weight or the option.
rotation_criterion <- function(fit, open, rotation) {
  model <- fit$model
  slopes <- slope_positions(model)
  slopes <- slopes[slopes[, 1L] %in% open$pivot, , drop = FALSE]
  item <- model$layout$item[slopes[, 1L]]
  criterion <- rotation_methods[[rotation$method]]
  parameter <- if (criterion$criterion == "target") {
    unname(item_targets(rotation$target, fit))[model$items$column[item], , drop = FALSE]
  } else if (!is.null(criterion$option)) {
    rotation[[criterion$option]]
  } else if (!is.null(criterion$weight)) {
    criterion$weight(nrow(slopes), ncol(slopes))
  }
  criterion$normalize <- rotation$normalize
  c(criterion, list(
    name = rotation$method, slopes = slopes, residual = residual_variances(model)[item],
    parameter = parameter
  ))
}

# Which pairs of the `factors` may correlate under `method`, as a logical matrix. At every optimum
# of the oblique bifactor criterion, the general factor is uncorrelated with the others.
correlated_pairs <- function(method, factors) {
  correlates <- method$oblique & (seq_len(factors) > 1L | method$criterion != "bifactor")
  outer(correlates, correlates, "&") & !diag(factors)
}

# The varimax criterion with which the promax `criterion` begins.
promax_varimax <- function(criterion) {
  varimax <- list(criterion = "cf", oblique = FALSE, parameter = 1 / nrow(criterion$slopes))
  replace(criterion, names(varimax), varimax)
}

# The loadings that `criterion` judges. `common` is each item's common variance, on the scale of its
# `slopes`. Kaiser's normalisation leaves out the residual variance.
criterion_loadings <- function(slopes, criterion, common = rowSums(slopes^2)) {
  slopes / sqrt(common + if (criterion$normalize) 1e-12 else criterion$residual)
}

# The coefficients of the regression of promax's target on the standardised `slopes`. The target is
# the standardised `varimax` slopes raised to the power, with their signs kept (Hendrickson and
# White, 1964).
promax_regression <- function(slopes, varimax, criterion) {
  scale <- sqrt(rowSums(varimax^2) + criterion$residual)
  signs <- ifelse(Re(varimax) < 0, -1, 1)
  target <- signs * (signs * varimax / scale)^criterion$parameter
  loadings <- slopes / scale
  solve(t(loadings) %*% loadings, t(loadings) %*% target)
}

# The derivatives of the criterion in the `loadings`, up to a constant factor. They are written here
# because GPArotation does not export its own, and condition_jacobian() needs complex arguments.
criterion_gradient <- function(loadings, criterion) {
  squares <- loadings * loadings
  in_row <- function(x) rowSums(x) - x
  by_column <- function(x) rep(x, each = nrow(loadings))
  parameter <- criterion$parameter
  switch(criterion$criterion,
    cf = loadings *
      ((1 - parameter) * in_row(squares) + parameter * (by_column(colSums(squares)) - squares)),
    oblimin = loadings * (in_row(squares) - parameter * by_column(in_row(t(colMeans(squares))))),
    # The sum over items of the geometric mean of their squared loadings, each plus epsilon.
    geomin = loadings / (squares + parameter) * exp(rowMeans(log(squares + parameter))),
    # Quartimin for all factors but the first.
    bifactor = loadings * cbind(0, in_row(squares[, -1L])),
    # The sum of squared differences from the specified cells.
    target = replace(loadings - parameter, is.na(parameter), 0)
  )
}
