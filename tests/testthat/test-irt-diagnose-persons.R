test_that("lz, a person's mean squares and Q3 agree with mirt 1.47", {
  fit <- irt(exam[9:15], "gpcm")
  found <- person_fit(fit, method = "EAP")[c(1, 40), ]
  expect_equal(found$lz, c(0.9282217, 0.8489402), tolerance = 1e-5)
  expect_equal(found$infit, c(0.7134783, 0.5429785), tolerance = 1e-5)
  expect_equal(found$outfit, c(0.5388078, 0.6809262), tolerance = 1e-5)
  expect_equal(found$infit.z, c(-0.3337023, -0.8655515), tolerance = 1e-5)
  q3 <- residual_correlations(fit, format = "matrix")
  expect_equal(unname(q3[1, c(1, 2, 7)]), c(1, -0.1297681, -0.0573280), tolerance = 1e-5)
})

test_that("lz.star is Snijders's statistic for each estimator", {
  fit <- irt(exam[1:12])
  a <- coef(fit)[c(TRUE, FALSE)]
  b <- coef(fit)[c(FALSE, TRUE)]
  for (method in c("ML", "MAP", "WLE")) {
    found <- person_fit(fit, exam[7, 1:12], method)
    w <- a * (found$theta - b)
    p <- plogis(w)
    v <- p * (1 - p)
    r0 <- switch(method,
      ML = 0, MAP = -found$theta, WLE = sum(a^3 * v * (1 - 2 * p)) / (2 * sum(a^2 * v))
    )
    slope <- sum(a * v * w) / sum(a^2 * v)
    excess <- sum((unlist(exam[7, 1:12]) - p) * w)
    expected <- (excess + slope * r0) / sqrt(sum((w - slope * a)^2 * v))
    expect_equal(found$lz.star, expected, tolerance = 1e-5)
    expect_equal(found$p.value, pnorm(expected), tolerance = 1e-5)
  }
})

test_that("lz.star has unit variance for graded items with gaps, and lz has less", {
  withr::local_seed(2)
  found <- person_fit(irt(graded_answers(3000, 20, 3, missing = 0.1), vce = "none"))
  expect_equal(sd(found$lz.star), 1, tolerance = 0.05)
  expect_lt(sd(found$lz), 0.93)
})

test_that("with several traits the correction regresses on all derivatives", {
  slopes <- cbind(a1 = c(1.2, 0.4, 0, 2, 0.9), a2 = c(0, 1.1, 1.6, 0.5, -0.7))
  intercepts <- c(0.3, -1, 0.5, 1.4, 0)
  answers <- c(1, 1, 0, 0, 1)
  found <- person_fit(irt_model(data.frame(slopes, d = intercepts), layout = "mirt"), answers)
  logits <- drop(slopes %*% c(found$theta1, found$theta2)) + intercepts
  variances <- dlogis(logits)
  rest <- stats::lm.wfit(slopes, logits, variances)$residuals
  expect_equal(found$logLik, sum(dbinom(answers, 1, plogis(logits), log = TRUE)))
  expect_equal(
    found$lz.star, sum((answers - plogis(logits)) * rest) / sqrt(sum(variances * rest^2))
  )
})

test_that("every row of the data gets a row, with NA where nothing can be said", {
  answers <- rbind(LSAT, NA, c(1, NA, NA, NA, NA))
  found <- suppressMessages(person_fit(irt(answers, subset = -1)))
  expect_equal(found$items[c(1, 1001, 1002)], c(5, 0, 1))
  expect_equal(is.na(found$lz[c(1, 1001, 1002)]), c(FALSE, TRUE, FALSE))
  expect_equal(is.na(found$lz.star[c(1, 1001, 1002)]), c(FALSE, TRUE, TRUE))
  fit <- ltm(LSAT ~ z1)
  expect_true(all(is.na(person_fit(fit, LSAT[1000, ], "ML")[-1])))
  expect_identical(dim(person_fit(fit, LSAT[0, ])), c(0L, 10L))
  expect_equal(
    person_fit(fit, LSAT[40, ])$lz, person.fit(fit, resp.patterns = LSAT[40, ])$Tobs[[1, "Lz"]]
  )
})
