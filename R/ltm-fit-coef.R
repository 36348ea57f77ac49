# The estimates of an ltm-shaped fit, and its likelihood.

# The coefficients as they are shown: guessing values as probabilities and, if the fit asks for it,
# in the IRT metric under ltm's names.
shown_coefficients <- function(fit, parts = ltm_model(fit)) {
  values <- reported_values(fit, parts$model, fit$IRT.param)$values
  name_as_shown(fit, shape_slots(fit, values[parts$slots$value]))
}

# `shown` has the shape and the names of `fit$coefficients`.
name_as_shown <- function(fit, shown) {
  if (!fit$IRT.param || inherits(fit, "gpcm")) {
    return(shown)
  }
  if (is_binary_fit(fit)) {
    words <- c(Guessing = "Gussng", Difficulty = "Dffclt", Discrimination = "Dscrmn")
    colnames(shown) <- if (inherits(fit, "tpm")) words else unname(words[-1L])
    return(shown)
  }
  words <- abbreviate(c("Extremity", "Discrimination"), fit$control$digits.abbrv)
  lapply(shown, function(x) setNames(x, c(paste0(words[1L], seq_along(x[-1L])), words[[2L]])))
}

# Adds the column of `prob` to the matrix `shown` of a binary fit, and sorts it if `order`.
finish_coefficients <- function(fit, shown, prob = FALSE, order = FALSE) {
  if (check_flag(prob)) {
    model <- ltm_model(fit)$model
    at_zero <- vapply(engine_probabilities(model, numeric(model$factors)), `[`, 0, 2L)
    shown <- cbind(shown, `P(x=1|z=0)` = at_zero[match(seq_len(nrow(shown)), model$items$column)])
  }
  if (check_flag(order)) {
    return(shown[order(shown[, 1L + inherits(fit, "tpm")]), ])
  }
  # ltm takes these names from the data, which may have none, or else from the column of `prob`.
  unnamed <- inherits(fit, "rasch") && fit$IRT.param && is.null(colnames(fit$X))
  if (unnamed && !prob) rownames(shown) <- NULL
  shown
}

# A matrix if all items have as many parameters, and a list otherwise.
rounded_coefficients <- function(fit, digits) {
  rounded <- lapply(shown_coefficients(fit), round, digits)
  if (length(unique(lengths(rounded))) > 1L) {
    return(rounded)
  }
  labels <- list(names(rounded), names(rounded[[1L]]))
  matrix(unlist(rounded), length(rounded), byrow = TRUE, dimnames = labels)
}

#' Estimates of an ltm model
#'
#' The item parameters, in the IRT metric if the model was fitted with `IRT.param = TRUE`. Those of
#' `grm` and `gpcm` fits are rounded to three decimals; `object$coefficients` has full precision.
#'
#' @param object A fit from [rasch()], [ltm()], [tpm()], [grm()] or [gpcm()].
#' @param standardized Logical: add the standardised loadings? As in ltm, these are the slopes over
#'   the root of the number of factors plus the item's squared slopes.
#' @param prob Logical: add the probability of the higher answer at a trait of 0?
#' @param order Logical: sort the items by difficulty, or by intercept outside the IRT metric?
#' @param ... Not used.
#' @return A matrix with a row for each item, or a list if the items differ in their numbers of
#'   categories.
#' @examples
#' coef(ltm(LSAT ~ z1), prob = TRUE, order = TRUE)
#' coef(grm(attitudes))
#' @rawNamespace export(coef.ltm, coef.rasch, coef.tpm, coef.grm, coef.gpcm)
#' @export
coef.ltm <- function(object, standardized = FALSE, prob = FALSE, order = FALSE, ...) {
  shown <- shown_coefficients(check_class(object, "ltm"))
  if (check_flag(standardized)) {
    factors <- c("z1", "z2")[seq_len(object$ltst$factors)]
    if (ncol(shown) > length(factors) + 1L) {
      warn("bad_argument", "`standardized` is ignored, because the model has product terms.")
    } else {
      slopes <- object$coefficients[, -1L, drop = FALSE]
      loadings <- slopes / sqrt(rowSums(slopes^2) + length(factors))
      colnames(loadings) <- paste0("std.", colnames(slopes))
      shown <- cbind(shown, loadings)[, if (length(factors) == 1L) 1:3 else c(1:2, 4L, 3L, 5L)]
    }
  }
  finish_coefficients(object, shown, prob, order)
}

#' @rdname coef.ltm
#' @export
coef.rasch <- function(object, prob = FALSE, order = FALSE, ...) {
  shown <- shown_coefficients(check_class(object, c("rasch", "tpm")))
  finish_coefficients(object, shown, prob, order)
}

#' @rdname coef.ltm
#' @export
coef.tpm <- coef.rasch

#' @rdname coef.ltm
#' @export
coef.grm <- function(object, ...) {
  rounded_coefficients(check_class(object, c("grm", "gpcm")), 3L)
}

#' @rdname coef.ltm
#' @export
coef.gpcm <- coef.grm

#' Log likelihood and sample size of an ltm model
#'
#' The degrees of freedom count the free parameters, and the sample size counts the rows that
#' `na.action` kept. [AIC()] and [BIC()] use both.
#'
#' @inheritParams coef.ltm
#' @return An object of class `logLik`, or for `nobs()` a number.
#' @examples
#' fit <- rasch(LSAT)
#' logLik(fit)
#' BIC(fit)
#' nobs(fit)
#' @rawNamespace S3method(logLik, rasch, logLik.ltm)
#' @rawNamespace S3method(logLik, tpm, logLik.ltm)
#' @rawNamespace S3method(logLik, grm, logLik.ltm)
#' @rawNamespace S3method(logLik, gpcm, logLik.ltm)
#' @aliases logLik.rasch logLik.tpm logLik.grm logLik.gpcm
#' @export
logLik.ltm <- function(object, ...) {
  free <- max(0L, ltm_slots(object)$free, na.rm = TRUE)
  structure(object$log.Lik, df = free, nobs = ltm_persons(object), class = "logLik")
}

#' @rdname logLik.ltm
#' @rawNamespace S3method(nobs, rasch, nobs.ltm)
#' @rawNamespace S3method(nobs, tpm, nobs.ltm)
#' @rawNamespace S3method(nobs, grm, nobs.ltm)
#' @rawNamespace S3method(nobs, gpcm, nobs.ltm)
#' @export
nobs.ltm <- function(object, ...) {
  ltm_persons(object)
}
