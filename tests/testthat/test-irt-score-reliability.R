test_that("marginal reliability is the mean of I / (I + 1 / variance)", {
  table <- mixed_table()
  exact <- vapply(c("x", "y"), function(group) {
    trait <- tabled_trait(table, group)
    integrate(function(theta) {
      information <- tabled_information(tabled_items(table, group), theta)[, "information"]
      information / (information + trait[2]^-2) * dnorm(theta, trait[1], trait[2])
    }, -9, 9, rel.tol = 1e-8)$value
  }, 0, USE.NAMES = FALSE)
  expected <- data.frame(group = c("x", "y"), marginal = exact, empirical = NA_real_)
  expect_equal(marginal_reliability(irt_model(table)), expected, tolerance = 1e-6)
})

test_that("empirical reliability uses the weights and skips blank rows", {
  data <- scoring_data()
  fit <- irt(data, scoring_blocks(), group = "group", weights = "w")
  expanded <- data[rep(seq_len(500)[-9], data$w[-9]), ]
  expected <- vapply(split(person_scores(fit, expanded), expanded$group), function(scores) {
    spread <- mean((scores$theta - mean(scores$theta))^2)
    spread / (spread + mean(scores$se^2))
  }, 0, USE.NAMES = FALSE)
  expect_equal(marginal_reliability(fit)$empirical, expected)
  expect_equal(marginal_reliability(fit, expanded)$empirical, expected)
  expect_true(all(marginal_reliability(fit, items = 1:3)[-1] < marginal_reliability(fit)[-1]))
})

test_that("the sum-score table pools the posteriors of all patterns with that sum", {
  table <- mixed_table()
  patterns <- expand.grid(
    two = 0:1, three = NA, four = NA, graded = c(1, 4), partial = NA, nominal = c("r", "g", "b")
  )
  each <- vapply(1:12, function(i) tabled_posterior(table, patterns[i, ], "y"), numeric(3))
  sums <- with(patterns, two + graded + as.integer(nominal) - 1)
  pooled <- rowsum(exp(each[3, ]) * cbind(1, each[1, ], each[1, ]^2 + each[2, ]^2), sums)
  theta <- pooled[, 2] / pooled[, 1]
  expected <- data.frame(
    score = sort(unique(sums)), theta, se = sqrt(pooled[, 3] / pooled[, 1] - theta^2),
    proportion = pooled[, 1], percentile = 100 * (cumsum(pooled[, 1]) - pooled[, 1] / 2)
  )
  found <- sum_score_table(irt_model(table), c("two", "graded", "nominal"))
  expect_equal(found[found$group == "y", -1], expected, tolerance = 1e-7, ignore_attr = TRUE)
  expect_equal(sum_score_table(irt_model(table), "graded")$score, c(1, 2, 4, 1, 4))
  expect_equal(sum_score_table(irt_model(table), "graded", "ranks")$score, c(0, 1, 2, 0, 2))
})

test_that("under a common slope the sum says as much as the pattern", {
  fit <- rasch(LSAT)
  expect_equal(sum_score_table(fit)$theta[rowSums(LSAT) + 1], person_scores(fit)$theta)
  halves <- irt_model(data.frame(a = 1, b = 0), codes = c(0, 0.5))
  expect_error(sum_score_table(halves), "ranks")
})
