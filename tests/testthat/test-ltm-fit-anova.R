test_that("the test and the criteria follow from the two likelihoods", {
  narrow <- rasch(LSAT)
  wide <- ltm(LSAT ~ z1)
  test <- expect_silent(anova(narrow, wide))
  ratio <- 2 * (wide$log.Lik - narrow$log.Lik)
  expect_s3_class(test, "aov.rasch", exact = TRUE)
  expect_equal(test[c("nam0", "nam1", "LRT", "df")], list("narrow", "wide", ratio, 4),
               ignore_attr = TRUE)
  expect_equal(test$p.value, 1 - pchisq(ratio, 4))
  expect_equal(c(test$aic0, test$bic1), -2 * c(narrow$log.Lik, wide$log.Lik) + c(12, 10 * log(1e3)))
  expect_output(print(test), "wide +4953.31 5002.38 -2466.65 0.57 +4 +0.967")
})

test_that("BIC counts the fitted rows, and other rows are noticed", {
  answers <- binary_answers(gaps = 0.05)
  narrow <- rasch(answers, na.action = na.omit)
  test <- expect_silent(anova(narrow, ltm(na.omit(answers + 1) ~ z1)))
  expect_equal(test$bic0, -2 * narrow$log.Lik + 6 * log(sum(complete.cases(answers))))
  expect_warning(anova(narrow, ltm(answers ~ z1)), class = "ltmrs_different_data")
})

test_that("models that cannot be nested are refused or get no p-value", {
  one <- rasch(LSAT)
  fixed <- rasch(LSAT, constraint = cbind(6, 1))
  expect_error(anova(one), "`object2` is missing", class = "ltmrs_bad_argument")
  expect_error(anova(one, grm(LSAT)), "`object2` must be", class = "ltmrs_bad_argument")
  expect_error(anova(one, fixed), "`one` is not nested", class = "ltmrs_not_nested")
  expect_warning(
    test <- anova(fixed, rasch(LSAT, constraint = cbind(6, 0.8))), class = "ltmrs_not_nested"
  )
  expect_identical(test$p.value, NA_real_)
  expect_output(print(test), "NA")
  expect_warning(
    anova(one, ltm(LSAT ~ z1, constraint = cbind(1, 2, 4))), "lower", class = "ltmrs_not_nested"
  )
  expect_warning(anova(fixed, one, one), "first two", class = "ltmrs_bad_argument")
})

test_that("a long call makes one name", {
  test <- anova(
    rasch(LSAT, constraint = cbind(ncol(LSAT) + 1, 1), IRT.param = TRUE, control = list(GHk = 21)),
    rasch(LSAT)
  )
  expect_length(test$nam0, 1L)
  expect_output(print(test), "GHk = 21")
})

test_that("the bootstrap statistics have the chi-squared distribution where that holds", {
  equal <- gpcm(attitudes[1:500, 1:4], "1PL")
  free <- gpcm(attitudes[1:500, 1:4], IRT.param = FALSE)
  test <- expect_silent(anova(equal, free, simulate.p.value = TRUE, B = 100, seed = 1))
  expect_gt(ks.test(test$LRTvals, "pchisq", 3)$p.value, 0.01)
  expect_equal(test$p.value, (1 + sum(test$LRTvals >= test$LRT)) / 101)
  expect_output(print(test), "Bootstrap with 100 datasets")
  short <- function(...) anova(equal, free, TRUE, B = 2, seed = 2, ...)$LRTvals
  expect_output(expect_identical(short(verbose = TRUE), short()), "Dataset: 2 finished")

  withr::local_pdf(NULL)
  expect_silent(plot(test, main = "LRT", pch = 2, lty = 2, xaxs = "i", yaxs = "i"))
  expect_equal(graphics::par("usr"), c(qchisq(c(0.005, 0.995), 3), range(test$LRTvals)))
  expect_error(plot(anova(equal, free)), "simulate.p.value", class = "ltmrs_bad_argument")
})
