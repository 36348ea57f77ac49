# The integration rules for scores.

# The rule that the user's `intmethod` and `intpoints` ask for.
chosen_rule <- function(object, intmethod, intpoints) {
  own <- object[["control"]]
  if (is.null(intmethod) && !is.null(intpoints)) {
    intmethod <- if (is.null(own$intpoints)) "mvaghermite" else own$intmethod
  }
  intmethod <- check_choice(intmethod, eval(formals(irt_control)$intmethod))
  alike <- intmethod != "auto" && (intmethod == "qmc") == identical(own$intmethod, "qmc")
  if (is.null(intpoints) && alike) intpoints <- own$intpoints
  points <- check_intpoints(intpoints, intmethod)
  if (intmethod == "auto") scoring_rule(object) else list(method = intmethod, points = points)
}

# The default rule for scores, which depends on the model alone.
scoring_rule <- function(object) {
  factors <- object$model$factors
  if (factors == 1L) {
    scoring_lattice(object$model)
  } else if (factors <= 3L) {
    list(method = "mvaghermite", points = c(21, 11)[factors - 1L])
  } else {
    list(method = "qmc", points = 2000)
  }
}

# A lattice for the posterior of any answers to a model of one trait. In units of the prior's
# standard deviation, the trapezoidal rule with spacing h errs by about exp(-2 pi^2 / (h^2 I)) for a
# posterior of precision I, and by exp(-2 pi^2 / (h a)) for a logistic curve of slope a. No mode
# lies much beyond the z that equals the integral of the information past z, and no tail is heavier
# than the prior's.
scoring_lattice <- function(model) {
  step <- 0.125
  z <- seq(-24, 24, by = step)
  slope <- model$layout$role == "slope"
  slopes <- as.vector(tapply(abs(model$values[slope]), model$layout$item[slope], max))
  needs <- vapply(seq_along(model$groups), function(g) {
    items <- model$groups[[g]]
    latent <- latent_moments(model, g)
    variance <- drop(latent$covariance)
    each <- variance * engine_information(model, latent$mean + sqrt(variance) * z, items)
    total <- rowSums(each)
    squares <- variance * slopes[items]^2
    # A surprising answer to a probit item bends the log posterior by the square of its slope.
    bend <- max(total) + sum(squares[model$items$link[items] == "probit"])
    pull <- step * ifelse(z < 0, cumsum(total), rev(cumsum(rev(total))))
    c(1 + bend + max(0, squares, 4 * each), max(abs(z[pull >= abs(z)])))
  }, numeric(2L))
  radius <- max(needs[2L, ]) + 6
  spacing <- max(0.75 / sqrt(max(needs[1L, ])), radius / 1e4)
  list(method = "lattice", spacing = spacing, radius = radius)
}
