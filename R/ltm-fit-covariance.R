# The covariance of the estimates of an ltm-shaped fit, from its Hessian (ltm-estimate-hessian.R).

# The fit's Hessian. It is computed if rasch() was told not to keep it, and for the fits that ltm
# made, whose slopes may have been reflected without it.
ltm_hessian <- function(fit, parts) {
  if (inherits(fit, "grm") && is.null(fit$hessian)) {
    abort("no_hessian", "This fit has no standard errors. Fit it with `Hessian = TRUE`.")
  }
  if (!is.null(fit$hessian) && !is.null(fit$codebook)) {
    return(fit$hessian)
  }
  model <- parts$model
  result <- engine_fit(
    model, parts$map, ltm_data(fit, model), model$values[parts$map$pivot], parts$rule,
    engine_control(iterations = 0)
  )
  ltm_derivatives(fit, parts, result, TRUE)$hessian
}

# Which free parameters are guessing values at 0. ltm's own fits stop a little short of it.
guessing_at_zero <- function(fit, parts) {
  pivot <- parts$map$pivot
  if (!inherits(fit, "tpm")) {
    return(logical(length(pivot)))
  }
  parts$model$layout$role[pivot] == "guess" & parts$model$values[pivot] < 1e-4 * fit$max.guessing
}

# hessian_covariance() of a fit with guessing values at 0. Their logits have no finite estimate, and
# the Hessian in that metric would treat them as known. So the information is taken in the
# probabilities. On a bound the observed information need not be positive definite, and then the
# outer product of the persons' gradients stands in for it.
boundary_covariance <- function(fit, robust, parts) {
  model <- parts$model
  map <- parts$map
  data <- ltm_data(fit, model)
  free <- model$values[map$pivot]
  result <- engine_fit(model, map, data, free, parts$rule, engine_control(iterations = 0))
  held <- result$held & !guessing_at_zero(fit, parts)
  meat <- engine_outer_product(model, map, data, parts$rule)
  found <- engine_covariance(result$information, held)
  if (anyNA(found$variances)) found <- engine_covariance(meat, held)
  covariance <- if (robust) sandwich_of(found, meat) else found$covariance
  # The Jacobian of the logits is diagonal.
  covariance / tcrossprod(hessian_metric(fit, parts)$jacobian$x)
}

# The covariance in the Hessian's metric; the sandwich estimate if `robust` (flag). A stored Hessian
# needs no model, so `parts` may never be evaluated.
hessian_covariance <- function(fit, robust = FALSE, parts = ltm_model(fit)) {
  if (inherits(fit, "tpm") && any(guessing_at_zero(fit, parts))) {
    return(boundary_covariance(fit, robust, parts))
  }
  found <- engine_covariance(ltm_hessian(fit, parts))
  if (!robust) {
    return(found$covariance)
  }
  meat <- engine_outer_product(parts$model, parts$map, ltm_data(fit, parts$model), parts$rule)
  metric <- hessian_metric(fit, parts)
  if (!is.null(metric)) meat <- triplet_sandwich(triplet_transpose(metric$jacobian), meat)
  sandwich_of(found, meat)
}

# The covariance of the engine's free parameters, from that of hessian_covariance().
ltm_covariance <- function(fit, parts, covariance = hessian_covariance(fit, parts = parts)) {
  metric <- hessian_metric(fit, parts)
  if (is.null(metric)) covariance else triplet_sandwich(metric$jacobian, covariance)
}

# The standard error of each slot as the fit shows it, from the result of hessian_covariance().
shown_errors <- function(fit, parts, covariance) {
  shown <- reported_values(fit, parts$model, fit$IRT.param)$jacobian
  covariance <- ltm_covariance(fit, parts, covariance)
  sqrt(diag(delta_covariance(shown, parts$map, covariance, parts$map$pivot)))[parts$slots$free]
}

# ltm's name for each slot in vcov().
slot_names <- function(fit, slots) {
  class <- ltm_class(fit)
  coefficients <- fit$coefficients
  if (is_binary_fit(fit)) {
    items <- dim(coefficients)[1L]
    stems <- switch(class,
      rasch = c("beta.", "beta."), ltm = paste0(dimnames(coefficients)[[2L]], "."),
      tpm = c("c.", "beta.1", "beta.2")
    )
    names <- paste0(rep(stems, each = items), seq_len(items))
  } else {
    item <- rep(names(coefficients), lengths(coefficients))
    own <- ordinal_names(fit)
    names <- if (class == "grm") paste0(own, ".", item) else paste0(item, ".", own)
  }
  common <- switch(class, rasch = "beta", grm = "Dscrmn", gpcm = "alpha")
  if (!is.null(common) && has_common_slope(fit)) names[slots$role == "slope"] <- common
  names
}

ordinal_names <- function(fit) {
  unlist(lapply(name_as_shown(fit, fit$coefficients), names), use.names = FALSE)
}

# vcov() from the result of hessian_covariance(), whose scale it shares except in two classes.
# Most fits never evaluate `parts`.
named_covariance <- function(fit, covariance, parts = ltm_model(fit)) {
  names <- slot_names(fit, parts$slots)
  # The first slot of each free parameter.
  first <- seq_len(nrow(covariance))
  if (length(first) < length(names)) first <- match(first, parts$slots$free)
  if (inherits(fit, c("tpm", "grm"))) {
    signs <- stored_signs(fit, parts$slots$role[first])
    covariance <- ltm_covariance(fit, parts, covariance) * tcrossprod(signs)
  }
  dimnames(covariance) <- list(names[first], names[first])
  if (inherits(fit, "tpm")) attr(covariance, "drop.ind") <- seq_along(names) %in% first
  covariance
}

#' Covariance of the estimates of an ltm model
#'
#' The inverse of the observed information, or the sandwich estimate, for the free parameters on
#' the scale of `object$coefficients`. Guessing values are the exception: they are probabilities.
#'
#' @inheritParams coef.ltm
#' @param robust Logical: use the sandwich estimate, which holds if the model is wrong?
#' @return A symmetric matrix, with `NA` for parameters that the data do not determine.
#' @examples
#' fit <- rasch(LSAT)
#' sqrt(diag(vcov(fit)))
#' sqrt(diag(vcov(fit, robust = TRUE)))
#' @rawNamespace export(vcov.ltm, vcov.rasch, vcov.tpm, vcov.grm, vcov.gpcm)
#' @export
vcov.ltm <- function(object, robust = FALSE, ...) {
  check_class(object, ltm_classes)
  named_covariance(object, hessian_covariance(object, check_flag(robust)))
}

#' @rdname vcov.ltm
#' @export
vcov.rasch <- vcov.ltm

#' @rdname vcov.ltm
#' @export
vcov.tpm <- vcov.ltm

#' @rdname vcov.ltm
#' @export
vcov.grm <- vcov.ltm

#' @rdname vcov.ltm
#' @export
vcov.gpcm <- vcov.ltm
