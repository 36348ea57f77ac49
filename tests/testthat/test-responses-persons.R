test_that("codes next to the scale whose persons are not extreme are pointed out", {
  found <- function(answers, text) expect_only_message(read_responses(answers), "stray_code", text)
  answers <- scale_answers()
  found(with_codes(answers, 6), "'q1' (6)")
  found(with_codes(answers, 8:9), "'q1' (8 and 9)")
  found(with_codes(answers, c(0, 6), 0.1), "'q1' (0 and 6)")
  found(with_codes(scale_answers(items = 8, cuts = 0) - 1, -1), "'q1' (-1)")
  found(replace(answers, cbind(1:80, 2), 6), "in item 'q2' (6):")
  found(replace(answers, row(answers) <= 20, 0), "'q1' (0)")
})

test_that("they are found when the same persons keep choosing them, among reversed items too", {
  answers <- scale_answers()
  answers[, 1:3] <- 6 - answers[, 1:3]
  coded <- with_codes(answers, 6, rep(c(0.5, 0.01), c(100, 700)))
  expect_only_message(read_responses(coded), "stray_code", "'q1' (6)")
})

test_that("they are found in long data, in large data and in patterns with frequencies", {
  coded <- with_codes(scale_answers(items = 4, cuts = c(-1, 1)), 4)
  long <- data.frame(person = c(row(coded)), item = c(col(coded)), response = c(coded))
  expect_only_message(irt(irt_long(long)), "stray_code", "(4)")
  counted <- aggregate(list(n = rep(1, 800)), as.data.frame(coded), sum)
  expect_only_message(
    irt(counted, weights = "n", weight_type = "frequency"), "stray_code", "'q1' (4)"
  )
  expect_only_message(read_responses(with_codes(scale_answers(3e4), 6)), "stray_code", "'q1' (6)")
})

test_that("two stacked codings are pointed out", {
  found <- function(answers, shifted, shift, text) {
    expect_only_message(read_responses(answers - shift * shifted), "stacked_codings", text)
  }
  found(scale_answers(), 1:800 <= 300, 1, "0 to 4 and 1 to 5")
  found(scale_answers(), 1:800 %% 2, 3, "-2 to 2 and 1 to 5")
  found(scale_answers(items = 8, cuts = 0), 1:800 %% 2, 1, "0 to 1 and 1 to 2")
  found(scale_answers(), 1:800 <= 300, -10, "1 to 5 and 11 to 15")
})

test_that("healthy scales get no message, and no random number is drawn", {
  answers <- scale_answers()
  healthy <- list(
    answers - 3, answers[order(rowSums(answers)), ], scale_answers(cuts = 2:4), scale_answers(40),
    scale_answers(2e4), attitudes, exam
  )
  seed <- .Random.seed
  for (data in healthy) expect_silent(read_responses(data))
  expect_identical(.Random.seed, seed)
})
