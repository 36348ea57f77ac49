# Summaries of ltm-shaped fits.

# The slots that make the rows of a binary fit's table, which shows a common slope once, named as
# ltm names them.
table_rows <- function(fit, slots) {
  items <- ltm_items(fit)
  names <- if (fit$IRT.param || inherits(fit, "ltm")) {
    paste0(rep(colnames(name_as_shown(fit, fit$coefficients)), each = length(items)), ".", items)
  } else if (inherits(fit, "rasch")) {
    rep(items, 2L)
  } else {
    slot_names(fit, slots)
  }
  rows <- setNames(seq_along(names), names)
  if (!has_common_slope(fit)) {
    return(rows)
  }
  slope <- which(slots$role == "slope" & slots$fitted)[1L]
  label <- if (inherits(fit, "rasch") && !fit$IRT.param) "z" else "Dscrmn"
  c(rows[slots$role != "slope"], setNames(slope, label))
}

# `se` has an element for each slot, or is NULL.
coefficient_table <- function(fit, parts, se) {
  shown <- shown_coefficients(fit, parts)
  if (is.null(se)) {
    return(lapply(shown, function(value) cbind(value)))
  }
  value <- unlist(shown, use.names = FALSE)
  table <- cbind(value = c(value), std.err = se, z.vals = c(value) / se)
  if (is_binary_fit(fit)) {
    rows <- table_rows(fit, parts$slots)
    table <- table[rows, ]
    cut_short <- inherits(fit, "rasch") && !fit$IRT.param
    rownames(table) <- if (cut_short) {
      c(suppressWarnings(abbreviate(ltm_items(fit), 5L)), "z")
    } else {
      names(rows)
    }
    return(table)
  }
  if (inherits(fit, "gpcm")) colnames(table)[3L] <- "z.value"
  Map(function(item, rows) {
    own <- table[rows, ]
    rownames(own) <- names(item)
    if (inherits(fit, "grm")) as.data.frame(own) else own
  }, shown, split(seq_along(se), parts$slots$item))
}

#' Summarise an ltm model
#'
#' The estimates with their standard errors, the information criteria, and how the fit went.
#' Standard errors in the IRT metric come from the delta method. A fixed parameter has none, and
#' a [grm()] fit has them only with `Hessian = TRUE`.
#'
#' @inheritParams coef.ltm
#' @param robust.se Logical: use the sandwich estimate of the covariance?
#' @return A list of class `summ.rasch`, `summ.ltm`, `summ.tpm`, `summ.grm` or `summ.gpcm`. Its
#'   `coefficients` are one table for binary models and a table an item otherwise. It also holds
#'   `logLik`, `AIC`, `BIC` and, for binary models, the covariance `Var.betas`. If guessing values
#'   of [tpm()] ended at 0, `zero.guessing` names their items, and a note is printed.
#' @examples
#' summary(ltm(LSAT ~ z1))
#' summary(gpcm(attitudes[1:3]), robust.se = TRUE)
#' @rawNamespace export(summary.ltm, summary.rasch, summary.tpm, summary.grm, summary.gpcm)
#' @export
summary.ltm <- function(object, robust.se = FALSE, ...) {
  fit <- check_class(object, ltm_classes)
  robust <- check_flag(robust.se)
  parts <- ltm_model(fit)
  se <- NULL
  if (!inherits(fit, "grm") || !is.null(fit$hessian) || robust) {
    covariance <- hessian_covariance(fit, robust, parts)
    se <- shown_errors(fit, parts, covariance)
  }
  likelihood <- logLik.ltm(fit)
  at_zero <- guessing_at_zero(fit, parts)
  fields <- list(
    coefficients = coefficient_table(fit, parts, se),
    Var.betas = if (is_binary_fit(fit)) named_covariance(fit, covariance, parts),
    logLik = if (inherits(fit, "tpm")) likelihood else fit$log.Lik,
    AIC = AIC(likelihood), BIC = BIC(likelihood), max.sc = fit$max.sc, conv = fit$convergence,
    counts = fit$counts, call = fit$call, ltst = fit[["ltst"]], control = fit$control,
    IRT.param = if (inherits(fit, c("rasch", "tpm"))) fit$IRT.param, type = fit[["type"]],
    attr = attr(fit$X, "items"), ancr = attr(fit$X, "anchoring"),
    zero.guessing = if (any(at_zero)) items_of_free(parts$model, parts$map, at_zero)
  )
  structure(Filter(Negate(is.null), fields), class = paste0("summ.", ltm_class(fit)))
}

#' @rdname summary.ltm
#' @export
summary.rasch <- summary.ltm

#' @rdname summary.ltm
#' @export
summary.tpm <- summary.ltm

#' @rdname summary.ltm
#' @export
summary.grm <- summary.ltm

#' @rdname summary.ltm
#' @export
summary.gpcm <- summary.ltm
