test_that("the 2PL has the likelihood ratio that is known for the LSAT data", {
  found <- model_fit(irt(LSAT))
  expect_equal(found$statistic[2], 21.23, tolerance = 1e-3)
  expect_equal(found$df, c(21, 21))
  expect_equal(found$p.value, pchisq(found$statistic, 21, lower.tail = FALSE))
  expect_null(attr(found, "notes"))
  fit <- gpcm(attitudes[1:3])
  test <- GoF.gpcm(fit, simulate.p.value = FALSE)
  expect_equal(unlist(model_fit(fit)[1, 2:3]), c(statistic = test$Tobs, df = test$df))
})

test_that("each group and booklet is a table of all its patterns", {
  mixed <- mixed_exam()
  booklet <- interaction(is.na(mixed$answers$mc1), is.na(mixed$answers$essay3), drop = TRUE)
  totals <- 0
  for (rows in split(1:1500, list(booklet, mixed$group))) {
    answers <- Filter(Negate(anyNA), mixed$answers[rows, ])
    patterns <- every_pattern(mixed$answers[names(answers)])
    observed <- c(table(Map(factor, answers, lapply(patterns, unique))))
    group <- as.character(mixed$group[rows[1]])
    expected <- length(rows) * margins_by_hand(tidy(mixed$fit), patterns, group)
    totals <- totals + c(
      sum((observed - expected)^2 / expected),
      2 * sum(observed * log(observed / expected), na.rm = TRUE), length(observed) - 1
    )
  }
  found <- model_fit(mixed$fit)
  expect_equal(found$statistic, totals[1:2], tolerance = 1e-5)
  expect_equal(found$df[1], totals[3] - length(coef(mixed$fit)))
  expect_output(print(found), "not to be trusted")
})

test_that("weights count as repeated rows, or by their effective size", {
  fits <- frequency_fits()
  expect_equal(model_fit(fits$patterns), model_fit(fits$rows), tolerance = 1e-5)
  weights <- examinees$weight
  fit <- irt(exam[9:12], weights = weights, weight_type = "sampling")
  expected <- margins_by_hand(tidy(fit), every_pattern(exam[9:12]))
  shares <- c(proportions(xtabs(weights ~ ., exam[9:12])))
  pearson <- sum(weights)^2 / sum(weights^2) * sum((shares - expected)^2 / expected)
  expect_equal(model_fit(fit)$statistic[1], pearson, tolerance = 1e-4)
  expect_output(print(information_criteria(fit)), "not frequencies")
})
