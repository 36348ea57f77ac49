# Rotation of exploratory models.

#' Rotate an exploratory fit
#'
#' Gives the factors of `irt(data, factors = k)` another rotation, without fitting again. Everything
#' that uses the result, such as its estimates, standard errors, scores and plots, is in the new
#' metric. The likelihood and the predicted answers stay the same.
#'
#' @param fit An exploratory fit of [irt()] with at least two factors.
#' @param method A string, the name of a rotation below in any case, or SAS's abbreviation of it.
#' @param normalize Flag: give all items the same weight in the criterion (Kaiser's normalisation).
#'   Without it, the standardised loadings are rotated as they are.
#' @param starts The number of starting rotations, of which the best result is kept. They are always
#'   the same, and no random numbers are drawn.
#' @param tol A positive number: the search from a start ends when the norm of the criterion's
#'   projected gradient is below it, or as near to 0 as rounding allows. It plays the part of SAS's
#'   `RCONVERGE`.
#' @param maxit The most iterations from each start (SAS's `RITER`).
#'
#' @section Methods:
#' All but the last two oblique rotations minimise Crawford and Ferguson's criterion with the weight
#' `kappa`, here for `p` items and `m` factors. The search is that of the GPArotation package.
#'
#' | Orthogonal | Oblique | Criterion |
#' |---|---|---|
#' | `"quartimax"` | `"obquartimax"`, `"quartimin"` | `kappa = 0` |
#' | `"biquartimax"` | `"obbiquartimax"` | `kappa = 1 / (2 p)` |
#' | `"varimax"` | `"obvarimax"` | `kappa = 1 / p` |
#' | `"equamax"` | `"obequamax"` | `kappa = m / (2 p)` |
#' | `"parsimax"` | `"obparsimax"` | `kappa = (m - 1) / (p + m - 2)` |
#' | | `"biquartimin"` | direct oblimin with `tau = 1 / 2` |
#' | | `"covarimin"` | direct oblimin with `tau = 1` |
#'
#' The last two criteria can fall without end as the factors' correlations go to 1, and covarimin
#' usually does with three factors or more. If every start ends so, that is an error of class
#' `ltmrs_failed_rotation`; [irt()] makes it a warning and returns the unrotated fit. With two
#' factors and `normalize`, covarimin tends to give the uncorrelated varimax solution.
#'
#' `"none"` is the solution as it was estimated: the factors are uncorrelated, and the slopes of `m`
#' strong and dissimilar items form a triangle with zeros above it. Otherwise the factors are in
#' descending order of their sums of squared loadings, and each points the way of most of the items
#' that load most on it. Each step of a nominal item counts as an item. With
#' groups, the criterion is that of the first group, and the others' means and covariances follow.
#'
#' @section Standard errors:
#' The rotated values satisfy the criterion's first-order conditions in every sample, and the delta
#' method through those conditions gives their covariance (Jennrich, 1973), whatever the fit's
#' `vce`. The conditions determine a few slopes, usually minor ones, from the others. [tidy()] lists
#' these with their errors, but `coef()` and `vcov()` hold only as many values as the model has
#' degrees of freedom.
#'
#' @return An [irt_fit].
#' @references Jennrich, R. I. (1973). Standard errors for obliquely rotated factor loadings.
#'   *Psychometrika*, 38, 593-604.
#' @seealso [irt_factors], [factor_loadings()]
#' @examples
#' fit <- irt(wellbeing[1:8], factors = 2)
#' factor_loadings(irt_rotate(fit, "quartimin"))
#' @export
irt_rotate <- function(fit, method = "varimax", normalize = TRUE, starts = 10, tol = 1e-6,
                       maxit = 1000) {
  fit <- in_current_format(check_class(fit, "irt_fit"))
  if (!is_exploratory(fit$spec)) {
    abort("not_exploratory", "Only an exploratory fit with at least two factors can be rotated.")
  }
  rotation <- rotation_settings(method, normalize, starts, tol, maxit)
  fit <- rotate_fit(fit, rotation)
  given <- as.list(match.call())[-1L]
  fit$call$rotation <- rotation[union("method", setdiff(names(given), "fit"))]
  fit
}

# `weight` is a function of the numbers of items and factors: Crawford and Ferguson's kappa, or the
# tau of oblimin. `aliases` are SAS's.
rotation_methods <- local({
  method <- function(oblique, weight, aliases, criterion = "cf") {
    list(oblique = oblique, weight = weight, aliases = aliases, criterion = criterion)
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
    obparsimax = method(TRUE, parsi, "opa"), none = method(FALSE, NULL, "n")
  )
})

rotation_settings <- function(method, normalize, starts, tol, maxit) {
  name <- if (is_column_name(method)) {
    known <- Map(c, names(rotation_methods), lapply(rotation_methods, `[[`, "aliases"))
    names(Filter(function(spellings) tolower(method) %in% spellings, known))
  }
  if (length(name) != 1L) {
    wanted <- paste("one of", enumerate(names(rotation_methods), "\"", 20L, "or"))
    abort("bad_argument", "The rotation must be ", wanted, ", not ", describe_value(method), ".")
  }
  list(
    method = name, normalize = check_flag(normalize), starts = check_count(starts),
    tol = check_number(tol, min = 1e-12), maxit = check_count(maxit)
  )
}

# The settings for irt()'s `rotation`: NULL, a method, or a list of irt_rotate()'s arguments.
read_rotation <- function(rotation) {
  settings <- as.list(formals(irt_rotate))[-1L]
  given <- if (is.list(rotation) || is.null(rotation)) as.list(rotation) else list(rotation)
  names <- if (is.null(names(given))) character(length(given)) else names(given)
  names[seq_along(names) == 1L & !nzchar(names)] <- "method"
  if (!all(names %in% names(settings)) || anyDuplicated(names)) {
    wanted <- paste("a method's name, or a list with some of", enumerate(names(settings), "`"))
    abort_argument("rotation", wanted, rotation)
  }
  do.call(rotation_settings, replace(settings, names, given))
}

# The new `fit` in the rotation of its `spec`, if it has one. A failure does not cost the fit.
rotate_new_fit <- function(fit) {
  if (!is_exploratory(fit$spec)) {
    return(fit)
  }
  rotation <- fit$spec$rotation
  tryCatch(rotate_fit(fit, rotation), ltmrs_failed_rotation = function(error) {
    warn("failed_rotation", conditionMessage(error), " The fit is not rotated; see irt_rotate().")
    rotate_fit(fit, replace(rotation, "method", "none"))
  })
}

# `fit` with the `rotation` of rotation_settings() in place of any that it has.
rotate_fit <- function(fit, rotation) {
  fit <- without_rotation(fit)
  fit$spec$rotation <- rotation
  if (rotation$method == "none") {
    return(fit)
  }
  open <- open_map(fit, rotation_methods[[rotation$method]]$oblique)
  criterion <- rotation_criterion(fit$model, open, rotation)
  change <- best_rotation(criterion, fit$model$values, rotation)
  validate_irt_fit(with_rotation(fit, rotated_fields(fit, open, criterion, change)))
}

# The map of `fit` without the zeros that identify it and, if `oblique`, with free correlations.
open_map <- function(fit, oblique) {
  fit$absent <- integer()
  build_map(fit, replace(fit$spec, "latent", list(if (oblique) list(covariance = NA))))
}

# The entry of rotation_methods with its `name` and numeric `weight`, the positions of the distinct
# `slopes` (as in slope_positions()), and the `residual` variance that standardises each row.
rotation_criterion <- function(model, open, rotation) {
  slopes <- slope_positions(model)
  slopes <- slopes[slopes[, 1L] %in% open$pivot, , drop = FALSE]
  criterion <- rotation_methods[[rotation$method]]
  criterion$weight <- criterion$weight(nrow(slopes), ncol(slopes))
  residual <- residual_variances(model)[model$layout$item[slopes[, 1L]]]
  c(criterion, list(
    name = rotation$method, slopes = slopes, residual = if (rotation$normalize) 1e-12 else residual
  ))
}

# The `k`-th of a fixed sequence of well-spread orthogonal matrices of the given `order`.
spread_rotation <- function(k, order) {
  cells <- (k - 1) * order^2 + seq_len(order^2)
  qr.Q(qr(matrix(qnorm((cells^2 * sqrt(2)) %% 1), order)))
}

# The matrix that turns the independent factors of `values` into the rotated ones.
best_rotation <- function(criterion, values, rotation) {
  slopes <- matrix(values[criterion$slopes], nrow(criterion$slopes))
  loadings <- slopes / sqrt(rowSums(slopes^2) + criterion$residual)
  # Starting from the principal axes makes the result independent of the anchor items.
  axes <- svd(loadings)$v
  axes <- axes * rep(ifelse(colSums(loadings %*% axes) < 0, -1, 1), each = nrow(axes))
  found <- lapply(seq_len(rotation$starts), function(k) {
    start <- if (k == 1L) axes else axes %*% spread_rotation(k, ncol(axes))
    descend_rotation(loadings, start, criterion, rotation)
  })
  found <- found[lengths(found) > 0L]
  if (length(found) == 0L) {
    abort(
      "failed_rotation", "The ", criterion$name, " rotation degenerates: it makes factors ",
      "perfectly correlated. Try \"quartimin\", or fewer factors."
    )
  }
  converged <- vapply(found, `[[`, NA, "converged")
  if (!any(converged)) {
    warn(
      "rotation_not_converged", "The ", criterion$name, " rotation did not converge from any ",
      "start in ", rotation$maxit, " iterations. Raise `maxit` or `tol` in irt_rotate()."
    )
  }
  t(found[[order(!converged, vapply(found, `[[`, 0, "value"))[1L]]]$turn)
}

# GPArotation's search from `start`: its `turn`, the criterion's `value` and whether it `converged`;
# NULL if the factors collapse.
descend_rotation <- function(loadings, start, criterion, rotation) {
  search <- if (criterion$oblique) GPArotation::GPFoblq else GPArotation::GPForth
  weight <- setNames(list(criterion$weight), c(cf = "kappa", oblimin = "gam")[criterion$criterion])
  # It warns where it does not converge, and stops at a singular matrix.
  found <- tryCatch(
    suppressWarnings(search(
      loadings, start,
      eps = rotation$tol, maxit = rotation$maxit, method = criterion$criterion, methodArgs = weight
    )),
    error = function(error) NULL
  )
  converged <- !is.null(found) && (found$convergence || is_stalled_at_optimum(found))
  # Oblimin has no lower bound, and a search that falls down it stalls well before the collapse.
  falling <- criterion$criterion == "oblimin" && !converged
  if (!is.null(found) && min(svd(found$Th)$d) > if (falling) 0.25 else 0.01) {
    rotated <- unclass(found$loadings)
    value <- sum(rotated * criterion_gradient(rotated, criterion)) / 4
    list(turn = found$Th, value = value, converged = converged)
  }
}

# Once a step gains less than the criterion's rounding error, GPArotation shortens it to nothing.
# That happens at a gradient of about 1e-7 an item. Its `Table` has, for each iteration, the
# gradient's decimal logarithm and the step in columns 3 and 4.
is_stalled_at_optimum <- function(found) {
  last <- found$Table[nrow(found$Table), ]
  last[4L] < 1e-12 && 10^last[3L] < 1e-6 * nrow(found$loadings)
}

# The derivatives of the criterion, which is a quartic form, in the `loadings`.
criterion_gradient <- function(loadings, criterion) {
  squares <- loadings^2
  in_row <- rowSums(squares) - squares
  by_column <- function(x) rep(x, each = nrow(loadings))
  weight <- criterion$weight
  loadings * switch(criterion$criterion,
    cf = (1 - weight) * in_row + weight * (by_column(colSums(squares)) - squares),
    oblimin = in_row - weight * by_column(colMeans(in_row))
  )
}
