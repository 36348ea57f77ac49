test_that("the shards' factors are joined in their common order", {
  join <- function(...) join_shards(list(...), "item 'a'")
  scale <- c("low", "middle", "high")
  expect_identical(
    join(ordered("high", scale[-2L]), NA, ordered("low", scale)),
    ordered(c("high", NA, "low"), scale)
  )
  expect_identical(join(factor(c(2, 10)), factor(c(1, 2))), factor(c(2, 10, 1, 2)))
  expect_identical(join(factor("b"), factor("a")), factor(c("b", "a")))
  expect_identical(join(1:2, NA, 0.5), c(1, 2, NA, 0.5))
  expect_refusal(join(ordered("low", scale), ordered("low", rev(scale))), "different_shards")
  expect_refusal(join(factor("a"), 1), "different_shards")
})
