test_that("doubtful codes are pointed out in shards that the workers hold", {
  control <- irt_control(workers = local_cluster())
  fit <- function(first, second, ...) {
    irt(shard_loader(list(first[1:400, ], second[401:800, ])), control = control, ...)
  }
  answers <- scale_answers()
  coded <- with_codes(answers, 6)
  expect_silent(fit(answers, answers))
  expect_only_message(fit(coded, coded), "stray_code", "'q1' (6)")
  expect_silent(fit(coded, coded, na_codes = 6))
  expect_only_message(fit(answers, answers - 1), "stacked_codings", "0 to 4 and 1 to 5")
  far <- with_codes(answers, 99)
  expect_only_message(fit(far, far, descending = TRUE), "stray_code", "'q1' (99)")
})
