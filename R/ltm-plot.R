# The plot methods of ltm-shaped fits and their scores.

#' Plot an ltm model
#'
#' Draws the characteristic or information curves of the items, the information of the test or, for
#' two factors, the items' surfaces and loadings.
#'
#' * `"ICC"`: for binary models, the probability of the higher answer to each item. For [grm()] and
#'   [gpcm()], a page for each item with the probability of each category. For two factors, a page
#'   for each item with its surface.
#' * `"IIC"`: the information of each item, or with `items = 0` of the whole test. For one factor
#'   without a quadratic term.
#' * `"OCCl"` and `"OCCu"`: curve k is the probability of an answer up to category k, or above it.
#' * `"loadings"`: the standardised loadings of `data ~ z1 + z2`, as in [coef()][coef.ltm].
#'
#' An item without estimates, because it is constant or unanswered, is not drawn and has `NA` in the
#' result.
#'
#' @param x A fit from [rasch()], [ltm()], [tpm()], [grm()] or [gpcm()].
#' @param type A string; see Details.
#' @param items `NULL` for all items, or a vector of their numbers or names.
#' @param category `NULL`, or the number of one category, counted from 1, whose curve is drawn for
#'   all `items` on one page. It has no effect on `"IIC"`.
#' @param zrange Two numbers: the range of the trait.
#' @param z A numeric vector: the traits at which the curves are computed.
#' @param annot Logical: write a name beside each curve? By default, only if there is no legend.
#' @param labels `NULL`, or a character vector or expression with a name for each curve, surface or
#'   loading.
#' @param legend Logical: add a legend?
#' @param cx,cy,ncol,bty The legend's `x`, `y`, `ncol` and `bty`; see [graphics::legend()].
#' @param col,lty,pch Vectors of colours, line types and symbols, recycled over the curves. Symbols
#'   are drawn only if `pch` is given.
#' @param xlab,ylab,zlab,main,sub Strings or expressions: the titles.
#' @param cex,cex.lab,cex.main,cex.sub,cex.axis Numbers: sizes of text, as in [graphics::par()].
#' @param ask Logical: wait before each new page? This happens only on a screen, in interactive use.
#' @param plot Logical: draw? With `FALSE` the values are returned and no device is opened.
#' @param ... Named graphical parameters, and arguments of [graphics::plot.default()],
#'   [graphics::legend()] or [graphics::persp()]. Each goes to the functions that know it.
#' @return What is drawn, invisibly unless `plot = FALSE`:
#' * for one page of curves, a matrix with the column `z` and a column for each curve;
#' * for a page an item, a list of `z` and `pr`, which has a matrix for each item;
#' * for surfaces, a list of `Factor1`, `Factor2` and `Prob`, which has for each item a matrix whose
#'   rows follow the first factor;
#' * for loadings, a matrix with a column for each factor.
#' @examples
#' fit <- ltm(LSAT ~ z1)
#' plot(fit, legend = TRUE, cx = "bottomright", lwd = 2)
#' plot(fit, type = "IIC", items = 0)
#' plot(fit, z = -2:2, plot = FALSE)
#'
#' graded <- grm(attitudes)
#' plot(graded, items = 1)
#' plot(graded, type = "OCCu", items = "q2", legend = TRUE, cx = "topleft")
#' plot(graded, category = 5)
#'
#' scales <- cbind(exam[1:1000, 9:12], attitudes[1:4] > 3)
#' two <- ltm(scales ~ z1 + z2, constraint = cbind(1, 3, 0))
#' plot(two, type = "loadings")
#' plot(two, items = 2, z = seq(-3, 3, 0.25), theta = -30, phi = 20)
#' @rawNamespace export(plot.ltm, plot.rasch, plot.tpm, plot.grm, plot.gpcm)
#' @export
plot.ltm <- function(x, type = c("ICC", "IIC", "loadings"), items = NULL, zrange = c(-3.8, 3.8),
                     z = seq(zrange[1], zrange[2], length.out = 100), annot, labels = NULL,
                     legend = FALSE, cx = "topleft", cy = NULL, ncol = 1, bty = "n",
                     col = palette(), lty = 1, pch, xlab, ylab, zlab, main, sub = NULL,
                     cex = par("cex"), cex.lab = par("cex.lab"), cex.main = par("cex.main"),
                     cex.sub = par("cex.sub"), ask = TRUE, cex.axis = par("cex.axis"), plot = TRUE,
                     ...) {
  type <- check_choice(type)
  plot_fit(check_class(x, "ltm"), type, environment(), new_painter(...))
}

#' @rdname plot.ltm
#' @export
plot.rasch <- function(x, type = c("ICC", "IIC"), items = NULL, zrange = c(-3.8, 3.8),
                       z = seq(zrange[1], zrange[2], length.out = 100), annot, labels = NULL,
                       legend = FALSE, cx = "topleft", cy = NULL, ncol = 1, bty = "n",
                       col = palette(), lty = 1, pch, xlab, ylab, main, sub = NULL,
                       cex = par("cex"), cex.lab = par("cex.lab"), cex.main = par("cex.main"),
                       cex.sub = par("cex.sub"), cex.axis = par("cex.axis"), plot = TRUE, ...) {
  type <- check_choice(type)
  plot_fit(check_class(x, c("rasch", "tpm")), type, environment(), new_painter(...))
}

#' @rdname plot.ltm
#' @export
plot.tpm <- plot.rasch

#' @rdname plot.ltm
#' @export
plot.grm <- function(x, type = c("ICC", "IIC", "OCCu", "OCCl"), items = NULL, category = NULL,
                     zrange = c(-3.8, 3.8), z = seq(zrange[1], zrange[2], length.out = 100), annot,
                     labels = NULL, legend = FALSE, cx = "top", cy = NULL, ncol = 1, bty = "n",
                     col = palette(), lty = 1, pch, xlab, ylab, main, sub = NULL, cex = par("cex"),
                     cex.lab = par("cex.lab"), cex.main = par("cex.main"), cex.sub = par("cex.sub"),
                     cex.axis = par("cex.axis"), ask = TRUE, plot = TRUE, ...) {
  type <- check_choice(type)
  plot_fit(check_class(x, c("grm", "gpcm")), type, environment(), new_painter(...))
}

#' @rdname plot.ltm
#' @export
plot.gpcm <- plot.grm

# `frame` is the environment of the method, which holds its other arguments.
#' @importFrom graphics par
#' @importFrom grDevices palette
plot_fit <- function(fit, type, frame, paint) {
  if (was_missing("z", frame)) check_numbers(frame$zrange, 2L, "zrange")
  z <- as.vector(check_numbers(frame$z, arg = "z"))
  view <- ltm_view(fit, type, frame$items, frame$category, z)
  if (!check_flag(frame$plot, "plot")) {
    return(view$value)
  }
  view$draw(plot_style(frame), paint)
  invisible(view$value)
}

#' Plot the distribution of factor scores
#'
#' Draws a kernel estimate of the density of the persons' scores on the first factor, and on request
#' the items' difficulties on the same scale. Persons without a finite score are left out, and a
#' message counts them.
#'
#' @param x A result of [factor.scores()] with `resp.patterns = NULL`.
#' @param bw,adjust,kernel Passed to [density()].
#' @param include.items Logical: stack a symbol for each item at its difficulty? For binary models
#'   with one linear factor.
#' @param tol A positive number: difficulties are rounded to multiples of it for stacking.
#' @param xlab,ylab,main Strings or expressions: the titles.
#' @param pch,cex The items' symbol and its size.
#' @param ... Named arguments of [graphics::plot.default()].
#' @return `NULL`, invisibly.
#' @examples
#' plot(factor.scores(rasch(exam[1:12])), include.items = TRUE)
#' @rawNamespace export(plot.fscores)
#' @export
plot.fscores <- function(x, bw = "nrd0", adjust = 2, kernel = "gaussian", include.items = FALSE,
                         tol = 0.2, xlab = "Ability", ylab = "Density",
                         main = "Kernel Density Estimation for Ability Estimates", pch = 16,
                         cex = 1.5, ...) {
  scores <- persons_scores(check_class(x, "fscores"))
  check_number(tol, .Machine$double.eps)
  difficulties <- if (check_flag(include.items)) scored_difficulties(x[["coef"]])
  curve <- density(scores, bw = bw, adjust = adjust, kernel = kernel)
  stacked <- round(difficulties / tol) * tol
  page <- list(x = curve, xlim = range(curve$x, stacked), xlab = xlab, ylab = ylab, main = main)
  new_painter(...)(graphics::plot, page, "frame")
  if (length(stacked)) {
    graphics::stripchart(stacked, method = "stack", at = 0, pch = pch, cex = cex, add = TRUE)
  }
  invisible()
}

# The finite scores in an object of class fscores, one for each person.
persons_scores <- function(x) {
  if (x$resp.pats) {
    abort("bad_argument", "This plot needs the scores of the whole sample: `resp.patterns = NULL`.")
  }
  scores <- rep(x$score.dat[["z1"]], x$score.dat[["Obs"]])
  finite <- is.finite(scores)
  if (sum(finite) < 2L) {
    abort("bad_argument", "Fewer than two persons have a finite score, so there is no density.")
  }
  if (!all(finite)) {
    inform("unscored", "Persons without a finite score are left out: ", sum(!finite), ".")
  }
  scores[finite]
}

# The finite difficulties from the `coef` of an object of class fscores, in either metric.
scored_difficulties <- function(coef) {
  columns <- setdiff(colnames(coef), c("Gussng", "c.i"))
  if (length(columns) != 2L) {
    warn("bad_argument", "`include.items` is ignored: it needs binary items and one linear factor.")
    return(NULL)
  }
  first <- coef[, columns[1L]]
  difficulties <- if (columns[1L] == "Dffclt") first else -first / coef[, columns[2L]]
  difficulties[is.finite(difficulties)]
}
