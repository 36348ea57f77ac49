test_that("Q3 correlates residuals over the persons who answered both items", {
  mixed <- mixed_exam()
  theta <- person_scores(mixed$fit)$theta
  residual <- function(item) {
    curves <- curves_by_hand(tidy(mixed$fit), item, theta)
    mixed$answers[[item]] - drop(curves %*% (seq_len(ncol(curves)) - 1))
  }
  found <- residual_correlations(mixed$fit)
  for (other in c("essay1", "essay3")) {
    pair <- found[found$item1 == "mc1" & found$item2 == other, ]
    expect_equal(pair$Q3, cor(residual("mc1"), residual(other), use = "complete.obs"))
    expect_equal(pair$n, sum(complete.cases(mixed$answers[c("mc1", other)])))
  }
  expect_equal(found$adjusted, found$Q3 - mean(found$Q3))
  tables <- lapply(frequency_fits(), residual_correlations)
  expect_equal(tables$patterns, tables$rows, tolerance = 1e-4)
})

test_that("a repeated question comes first", {
  answers <- transform(attitudes, again = c(q4[1:500], q4[1000:501]))
  found <- residual_correlations(irt(answers))
  expect_identical(c(found$item1[1], found$item2[1]), c("q4", "again"))
})
