test_that("fits are sorted by size and tested in turn", {
  rsm <- irt(likert_items(), "rsm")
  gpcm <- irt(likert_items()[4:1], "gpcm", descending = TRUE)
  table <- anova(gpcm, rsm, middle = irt(likert_items(), "pcm"))
  expect_identical(rownames(table), c("rsm", "middle", "gpcm"))
  expect_equal(table$Df, c(NA, 9, 3))
  expect_equal(sum(table$Chisq[-1L]), 2 * c(logLik(gpcm) - logLik(rsm)))
  expect_equal(table[["Pr(>Chisq)"]], pchisq(table$Chisq, table$Df, lower.tail = FALSE))
  expect_true(is.na(anova(gpcm, irt(likert_items(), "grm"))[2L, "Pr(>Chisq)"]))
  expect_equal(anova(rsm, update(rsm, group = rep(1:2, 500L)))$Df[2L], 2)
})

test_that("fits to different data, or with sampling weights, are refused", {
  fit <- irt(LSAT, "1pl")
  changed <- LSAT
  changed[1L, 1L] <- 1L
  doubled <- irt(LSAT, weights = rep(2, 1000L), weight_type = "frequency")
  for (other in list(irt(changed), irt(LSAT[-1L]), irt(LSAT[-1L, ]), doubled)) {
    expect_refusal(anova(fit, other), "not_comparable", "different data")
  }
  sampled <- irt(LSAT, weights = rep(1, 1000L), weight_type = "sampling")
  expect_refusal(anova(fit, sampled), "not_comparable", "sampling weights")
  expect_refusal(anova(fit), "bad_argument")
  expect_refusal(anova(fit, lm(mpg ~ wt, mtcars)), "bad_argument")
})

test_that("doubtful tests come with a warning", {
  fit <- irt(LSAT, "1pl")
  expect_warning(anova(fit, irt(LSAT, cluster = rep(1:50, 20L))), "clusters")
  expect_warning(anova(fit, irt(LSAT, prior = list(b = c(mean = 0, sd = 9)))), "priors")
  standard <- list(variance = 1)
  steep <- irt(LSAT, irt_block("2pl", 1:5, list(a = c(4, NA, NA, NA, NA))), latent = standard)
  expect_warning(table <- anova(fit, steep), class = "ltmrs_not_nested")
  expect_true(is.na(table[2L, "Pr(>Chisq)"]))
})

test_that("information criteria follow their formulas", {
  own <- irt(LSAT)
  found <- information_criteria(own, common = rasch(LSAT))
  expect_identical(found$model, c("own", "common"))
  expect_equal(found$AIC, c(AIC(own), AIC(irt(LSAT, "1pl"))), tolerance = 1e-6)
  expect_equal(found$BIC[1], BIC(own))
  expect_equal(found$AICc - found$AIC, 2 * c(10, 6) * c(11, 7) / c(989, 993))
  expect_equal(found$CAIC - found$BIC, c(10, 6))
  expect_equal(found$SABIC - found$BIC, c(10, 6) * log(1002 / 24000))
  expect_equal(information_criteria(own, n = exp(2))$BIC, AIC(own))
  expect_warning(information_criteria(own, irt(LSAT[-1, ])), class = "ltmrs_not_comparable")
  expect_error(information_criteria(), class = "ltmrs_bad_argument")
})
