# Modified parallel analysis of binary items.

#' Test whether binary items measure one trait
#'
#' The modified parallel analysis of Drasgow and Lissak (1983). The statistic is the second
#' eigenvalue of the items' tetrachoric correlations, with the largest correlation on the diagonal.
#' It is compared with its values in samples from a model with one trait.
#'
#' With a fit, each person's trait is drawn from the normal distribution that has their posterior
#' mode and its standard error. With `data` and `thetas`, the traits are `z.vals`, or else standard
#' normal.
#'
#' Each correlation uses the persons who answered both items, and is close to 1 or -1 if a cell of
#' their table is empty. One that cannot be computed, because nobody answered both items or one is
#' constant among those who did, is `NA` in `Rho`. For the eigenvalues it takes the value that one
#' factor implies, which is 0 for an item that is constant in a sample. Items that are constant or
#' unanswered in the data are left out of the eigenvalues.
#'
#' @inheritSection anova.ltm Simulated p-values
#' @inheritParams item.fit
#' @param data,thetas In place of `object`: a matrix or data frame of binary answers (see
#'   [ltmrs-data]), and a matrix of item parameters as in [rmvlogis()].
#' @param IRT Logical: does `thetas` hold difficulties, rather than intercepts?
#' @param z.vals `NULL`, or a finite number for each row of `data`. Not used with `object`.
#' @param B A whole number: how many samples to simulate.
#' @param ... For `plot()`, passed to [matplot()][graphics::matplot]; otherwise not used.
#' @return A list of class `unidimTest`, with the eigenvalues of the data (`Tobs`) and of each
#'   sample (the rows of `T.boot`), the `p.value`, and the correlations `Rho`. `plot()` draws the
#'   eigenvalues of the data and then the means of the simulated ones.
#' @examples
#' set.seed(1)
#' test <- unidimTest(rasch(LSAT))
#' test
#' plot(test, type = "b", pch = 1:2)
#' legend("topright", c("Data", "Mean of the samples"), lty = 1:2, pch = 1:2, col = 1:2)
#' @export
unidimTest <- function(object, data, thetas, IRT = TRUE, z.vals = NULL, B = 100, ...) {
  check_count(B)
  null <- if (!missing(object)) {
    null_from_fit(object)
  } else if (!missing(data) && !missing(thetas)) {
    null_from_parameters(data, check_binary_parameters(thetas), check_flag(IRT), z.vals)
  } else {
    abort("bad_argument", "Give either `object`, or both `data` and `thetas`.")
  }
  columns <- null$model$items$column
  if (length(columns) < 3L) {
    abort("too_few_items", "The test needs at least three items whose answers vary.")
  }
  rho <- tetrachorics(null$answers)
  observed <- reduced_eigenvalues(rho[columns, columns])
  samples <- do.call(rbind, run_replicates(
    B, replicate_eigenvalues, "Monte Carlo samples",
    model = null$model, answers = null$answers, mean = null$mean, sd = null$sd
  ))
  if (!is.null(null$items)) dimnames(rho) <- list(null$items, null$items)
  out <- list(
    Tobs = observed, T.boot = samples, p.value = monte_carlo_p_value(observed[2L], samples[, 2L]),
    Rho = rho, call = if (!missing(object)) object$call
  )
  structure(out, class = "unidimTest")
}

# The two functions below give the `model` to draw from, the persons' `answers`, the `mean` and `sd`
# of their traits, and the names of the `items`.
null_from_fit <- function(fit) {
  parts <- one_trait_model(fit)
  answers <- ltm_answers(fit, parts$model)
  scores <- modal_scores(parts$model, parts$rule, answers)
  list(
    model = parts$model, answers = answers, mean = scores$theta, sd = scores$se,
    items = item_labels(fit)
  )
}

null_from_parameters <- function(data, thetas, IRT, z.vals) {
  responses <- read_responses(data, binary = TRUE)
  codebook <- responses$codebook
  if (nrow(thetas) != length(codebook$items)) {
    abort(
      "bad_argument", "`thetas` must have a row for each of the ", length(codebook$items),
      " items of `data`, but it has ", nrow(thetas), "."
    )
  }
  if (IRT) thetas[, 1L] <- -thetas[, 1L] * thetas[, 2L]
  columns <- which(codebook$categories == 2L)
  family <- model_property(usual_models[["guessing"]], "family")
  model <- new_model(codebook$items[columns], family, 2L, column = columns)
  roles <- c("intercept", "slope", "guess")
  for (k in seq_along(roles)) model$values[model$layout$role == roles[k]] <- thetas[columns, k]
  known <- !is.null(z.vals)
  list(
    model = model, answers = responses$codes,
    mean = if (known) check_numbers(z.vals, nrow(responses$codes)) else 0, sd = as.double(!known),
    items = if (codebook$named) codebook$items
  )
}

tetrachorics <- function(codes) {
  engine_polychoric(codes, rep(2L, ncol(codes)))
}

# `rho` with each NA replaced by the product of the loadings of one factor. The loadings minimise
# the squared misfit to the known correlations; half steps keep the iteration from swinging.
complete_correlations <- function(rho) {
  known <- !is.na(rho) & row(rho) != col(rho)
  seen <- replace(rho, !known, 0)
  loadings <- principal_loadings(rho, 1L)[, 1L]
  for (round in 1:100) {
    best <- drop(seen %*% loadings) / pmax(drop(known %*% loadings^2), 1e-12)
    loadings <- (loadings + pmin(pmax(best, -1), 1)) / 2
  }
  ifelse(is.na(rho), outer(loadings, loadings), rho)
}

reduced_eigenvalues <- function(rho) {
  if (anyNA(rho)) rho <- complete_correlations(rho)
  diag(rho) <- max(rho[lower.tri(rho)])
  eigen(rho, symmetric = TRUE, only.values = TRUE)$values
}

replicate_eigenvalues <- function(i, model, answers, mean, sd) {
  sample <- redraw_codes(model, answers, rnorm(nrow(answers), mean, sd))
  reduced_eigenvalues(tetrachorics(sample[, model$items$column, drop = FALSE]))
}

#' @export
print.unidimTest <- function(x, digits = default_digits(1L), ...) {
  check_count(digits, 0)
  cat("\nUnidimensionality Check using Modified Parallel Analysis\n")
  if (!is.null(x$call)) print_call(x$call, "\n")
  cat("\nMatrix of tetrachoric correlations\n")
  print(round(x$Rho, digits))
  shown <- function(value) format(round(value, digits), scientific = FALSE)
  writeLines(c(
    "",
    "Alternative hypothesis: the second eigenvalue of the observed data is substantially larger ",
    "\t\t\tthan the second eigenvalue of data under the assumed IRT model",
    "",
    paste("Second eigenvalue in the observed data:", shown(x$Tobs[2L])),
    paste("Average of second eigenvalues in Monte Carlo samples:", shown(mean(x$T.boot[, 2L]))),
    paste("Monte Carlo samples:", nrow(x$T.boot)),
    paste("p-value:", shown(x$p.value)),
    ""
  ))
  invisible(x)
}

#' @rdname unidimTest
#' @param x The result of `unidimTest()`.
#' @param xlab,ylab The axis labels.
#' @export
plot.unidimTest <- function(x, xlab = "Eigenvalue number", ylab = "Eigenvalue", ...) {
  eigenvalues <- cbind(x$Tobs, colMeans(x$T.boot))
  graphics::matplot(seq_along(x$Tobs), eigenvalues, xlab = xlab, ylab = ylab, ...)
  invisible()
}
