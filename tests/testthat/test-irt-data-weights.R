# The distinct rows of the data frame `x`, with their counts in the column `n`.
pattern_table <- function(x) {
  key <- do.call(paste, x)
  cbind(x[!duplicated(key), ], n = tabulate(match(key, unique(key))))
}

test_that("whole weights with no type get a message unless they are plainly counts", {
  withr::local_seed(1)
  weights <- round(runif(nrow(exam), 20, 200))
  expect_message(irt(exam[9:12], weights = weights), class = "ltmrs_assumed_frequencies")
  expect_silent(irt(exam[9:12], weights = weights, weight_type = "frequency"))
  expect_silent(irt(exam[9:12], weights = weights, weight_type = "sampling"))
  expect_silent(irt(exam[9:12], weights = rep(1, nrow(exam))))
  expect_silent(irt(pattern_table(LSAT), weights = "n"))
  grouped <- pattern_table(cbind(exam[9:12], group = examinees$group))
  expect_silent(irt(grouped, group = "group", weights = "n"))

  # In a long test all rows differ, whatever the weights are.
  long <- as.data.frame(1 * (rnorm(300) + matrix(rlogis(300 * 40), 300) > 0))
  table <- pattern_table(long[c(1:300, 1:5), ])
  expect_silent(irt(table, weights = "n"))
  expect_message(irt(table[1:40], weights = weights[seq_len(nrow(table))]), "sampling")
})

test_that("shards are asked whether their weights are counts", {
  control <- irt_control(workers = local_cluster(), threads = 1)
  loader <- function(x) shard_loader(split(x, seq_len(nrow(x)) %% 2))
  expect_silent(irt(loader(pattern_table(LSAT)), weights = "n", control = control))
  expect_message(
    irt(loader(cbind(LSAT, n = 30)), weights = "n", control = control),
    "1,000 rows count as 30,000 persons"
  )
})

test_that("the row of a bad weight is named", {
  ones <- rep(1, 1000)
  expect_refusal(irt(LSAT, weights = replace(ones, 17, -1)), "bad_weights", "row 17 is -1")
  expect_refusal(irt(LSAT, weights = replace(ones, 17, "n/a")), "bad_weights", "row 17 is 'n/a'")
  long <- data.frame(
    person = rep(c("Ann", "Bo"), each = 2), item = 1:2, response = 0:1, w = c(1, 1, -2, -2)
  )
  expect_error(irt(irt_long(long), weights = "w"), "person 'Bo' (row 3) is -2", fixed = TRUE)
})

test_that("the tools that take weights say what they assume too", {
  weights <- rep(30, nrow(exam))
  expect_message(item_statistics(exam[9:12], weights = weights), "sampling")
  expect_message(dif_mh(exam[9:12], examinees$group, weights = weights), "sampling")
})
