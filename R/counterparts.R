# What to use on a fit of irt() in place of each of ltm's functions.

# By the function's name, which for a method is that of its generic.
irt_counterparts <- c(
  factor.scores = "person_scores()", item.fit = "item_fit()", person.fit = "person_fit()",
  GoF = "model_fit()", margins = "residual_correlations() or model_fit()",
  information = "irt_curves(fit, \"tif\") or irt_curves(fit, \"iif\")",
  unidimTest = "residual_correlations() or plot(fit, \"scree\")",
  descript = "item_statistics() or sample_summary()", biserial.cor = "item_statistics()",
  cronbach.alpha = "marginal_reliability()", rcor.test = "polychoric_matrix()",
  rmvlogis = "simulate()", rmvordlogis = "simulate()", testEquatingData = "irt_anchors()",
  mult.choice = "update(fit, key = )", rasch = "update(fit, model = \"1pl\")",
  ltm = "update(fit, model = \"2pl\")", tpm = "update(fit, model = \"3pl\")",
  grm = "update(fit, model = \"grm\")", gpcm = "update(fit, model = \"gpcm\")",
  anova = "anova() with as_irt() of the other fit", coef = "coef()", fitted = "fitted()",
  plot = "plot()", residuals = "residuals()", summary = "summary()", vcov = "vcov()"
)

# A sentence that names the counterpart of the function that the user called, if that is one of
# ltm's and the refused value `x` belongs to irt(). Otherwise NULL.
counterpart_advice <- function(x) {
  if (!inherits(x, "irt_model")) {
    return(NULL)
  }
  home <- topenv(environment())
  callers <- lapply(seq_len(sys.nframe()), sys.function)
  called <- Find(function(fun) identical(environment(fun), home), callers)
  names <- Filter(function(name) identical(home[[name]], called), getNamespaceExports(home))
  stems <- sub("[.](rasch|ltm|tpm|grm|gpcm|fscores|descript)$", "", names)
  found <- intersect(stems, names(irt_counterparts))
  if (length(found)) paste0(" For a fit of irt(), use ", irt_counterparts[[found[1L]]], ".")
}
