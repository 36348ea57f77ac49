test_that("coef, vcov, confint and tidy agree", {
  fit <- irt(short_answers(), group = examinees$group, level = 0.9)
  table <- tidy(fit)
  expect_named(table, c(
    "item", "parameter", "group", "estimate", "std.error", "statistic", "p.value", "conf.low",
    "conf.high", "model", "link", "codes", "term"
  ))
  free <- table[!is.na(table$std.error), ]
  expect_identical(names(coef(fit))[c(1L, 9:10)], c("short1.a", "mean.focal", "variance.focal"))
  expect_identical(dimnames(vcov(fit)), rep(list(names(coef(fit))), 2L))
  expect_equal(
    unname(cbind(coef(fit), sqrt(diag(vcov(fit))))), cbind(free$estimate, free$std.error)
  )
  expect_equal(unname(confint(fit)), cbind(free$conf.low, free$conf.high))
  expect_equal(confint(fit, 1:9), confint.default(fit, 1:9, 0.9))
  expect_equal(
    c(confint(fit, "variance.focal", 0.95)),
    exp(log(free$estimate[10L]) + qnorm(c(0.025, 0.975)) * free$std.error[10L] / free$estimate[10L])
  )
  expect_equal(free$p.value, c(2 * pnorm(-abs(free$estimate / free$std.error))[-10L], NA))
  expect_lt(tidy(fit, conf.level = 0.99)$conf.low[1L], table$conf.low[1L])
  expect_refusal(confint(fit, "q1.a"), "bad_argument", "`parm`")
  expect_refusal(tidy(fit, conf.level = 95), "bad_argument", "`conf.level`")
  expect_refusal(coef(fit, "loadings"), "bad_argument", "`metric`")
})

test_that("the likelihood, the criteria and the stored results are right", {
  fit <- irt(likert_items(), "pcm", group = rep(c("x", "y"), c(400L, 600L)))
  expect_equal(c(AIC(fit), BIC(fit)), -2 * fit$log_likelihood + 19 * c(2, log(1000)))
  expect_identical(fit$group_sizes, c(x = 400L, y = 600L))
  expect_equal(fit$item_sizes, colSums(!is.na(likert_items())))
  expect_identical(
    list(fit$rank, fit$title, df.residual(fit)), list(19L, "Partial credit model", NULL)
  )
  expect_equal(tail(fit$log$objective, 1L), fit$log_likelihood, tolerance = 1e-6)
  expect_same_fit(update(fit, model = "rsm", group = NULL), irt(likert_items(), "rsm"))
})

test_that("car, lmtest and multcomp test the fit", {
  skip_if_not_installed("car")
  skip_if_not_installed("lmtest")
  skip_if_not_installed("multcomp")
  fit <- irt(LSAT)
  contrast <- c(1, 0, -1, numeric(7L))
  se <- sqrt(drop(contrast %*% vcov(fit) %*% contrast))
  z <- sum(contrast * coef(fit)) / se
  expect_equal(car::linearHypothesis(fit, "Item.1.a = Item.2.a")$Chisq[2L], z^2)
  expect_equal(car::deltaMethod(fit, "Item.1.a - Item.2.a")$SE, se)
  expect_equal(summary(multcomp::glht(fit, "Item.1.a - Item.2.a = 0"))$test$tstat[[1L]], z)
  expect_equal(unname(lmtest::coeftest(fit)[, 4L]), tidy(fit)$p.value[1:10])
  small <- irt(LSAT, "1pl")
  expect_equal(lmtest::lrtest(small, fit)[2L, 5L], anova(small, fit)[2L, "Pr(>Chisq)"])
})
