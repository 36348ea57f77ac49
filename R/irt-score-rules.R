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

# The default rule for scores, which depends on the model alone. rules_by_person() may thin a
# lattice that is marked `automatic`.
scoring_rule <- function(object) {
  factors <- object$model$factors
  if (factors == 1L) {
    c(scoring_lattice(object$model), automatic = TRUE)
  } else if (factors <= 3L) {
    list(method = "mvaghermite", points = c(21, 11)[factors - 1L])
  } else {
    list(method = "qmc", points = 2000)
  }
}

# The `rules` that stand for `rule`, and the `rows` of `codes` that each is for. Few answers to a
# large bank make a wide posterior, for which a coarse lattice is as good. It follows from the
# number of a person's own answers, so that nobody's score depends on who else is scored.
rules_by_person <- function(model, codes, rule) {
  limits <- 32 * 4^(0:5)
  limits <- limits[8 * limits <= max(lengths(model$groups))]
  if (!isTRUE(rule[["automatic"]]) || length(limits) == 0L) {
    return(list(rules = list(rule), rows = list(seq_len(nrow(codes)))))
  }
  tier <- findInterval(answers_given(codes), limits, left.open = TRUE) + 1L
  used <- unique(tier)
  list(
    rules = lapply(limits[used], function(n) if (is.na(n)) rule else scoring_lattice(model, n)),
    rows = lapply(used, function(k) which(tier == k))
  )
}

# A lattice for the posterior of up to `answers` answers to a model of one trait. In units of the
# prior's standard deviation, the trapezoidal rule with spacing h errs by about
# exp(-2 pi^2 / (h^2 I)) for a posterior of precision I, and by exp(-2 pi^2 / (h a)) for a logistic
# curve of slope a. No mode lies much beyond the z that equals the integral of the information past
# z, and no tail is heavier than the prior's.
scoring_lattice <- function(model, answers = Inf) {
  largest_sum <- function(x) {
    if (length(x) > answers) -sum(sort(-x, partial = answers)[seq_len(answers)]) else sum(x)
  }
  step <- 0.125
  z <- seq(-24, 24, by = step)
  slope <- model$layout$role == "slope"
  slopes <- as.vector(tapply(abs(model$values[slope]), model$layout$item[slope], max))
  needs <- vapply(seq_along(model$groups), function(g) {
    items <- model$groups[[g]]
    latent <- latent_moments(model, g)
    variance <- drop(latent$covariance)
    each <- variance * engine_information(model, latent$mean + sqrt(variance) * z, items)
    total <- if (length(items) > answers) apply(each, 1L, largest_sum) else rowSums(each)
    squares <- variance * slopes[items]^2
    # A surprising answer to a probit item bends the log posterior by the square of its slope.
    bend <- max(total) + largest_sum(squares[model$items$link[items] == "probit"])
    pull <- step * ifelse(z < 0, cumsum(total), rev(cumsum(rev(total))))
    c(1 + bend + max(0, squares, 4 * each), max(abs(z[pull >= abs(z)])))
  }, numeric(2L))
  radius <- max(needs[2L, ]) + 6
  spacing <- max(0.75 / sqrt(max(needs[1L, ])), radius / 1e4)
  list(method = "lattice", spacing = spacing, radius = radius)
}
