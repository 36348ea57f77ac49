# ltm's five fitters. Each turns its arguments into a draft for ltm_estimate().

#' Fit the Rasch model
#'
#' Fits the one-parameter logistic model to binary items by marginal maximum likelihood:
#' \deqn{P(y_i = 1 \mid z) = \mathrm{logit}^{-1}(\beta_i + \beta z),}{
#' P(y_i = 1 | z) = plogis(beta_i + beta z),}
#' with a standard normal trait \eqn{z}. In the IRT metric, the difficulty of an item is
#' \eqn{-\beta_i / \beta}{-beta_i / beta} and the discrimination is \eqn{\beta}{beta}.
#'
#' @param data A matrix or data frame with a row for each person and a column for each item. See
#'   [ltmrs-data] for the codings that are understood. Missing answers are skipped.
#' @param constraint `NULL`, or a numeric matrix with a row for each fixed parameter: its number,
#'   then its value. With p items, 1 to p are the intercepts \eqn{\beta_i}{beta_i} and p + 1 is the
#'   slope, whose sign is ignored.
#' @param IRT.param Logical: are results shown as difficulties and discriminations?
#' @param start.val `NULL` to compute starting values, `"random"`, or a numeric vector of the
#'   intercepts and then the slope.
#' @param na.action `NULL`, or a function such as [na.exclude()] that chooses the rows to fit.
#' @param control A named list; see [ltm-fitting].
#' @param Hessian Logical: is the Hessian kept in the fit?
#' @return An object of class `rasch`; see [ltm-fitting] for its fields.
#' @family ltm models
#' @examples
#' fit <- rasch(LSAT)
#' summary(fit)
#'
#' # The slope fixed at 1
#' rasch(LSAT, constraint = cbind(ncol(LSAT) + 1, 1))
#' @export
rasch <- function(data, constraint = NULL, IRT.param = TRUE, start.val = NULL, na.action = NULL,
                  control = list(), Hessian = TRUE) {
  hessian <- check_flag(Hessian)
  control <- ltm_control(
    control, list(iter.qN = 150, GHk = 21, method = "BFGS", verbose = getOption("verbose"))
  )
  responses <- ltm_responses(data, na.action, binary = TRUE)
  coefficients <- binary_coefficients(responses$codebook, c("beta.i", "beta"))
  draft <- list(
    coefficients = coefficients,
    constraint = sort_by_item(check_constraint(constraint, c(parameter = nrow(coefficients) + 1))),
    IRT.param = check_flag(IRT.param), X = data, control = control, na.action = na.action,
    call = match.call()
  )
  ltm_estimate(draft, "rasch", responses, start.val, hessian)
}

#' Fit a latent trait model to binary items
#'
#' Fits a logistic model with one or two standard normal factors by marginal maximum likelihood.
#' The log odds of the higher answer to an item are its intercept plus a slope times each term of
#' the formula. `data ~ z1` is the two-parameter logistic model.
#'
#' Two factors can be rotated without changing the model, so the slopes of `z1 + z2` and their
#' standard errors mean something only when a constraint fixes one slope. Models with two factors
#' or with product terms have several local maxima; see [ltm-fitting] for how the highest is sought.
#'
#' @param formula A formula with the data (a matrix or data frame; see [ltmrs-data]) on the left,
#'   and on the right `z1` or `z1 + z2`, with any of `z1:z2`, `I(z1^2)` and `I(z2^2)`.
#' @param constraint `NULL`, or a numeric matrix with a row for each fixed parameter: the item, the
#'   column of `$coefficients` (1 is the intercept), and the value.
#' @param IRT.param Logical: are results shown as difficulties and discriminations? This is
#'   possible, and the default, for `data ~ z1` only.
#' @param start.val `NULL` to compute starting values, `"random"`, or a numeric matrix like
#'   `$coefficients`.
#' @inheritParams rasch
#' @return An object of class `ltm`; see [ltm-fitting] for its fields.
#' @family ltm models
#' @examples
#' ltm(LSAT ~ z1)
#'
#' # Two scales side by side, with the first item on the first factor alone
#' scales <- cbind(exam[1:1000, 9:12], attitudes[1:4] > 3)
#' ltm(scales ~ z1 + z2, constraint = cbind(1, 3, 0))
#' @export
ltm <- function(formula, constraint = NULL, IRT.param, start.val = NULL, na.action = NULL,
                control = list()) {
  labels <- formula_terms(formula)
  data <- formula_data(formula, parent.frame())
  two_parameter <- length(labels) == 1L
  irt <- if (missing(IRT.param)) two_parameter else check_flag(IRT.param)
  if (irt && !two_parameter) {
    warn("bad_argument", "`IRT.param = TRUE` is ignored: only `data ~ z1` has an IRT metric.")
  }
  ltst <- list(
    factors = sum(labels == "z1", labels == "z2"),
    inter = any(labels == "z1:z2", labels == "z2:z1"),
    quad.z1 = any(labels == "I(z1^2)"), quad.z2 = any(labels == "I(z2^2)"),
    nams = c("(Intercept)", labels)
  )
  settings <- ltm_control(control, list(
    iter.em = 40, iter.qN = 150, GHk = c(21, 15)[ltst$factors], method = "BFGS", parscale = NULL,
    verbose = getOption("verbose")
  ))
  responses <- ltm_responses(data, na.action, TRUE, arg = deparse1(formula[[2L]], nlines = 1L))
  coefficients <- binary_coefficients(responses$codebook, ltst$nams)
  draft <- list(
    coefficients = coefficients, ltst = ltst, X = data, control = settings,
    IRT.param = irt && two_parameter
  )
  if (!is.null(constraint)) {
    limits <- c(item = nrow(coefficients), parameter = ncol(coefficients))
    draft$constraint <- sort_by_item(check_constraint(constraint, limits))
  }
  draft <- c(draft, list(formula = formula, call = match.call()))
  draft$na.action <- na.action
  iterations <- settings$iter.qN + if ("iter.em" %in% names(control)) settings$iter.em else 0
  ltm_estimate(draft, "ltm", responses, start.val, iterations = iterations)
}

#' Fit the three-parameter logistic model
#'
#' Fits Birnbaum's model to binary items by marginal maximum likelihood:
#' \deqn{P(y_i = 1 \mid z) = c_i + (1 - c_i)\,\mathrm{logit}^{-1}(\beta_{1i} + \beta_{2i} z),}{
#' P(y_i = 1 | z) = c_i + (1 - c_i) plogis(beta_1i + beta_2i z),}
#' with a standard normal trait \eqn{z}. `$coefficients` holds `qlogis(c / max.guessing)`, and
#' [coef()] shows \eqn{c}.
#'
#' Guessing values are hard to estimate, and some usually end at 0. [summary()][summary.ltm] notes
#' those, and the standard errors allow for their being estimated. One that reaches `max.guessing`
#' gives a warning, and counts as known.
#'
#' @param type A string: `"latent.trait"` for a slope for each item, or `"rasch"` for one slope.
#' @param constraint `NULL`, or a numeric matrix with a row for each fixed parameter: the item, the
#'   parameter (1 for guessing, 2 for the intercept, 3 for the slope), and the value. Guessing
#'   values are given as probabilities.
#' @param max.guessing A number from 0 to 1: the upper bound of the guessing values.
#' @param start.val `NULL` to compute starting values, `"random"`, or a numeric matrix with a row
#'   for each item: guessing value (cut to `max.guessing`), intercept and slope.
#' @inheritParams rasch
#' @return An object of class `tpm`; see [ltm-fitting] for its fields.
#' @family ltm models
#' @examples
#' tpm(LSAT, type = "rasch", constraint = cbind(1:5, 1, 0.2))
#' @export
tpm <- function(data, type = c("latent.trait", "rasch"), constraint = NULL, max.guessing = 1,
                IRT.param = TRUE, start.val = NULL, na.action = NULL, control = list()) {
  type <- check_choice(type)
  check_number(max.guessing, 0, 1)
  responses <- ltm_responses(data, na.action, binary = TRUE)
  coefficients <- binary_coefficients(responses$codebook, c("c.i", "beta.1i", "beta.2i"))
  constraint <- check_constraint(constraint, c(item = nrow(coefficients), parameter = 3))
  guess <- which(constraint[, 2L] == 1)
  if (length(guess)) {
    fixed <- check_guessing(constraint[guess, 3L], max.guessing, "constraint")
    constraint[guess, 3L] <- guessing_logit(fixed, max.guessing)
  }
  draft <- list(
    coefficients = coefficients, type = type, constraint = constraint, max.guessing = max.guessing,
    IRT.param = check_flag(IRT.param), X = data,
    control = ltm_control(control, list(
      optimizer = "optim", iter.qN = 1000, GHk = 21, method = "BFGS",
      verbose = getOption("verbose"), eps.hessian = 1e-3, parscale = NULL
    )),
    na.action = na.action, call = match.call()
  )
  ltm_estimate(draft, "tpm", responses, start.val)
}

#' Fit the graded response model
#'
#' Fits Samejima's model to ordinal items by marginal maximum likelihood:
#' \deqn{P(y_i \le k \mid z) = \mathrm{logit}^{-1}(\beta_{ik} - \beta_i z),}{
#' P(y_i <= k | z) = plogis(beta_ik - beta_i z),}
#' with a standard normal trait \eqn{z}. In the IRT metric, the extremity of a threshold is
#' \eqn{\beta_{ik} / \beta_i}{beta_ik / beta_i}. Items may differ in their numbers of categories.
#'
#' @param constrained Logical: do all items share one slope?
#' @param Hessian Logical: is the Hessian kept in the fit? Standard errors need it.
#' @param start.val `NULL` to compute starting values, `"random"`, or a list like `$coefficients`:
#'   for each item a numeric vector of increasing thresholds and then the slope.
#' @inheritParams rasch
#' @return An object of class `grm`; see [ltm-fitting] for its fields.
#' @family ltm models
#' @examples
#' fit <- grm(attitudes, Hessian = TRUE)
#' fit
#' summary(fit)$coefficients[[1]]
#' @export
grm <- function(data, constrained = FALSE, IRT.param = TRUE, Hessian = FALSE, start.val = NULL,
                na.action = NULL, control = list()) {
  hessian <- check_flag(Hessian)
  control <- ltm_control(control, list(
    iter.qN = 150, GHk = 21, method = "BFGS", verbose = getOption("verbose"), digits.abbrv = 6
  ))
  responses <- ltm_responses(data, na.action, binary = FALSE)
  draft <- list(
    coefficients = ordinal_coefficients(responses$codebook, "beta.", "beta"),
    constrained = check_flag(constrained), IRT.param = check_flag(IRT.param), X = data,
    control = control, na.action = na.action, call = match.call()
  )
  ltm_estimate(draft, "grm", responses, start.val, hessian)
}

#' Fit the generalised partial credit model
#'
#' Fits Muraki's model to ordinal items by marginal maximum likelihood. With a standard normal
#' trait \eqn{z}, the log odds of category k + 1 against category k are
#' \eqn{\beta_i (z - \beta_{ik})}{beta_i (z - beta_ik)}, or
#' \eqn{\beta_{ik} + \beta_i z}{beta_ik + beta_i z} if `IRT.param = FALSE`. Items may differ in
#' their numbers of categories.
#'
#' @param constraint A string: `"gpcm"` for a slope for each item, `"1PL"` for one slope, or
#'   `"rasch"` for slopes of 1.
#' @param IRT.param Logical: are the steps stored and shown as difficulties?
#' @param start.val `NULL` to compute starting values, `"random"`, or a list like `$coefficients`:
#'   for each item a numeric vector of its steps and then the slope.
#' @inheritParams rasch
#' @return An object of class `gpcm`; see [ltm-fitting] for its fields.
#' @family ltm models
#' @examples
#' gpcm(attitudes)
#' gpcm(attitudes, constraint = "1PL")
#' @export
gpcm <- function(data, constraint = c("gpcm", "1PL", "rasch"), IRT.param = TRUE, start.val = NULL,
                 na.action = NULL, control = list()) {
  constraint <- check_choice(constraint)
  control <- ltm_control(control, list(
    iter.qN = 150, GHk = 21, optimizer = "nlminb", optimMethod = "BFGS", numrDeriv = "fd",
    epsHes = 1e-6, parscale = NULL, verbose = getOption("verbose")
  ))
  responses <- ltm_responses(data, na.action, binary = FALSE)
  # ltm's gpcm() alone calls unnamed items as as.data.frame() does.
  if (is.null(colnames(data))) responses$codebook$items <- paste0("V", seq_len(ncol(data)))
  draft <- list(
    coefficients = ordinal_coefficients(responses$codebook, "Catgr.", "Dscrmn"),
    constraint = constraint, IRT.param = check_flag(IRT.param), X = data, control = control,
    na.action = na.action, call = match.call()
  )
  ltm_estimate(draft, "gpcm", responses, start.val)
}
