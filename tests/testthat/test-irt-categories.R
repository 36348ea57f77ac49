test_that("a step's caption follows the order of the categories", {
  answers <- attitudes[1:400, 1:3]
  words <- c("never", "seldom", "at times", "often", "always")
  answers$q2 <- factor(answers$q2)
  answers$q3 <- ordered(words[answers$q3], words)
  fit <- irt(answers, descending = TRUE)
  labels <- matrix(irt_report(fit)$label, 5)[-1, ]
  expect_identical(labels[, 1], c("Diff <=4", "Diff <=3", "Diff <=2", "Diff =1"))
  expect_identical(labels[, 2], labels[, 1])
  expect_identical(labels[1, 3], "Diff <=often")
  expect_identical(irt_curves(fit, "map", "q2")$boundary, paste0("<=", 4:1))
  expect_identical(irt_report(irt(answers), "q3")$label[2], "Diff >=seldom")
})

test_that("levels that spell numbers score as those in the curves, as in the sum-score table", {
  answers <- attitudes[1:400, 1:3]
  fit <- irt(as.data.frame(lapply(answers, factor)))
  expect_equal(irt_curves(fit, "tcc"), irt_curves(irt(answers), "tcc"))
  expect_equal(irt_curves(fit, "tcc"), irt_curves(irt_model(fit), "tcc"))
  ends <- irt_curves(fit, "tcc", range = c(-50, 50), n = 2)$score
  expect_equal(ends, range(sum_score_table(fit)$score))
})

test_that("a nominal item is scored by its slopes on the factor that it measures", {
  model <- irt_model(data.frame(
    item = "n", model = "nrm", parameter = c("a1_2", "a2_2", "a1_1", "beta1", "beta2"),
    estimate = c(2, 1, 0, 0, 0)
  ), codes = 0)
  expect_identical(ordered_points(model$model, 1L), c(0L, 2L, 1L))
})
