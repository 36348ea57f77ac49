# What other packages need from a fit. These methods are registered when those packages load.

#' Tests and robust errors from other packages
#'
#' A fit of [irt()] has `coef()`, `vcov()` and `logLik()`, so the tests of car, multcomp and lmtest
#' work on it, and it has the two methods that sandwich needs. For an ltm-shaped fit, whose `coef()`
#' is a table, give those tests `as_irt(fit)`.
#'
#' | Stata | R |
#' |---|---|
#' | `test` | `car::linearHypothesis(fit, "q1.a = q2.a")`; `lmtest::waldtest(small, large)` |
#' | `test, mtest` | `summary(multcomp::glht(fit, c("q1.a - q2.a = 0", "q1.a - q3.a = 0")))` |
#' | `lincom` | `confint(multcomp::glht(fit, "q1.b - q2.b = 0"))` |
#' | `nlcom` | `car::deltaMethod(fit, "q1.a / q2.a")` |
#' | `testnl` | `car::deltaMethod(fit, "q1.a / q2.a", rhs = 1)`; for a joint test see the examples |
#' | `lrtest` | `lmtest::lrtest(small, large)`, or `anova(small, large)`, which checks the samples |
#' | `predictnl` | `predict(fit, se.fit = TRUE)` |
#' | `vce(robust)`, `vce(cluster)` | `sandwich::vcovCL(fit)`, `sandwich::vcovCL(fit, cluster)` |
#'
#' The names are those of `coef(fit)`, in the IRT metric. For Stata's own `_b[]`, pass `coef()` and
#' `vcov()` with `metric = "slope-intercept"`.
#'
#' @param x A fit of [irt()], or an ltm-shaped fit.
#' @param object A fit of [irt()].
#' @param ... For `waldtest()`, one more fit of the same items. Otherwise ignored.
#' @param vcov `NULL`, a covariance matrix for `coef()` of the larger model, or a function that
#'   gives one.
#'
#' @section sandwich:
#' `estfun()` and `bread()` are on the scale of `vcov()`. For an `irt()` fit, `vcovCL()` equals the
#' fit's own robust or cluster covariance, and `sandwich()` lacks their factor \eqn{n / (n - 1)}.
#' For an ltm-shaped fit `sandwich()` equals `vcov(fit, robust = TRUE)`.
#'
#' `estfun()` has a row for each person that `nobs()` counts. A row with a frequency weight is
#' repeated, so `cluster` must be repeated likewise; other weights multiply their rows. Without
#' frequency weights, `cluster` for an `irt()` fit may also cover every row of the data.
#'
#' @section waldtest:
#' lmtest would test that the parameters which one model lacks are 0, and that is wrong where they
#' are equal to others or fixed elsewhere. This method tests the constraints that the smaller model
#' really has, in the slope-intercept metric, from the estimates of the larger.
#'
#' @return `estfun()` and `bread()` give matrices, and `waldtest()` a table of class `anova`.
#' @examples
#' fit <- irt(LSAT)
#' equal <- irt(LSAT, "1pl")
#' if (requireNamespace("car", quietly = TRUE)) {
#'   print(car::linearHypothesis(fit, c("Item.1.a = Item.2.a", "Item.1.a = Item.3.a")))
#'   print(car::deltaMethod(fit, "Item.1.a / Item.2.a", rhs = 1))
#' }
#' if (requireNamespace("multcomp", quietly = TRUE)) {
#'   print(confint(multcomp::glht(fit, "Item.1.b - Item.2.b = 0")))
#' }
#' if (requireNamespace("lmtest", quietly = TRUE)) {
#'   print(lmtest::lrtest(equal, fit))
#'   print(lmtest::waldtest(equal, fit))
#'   if (requireNamespace("sandwich", quietly = TRUE)) {
#'     print(lmtest::coeftest(fit, sandwich::vcovCL))
#'   }
#' }
#'
#' # A joint test of nonlinear hypotheses: do three items have the same a * b?
#' if (requireNamespace("numDeriv", quietly = TRUE)) {
#'   gaps <- function(p) diff(p[c(1, 3, 5)] * p[c(2, 4, 6)])
#'   slopes <- numDeriv::jacobian(gaps, coef(fit))
#'   wald <- mahalanobis(gaps(coef(fit)), 0, slopes %*% vcov(fit) %*% t(slopes))
#'   pchisq(wald, df = 2, lower.tail = FALSE)
#' }
#' @name irt_ecosystem
NULL

#' @rdname irt_ecosystem
#' @method estfun irt_fit
#' @exportS3Method sandwich::estfun irt_fit
estfun.irt_fit <- function(x, ...) {
  sample <- x$sample
  gradients <- coef_gradients(x, sample)
  if (!is.null(sample$weights) && is.null(frequencies(sample))) {
    gradients <- gradients * sample$weights
  }
  gradients[counted_rows(sample), , drop = FALSE]
}

#' @rdname irt_ecosystem
#' @method bread irt_fit
#' @exportS3Method sandwich::bread irt_fit
bread.irt_fit <- function(x, ...) {
  nobs(x) * vcov(x, model_based = TRUE)
}

#' @rdname irt_ecosystem
#' @method estfun ltm
#' @rawNamespace S3method(sandwich::estfun, rasch, estfun.ltm)
#' @rawNamespace S3method(sandwich::estfun, tpm, estfun.ltm)
#' @rawNamespace S3method(sandwich::estfun, grm, estfun.ltm)
#' @rawNamespace S3method(sandwich::estfun, gpcm, estfun.ltm)
#' @exportS3Method sandwich::estfun ltm
estfun.ltm <- function(x, ...) {
  parts <- ltm_model(x)
  data <- engine_data(parts$model, ltm_sample(x, parts$model)$codes)
  gradients <- engine_gradients(parts$model, parts$map, data, parts$rule)
  jacobian <- sparse_rows(reported_values(x, parts$model)$jacobian, parts$map$pivot)
  gradients <- change_gradients(gradients, sparse_product(jacobian, map_matrix(parts$map)))
  first <- match(seq_len(ncol(gradients)), parts$slots$free)
  `colnames<-`(gradients, slot_names(x, parts$slots)[first])
}

#' @rdname irt_ecosystem
#' @method bread ltm
#' @rawNamespace S3method(sandwich::bread, rasch, bread.ltm)
#' @rawNamespace S3method(sandwich::bread, tpm, bread.ltm)
#' @rawNamespace S3method(sandwich::bread, grm, bread.ltm)
#' @rawNamespace S3method(sandwich::bread, gpcm, bread.ltm)
#' @exportS3Method sandwich::bread ltm
bread.ltm <- function(x, ...) {
  `attr<-`(ltm_persons(x) * vcov.ltm(x), "drop.ind", NULL)
}

#' @rdname irt_ecosystem
#' @method waldtest irt_fit
#' @exportS3Method lmtest::waldtest irt_fit
waldtest.irt_fit <- function(object, ..., vcov = NULL) {
  fits <- list(object, ...)
  if (length(fits) != 2L || !inherits(fits[[2L]], "irt_fit")) {
    abort(
      "bad_argument", "waldtest() takes two fits of irt(), and perhaps `vcov`. For hypotheses ",
      "about one fit, use car::linearHypothesis()."
    )
  }
  sizes <- lengths(lapply(fits, `[[`, "free"))
  large <- fits[[which.max(sizes)]]
  broken <- broken_constraints(fits[[3L - which.max(sizes)]], large)
  if (is.null(vcov)) vcov <- stats::vcov
  covariance <- if (is.function(vcov)) vcov(large) else vcov
  if (!is.numeric(covariance) || !identical(dim(covariance), rep(max(sizes), 2L))) {
    abort_argument("vcov", paste("a matrix of order", max(sizes)), covariance)
  }
  slopes <- change_gradients(broken$jacobian, coef_jacobian(large))
  inverse <- engine_invert(slopes %*% covariance %*% t(slopes))
  if (is.null(inverse)) {
    abort("singular_information", "The constrained parameters have a singular covariance matrix.")
  }
  statistic <- drop(broken$by %*% inverse %*% broken$by)
  table <- data.frame(npar = sizes, Df = c(NA, diff(sizes)), Chisq = c(NA, statistic))
  table[["Pr(>Chisq)"]] <- pchisq(table$Chisq, abs(table$Df), lower.tail = FALSE)
  titles <- paste0("Model ", 1:2, ": ", vapply(fits, `[[`, "", "title"), collapse = "\n")
  structure(table, heading = c("Wald test\n", titles), class = c("anova", "data.frame"))
}

# For independent constraints that the fit `small` adds to `large`: `by` how much the estimates of
# `large` break them, and the `jacobian` of that in its free parameters.
broken_constraints <- function(small, large) {
  numbered <- small
  numbered$model$values <- seq_along(small$model$values)
  source <- model_start(large, numbered)
  form <- function(fit) {
    paste(fit$model$items$family, fit$model$items$link)[fit$model$layout$item]
  }
  nested <- length(small$free) < length(large$free) && setequal(source, numbered$model$values) &&
    identical(form(large), form(small)[source]) &&
    satisfies_map(large$map, generic_values(small$map)[source])
  if (!nested) {
    abort(
      "not_nested", "One model must be the other with more parameters fixed or equal. Compare ",
      "other models with anova()."
    )
  }
  pivot <- match(small$map$pivot, source)
  values <- large$model$values
  moves <- sparse_times(map_matrix(large$map), diag(length(large$free)))
  allowed <- sparse_times(map_matrix(small$map), moves[pivot, , drop = FALSE])
  jacobian <- moves - allowed[source, , drop = FALSE]
  count <- length(large$free) - length(small$free)
  independent <- qr(t(jacobian), LAPACK = TRUE)$pivot[seq_len(count)]
  list(
    by = (values - map_values(small$map, values[pivot])[source])[independent],
    jacobian = jacobian[independent, , drop = FALSE]
  )
}
