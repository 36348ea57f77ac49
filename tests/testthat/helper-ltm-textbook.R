# Fits of the five ltm classes, and the numerical derivatives of their reference likelihood.

# The free parameters `par` of a fit and a function `refit(par)` that puts others in their place:
# on the scale of `$hessian`, or of vcov() if `natural`. `free` numbers the free parameter of each
# element of the coefficients.
textbook_parameters <- function(fit, free, natural = FALSE) {
  stored <- unlist(fit$coefficients, use.names = FALSE)
  sizes <- lengths(fit$coefficients)
  forth <- back <- identity
  if (inherits(fit, "grm") && !natural) {
    later <- setdiff(which(sequence(sizes) > 1L), cumsum(sizes))
    forth <- function(x) replace(x, later, log(x[later] - x[later - 1L]))
    back <- function(x) {
      for (k in later) x[k] <- x[k - 1L] + exp(x[k])
      x
    }
  } else if (inherits(fit, "tpm") && natural) {
    guess <- seq_len(nrow(fit$coefficients))
    forth <- function(x) replace(x, guess, fit$max.guessing * plogis(x[guess]))
    back <- function(x) replace(x, guess, qlogis(x[guess] / fit$max.guessing))
  }
  own <- forth(stored)
  moving <- which(!is.na(free))
  item <- factor(rep(seq_along(sizes), sizes))
  refit <- function(par) {
    values <- back(replace(own, moving, par[free[moving]]))
    if (is.list(fit$coefficients)) values <- split(values, item)
    fit$coefficients[] <- values
    fit
  }
  list(par = own[match(seq_len(max(free, na.rm = TRUE)), free)], refit = refit)
}

# The gradient and Hessian of the negative log likelihood, and each pattern's gradient, by central
# differences. The second difference along u is u' H u, which for u = e_i + e_j gives H_ij.
textbook_derivatives <- function(fit, free, natural = FALSE) {
  own <- textbook_parameters(fit, free, natural)
  rule <- textbook_rule(fit)
  each <- function(step) textbook_loglik(own$refit(own$par + step), fit$patterns$X, rule)
  centre <- each(0)
  curvature <- function(u, h = 2e-4) {
    -sum(fit$patterns$obs * (each(h * u) - 2 * centre + each(-h * u))) / h^2
  }
  axes <- diag(length(own$par))
  gradients <- apply(axes, 2L, function(u, h = 1e-5) (each(h * u) - each(-h * u)) / (2 * h))
  along <- apply(axes, 2L, curvature)
  hessian <- diag(along)
  for (j in seq_along(along)) {
    for (i in seq_len(j - 1L)) {
      both <- curvature(axes[, i] + axes[, j])
      hessian[i, j] <- hessian[j, i] <- (both - along[i] - along[j]) / 2
    }
  }
  list(gradient = -drop(fit$patterns$obs %*% gradients), scores = gradients, hessian = hessian)
}

# Small samples with missing answers: `binary` and `ordinal` follow one trait, `guessed` has
# guessing, and `planar` follows two.
textbook_samples <- withr::with_seed(11, {
  z1 <- rnorm(1500L)
  z2 <- rnorm(1500L)
  answers <- function(eta, guess = 0) {
    y <- (runif(length(eta)) < guess + (1 - guess) * plogis(eta)) + 0
    colnames(y) <- letters[seq_len(ncol(y))]
    replace(y, runif(length(y)) < 0.01, NA)
  }
  shift <- function(x) rep(x, each = 1500L)
  cuts <- list(a = c(-1.5, 0, 1), b = c(-1, 1), c = 0.3, d = c(-1, 0, 1.5))
  ordinal <- vapply(cuts, function(x) findInterval(1.3 * z1 + rlogis(1500L), x) + 1, z1)
  list(
    binary = answers(outer(z1, c(1, 1.4, 0.8, 1.2, 1.6)) + shift(c(1, 0.5, 0, -0.5, -1)))[1:500, ],
    guessed = answers(outer(z1, rep(2, 6L)) + shift(c(0, -0.5, -1, -1.5, -2, 1)), 0.2),
    planar = answers(outer(z1, rep(1.3, 6L)) + outer(z2, c(0, 1.2, 1, -1, -1.2, 0))),
    ordinal = replace(ordinal, runif(length(ordinal)) < 0.01, NA)[1:500, ]
  )
})

# One fit of each kind, with the numbers of its free parameters.
textbook_cases <- function() {
  b <- textbook_samples$binary
  g <- textbook_samples$guessed
  o <- textbook_samples$ordinal
  shared <- c(1:3, 10, 4:5, 10, 6, 10, 7:9, 10)
  without <- function(size, fixed) match(seq_len(size), seq_len(size)[-fixed])
  few <- list(GHk = 7)
  zeros <- cbind(c(1, 1:5, 2:6), rep(3:5, c(1, 5, 5)), 0)
  list(
    list(fit = rasch(b), free = c(1:5, rep(6, 5))),
    list(fit = rasch(b, rbind(c(6, 1.5), c(2, 0.4)), FALSE), free = without(10, c(2, 6:10))),
    list(fit = ltm(b ~ z1), free = 1:10),
    list(fit = ltm(b ~ z1, rbind(c(3, 2, -1), c(1, 1, 1))), free = without(10, c(1, 8))),
    list(fit = ltm(b ~ I(z1^2) + z1, cbind(1:3, 2, 0)), free = without(15, 6:8)),
    list(
      fit = ltm(textbook_samples$planar ~ z1 + z2, cbind(1, 3, 0), control = few),
      free = without(18, 13)
    ),
    list(
      fit = ltm(textbook_samples$planar ~ z1 * z2 + I(z2^2), zeros, control = few),
      free = without(30, c(13, 19:23, 26:30))
    ),
    list(fit = tpm(g, constraint = cbind(c(1, 2, 6), 1, 0.2)), free = without(18, c(1, 2, 6))),
    list(fit = tpm(g, "rasch", cbind(6, 1, 0.2), 0.5), free = c(1:5, NA, 6:11, rep(12, 6))),
    list(fit = grm(o, Hessian = TRUE), free = 1:13),
    list(fit = grm(o, TRUE, FALSE, TRUE), free = shared),
    list(fit = gpcm(o), free = 1:13),
    list(fit = gpcm(o, IRT.param = FALSE), free = 1:13),
    list(fit = gpcm(o, "1PL"), free = shared),
    list(fit = gpcm(o, "rasch"), free = replace(shared, shared == 10, NA))
  )
}

# The cases, fitted once.
fitted_cases <- local({
  cases <- NULL
  function() {
    if (is.null(cases)) cases <<- suppressMessages(textbook_cases())
    cases
  }
})

# The fitters as functions of the data.
all_fitters <- list(
  rasch, function(y, ...) ltm(y ~ z1, ...), function(y, ...) tpm(y, max.guessing = 0, ...),
  function(y, ...) grm(y, Hessian = TRUE, ...), gpcm, function(y, ...) gpcm(y, "1PL", ...)
)
