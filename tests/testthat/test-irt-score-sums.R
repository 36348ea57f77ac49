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
  found <- suppressMessages(sum_score_table(irt_model(table), c("two", "graded", "nominal")))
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
