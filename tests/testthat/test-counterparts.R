test_that("each of ltm's functions names what to use on a fit of irt()", {
  fit <- irt(LSAT)
  advice <- function(code, counterpart) {
    expect_error(code, paste("use", counterpart), fixed = TRUE, class = "ltmrs_bad_argument")
  }
  advice(factor.scores(fit), "person_scores()")
  advice(lapply(list(fit), item.fit), "item_fit()")
  advice(person.fit(fit), "person_fit()")
  advice(GoF.rasch(fit), "model_fit()")
  advice(information(irt_model(tidy(fit)), c(-4, 4)), "irt_curves(")
  advice(anova(rasch(LSAT), fit), "anova(")
  advice(ltm(fit ~ z1), "update(")
  advice(biserial.cor(fit, LSAT[[1]]), "item_statistics()")
  advice(mult.choice(fit, 1:5), "update(")
  advice(rmvlogis(10, fit), "simulate()")
  advice(rmvordlogis(10, fit), "simulate()")
  advice(testEquatingData(fit), "irt_anchors()")
  exported <- getNamespaceExports("ltmrs")
  methods <- grep("[.](rasch|ltm|tpm|grm|gpcm|fscores|descript)$", exported, value = TRUE)
  others <- c(
    "margins", "unidimTest", "descript", "cronbach.alpha", "rcor.test", "rasch", "ltm", "tpm",
    "grm", "gpcm"
  )
  for (name in c(methods, others)) {
    expect_error(match.fun(name)(fit), "For a fit of irt\\(\\), use", label = name)
  }
})

test_that("other refusals give no such advice", {
  expect_error(item.fit(LSAT), "length 5\\.$", class = "ltmrs_bad_argument")
  expect_error(irt_control(intpoints = irt(LSAT)), "length \\d+\\.$", class = "ltmrs_bad_argument")
})
