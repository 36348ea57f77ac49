# Person fit, from the residuals of irt-diagnose-residuals.R.

#' Person fit
#'
#' Finds the persons whose answers are unlikely at their own trait, such as those who get hard
#' items right and easy ones wrong. Only the items that a person answered count.
#'
#' `lz` is the log likelihood of the answers less its mean, over its standard deviation (Drasgow,
#' Levine and Williams, 1985). It would be standard normal at the true trait, but at an estimate its
#' variance is below 1. `lz.star` corrects that (Snijders, 2001; Sinharay, 2016, for more than two
#' categories) by removing the part of the log likelihood that its gradient in the traits explains.
#' It is skewed on short tests, so small p-values are then somewhat too frequent.
#'
#' Infit and outfit are those of [item_fit()], with sums over a person's items.
#'
#' @param fit A fit from [irt()] or one of ltm's functions, or with `newdata` any model.
#' @param method A string, the estimate of the traits as in [person_scores()]. Persons whose `"ML"`
#'   estimate is infinite get `NA`.
#' @inheritParams person_scores
#' @return A data frame with a row for each row of the data, and the columns `items` (how many were
#'   answered), `theta` (one for each trait), `logLik` (at `theta`), `lz`, `lz.star`, `p.value` (the
#'   normal lower tail of `lz.star`), `infit`, `infit.z`, `outfit` and `outfit.z`.
#' @seealso [person.fit()] for ltm's version.
#' @examples
#' persons <- person_fit(irt(attitudes))
#' worst <- order(persons$p.value)[1:3]
#' persons[worst, ]
#' attitudes[worst, ]
#' @export
person_fit <- function(fit, newdata = NULL, method = c("MAP", "EAP", "ML", "WLE"), group = NULL) {
  method <- check_choice(method)
  object <- as_irt(fit, vce = "none")
  persons <- read_scored(object, newdata, group)
  theta <- finite_traits(object, method, persons)
  sums <- NULL
  answered <- numeric(nrow(theta))
  for (item in seq_along(object$model$items$name)) {
    answers <- item_answers(object, item, persons, theta)
    terms <- cbind(
      likelihood_terms(object, item, answers, theta[answers$rows, , drop = FALSE]),
      mean_square_terms(score_moments(answers, category_scores(object$model, item)))
    )
    if (is.null(sums)) sums <- matrix(0, nrow(theta), ncol(terms), dimnames = dimnames(terms))
    sums[answers$rows, ] <- sums[answers$rows, ] + terms
    rows <- item_answers(object, item, persons)$rows
    answered[rows] <- answered[rows] + 1
  }
  sums[sums[, "answers"] == 0, ] <- NA
  colnames(theta) <- paste0("theta", factor_suffixes(object))
  found <- cbind(items = answered, theta, lz_statistics(sums, ncol(theta)), mean_squares(sums))
  as.data.frame(by_input_row(found, persons))
}

# An answer has the log probability w, whose derivatives in the traits are r. These are the columns
# w; the deviations of (w, r) from their means; and their covariance matrix, by columns.
likelihood_terms <- function(object, item, answers, theta) {
  step <- 1e-4
  logs <- function(p) log(p + .Machine$double.xmin)
  p <- answers$probabilities
  slopes <- lapply(seq_len(ncol(theta)), function(factor) {
    shift <- step * (col(theta) == factor)
    up <- logs(probabilities_at(object, item, theta + shift))
    (up - logs(probabilities_at(object, item, theta - shift))) / (2 * step)
  })
  given <- cbind(seq_len(nrow(p)), answers$category)
  centred <- lapply(c(list(logs(p)), slopes), function(x) x - rowSums(p * x))
  covariances <- Map(
    function(x, y) rowSums(p * x * y), centred, rep(centred, each = length(centred))
  )
  do.call(cbind, c(list(logs(p[given])), lapply(centred, `[`, given), covariances))
}

# From rows that begin with summed likelihood_terms(). Sweeping out each derivative leaves the
# deviation and the variance of the residual of w's regression on r.
lz_statistics <- function(sums, factors) {
  size <- factors + 1L
  deviation <- sums[, 1L + seq_len(size), drop = FALSE]
  covariance <- sums[, 1L + size + seq_len(size^2), drop = FALSE]
  cell <- matrix(seq_len(size^2), size)
  before <- covariance
  standardise <- function() {
    variance <- covariance[, 1L]
    deviation[, 1L] / sqrt(ifelse(variance > 1e-8 * before[, 1L] + 1e-20, variance, NA))
  }
  lz <- standardise()
  for (k in 1L + seq_len(factors)) {
    pivot <- covariance[, cell[k, k]]
    along <- covariance[, cell[, k], drop = FALSE]
    slope <- along * ifelse(pivot > 1e-8 * before[, cell[k, k]], 1 / pivot, 0)
    deviation <- deviation - slope * deviation[, k]
    covariance <- covariance - slope[, row(cell), drop = FALSE] * along[, col(cell), drop = FALSE]
  }
  corrected <- standardise()
  cbind(logLik = sums[, 1L], lz = lz, lz.star = corrected, p.value = pnorm(corrected))
}
