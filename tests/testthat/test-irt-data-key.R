# The options that 600 persons chose, their `theta`, the `key`, and the answers as `scored`.
option_sheets <- function(options = LETTERS[1:4]) {
  withr::local_seed(3)
  theta <- rnorm(600)
  key <- setNames(options[c(1, 1, 2, 1, 1, 3)], paste0("q", 1:6))
  raw <- list2DF(lapply(key, function(right) {
    ifelse(runif(600) < plogis(1.8 * theta), right, sample(setdiff(options, right), 600, TRUE))
  }))
  raw$q2[1:20] <- NA
  list(raw = raw, theta = theta, key = key, scored = list2DF(Map(`==`, raw, key)) + 0)
}

test_that("a key scores the options, by position or by name, also in new data", {
  for (options in list(LETTERS[1:4], 1:4)) {
    data <- option_sheets(options)
    want <- irt(data$scored)
    long <- irt_long(stack_answers(data$raw))
    fits <- expect_silent(list(
      irt(data$raw, key = unname(data$key)), irt(data$raw, "2pl", key = rev(data$key)),
      irt(long, key = as.list(data$key)), irt(list2DF(lapply(data$raw, factor)), key = data$key)
    ))
    for (fit in fits) expect_same_fit(fit, want)
    for (new in list(data$raw, long)) {
      expect_equal(person_scores(fits[[1L]], new)$theta, person_scores(want)$theta)
    }
  }
  control <- irt_control(workers = local_cluster())
  shards <- shard_loader(split(data$raw, 1:2))
  expect_same_fit(irt(shards, key = data$key, control = control), want, 1e-4)
})

test_that("letters without a key are refused with the cure", {
  expect_refusal(irt(option_sheets()$raw, "2pl"), "unordered_words", "`key`")
})

test_that("an item may have several right answers, or need no key", {
  data <- option_sheets()
  key <- replace(as.list(data$key), 1:2, list(c("A", "C"), NA))
  data$scored$q1 <- as.double(data$raw$q1 %in% c("A", "C"))
  data$raw$q2 <- data$scored$q2
  expect_same_fit(irt(data$raw, "rasch", key = key), irt(data$scored, "rasch"))
  expect_same_fit(irt(data$raw, key = key[-2L]), irt(data$scored))
})

test_that("new options are wrong, but scores in place of options do not pass in silence", {
  data <- option_sheets()
  data$raw$q1[data$raw$q1 == "D"] <- "B"
  fit <- irt(data$raw, key = data$key)
  score <- function(answer, from = fit) person_scores(from, replace(data$key, 1L, answer))$theta
  expect_identical(expect_silent(score("D")), score("B"))
  expect_warning(expect_identical(score("a"), score("B")), class = "ltmrs_unseen_option")
  expect_refusal(person_scores(fit, data$scored), "unseen_code")
  closed <- expect_silent(irt(data$raw, key = data$key, categories = LETTERS[1:4]))
  expect_identical(expect_silent(score("D", closed)), score("B"))
  expect_refusal(score("E", closed), "unseen_code")
  numbered <- option_sheets(1:4)
  fit <- irt(numbered$raw, key = numbered$key)
  expect_warning(person_scores(fit, numbered$scored), class = "ltmrs_unseen_option")
})

test_that("simulated answers are options that the key scores", {
  data <- option_sheets()
  fit <- irt(data$raw, key = data$key)
  drawn <- simulate(fit, seed = 1)[[1L]]
  scored <- simulate(irt(data$scored), seed = 1)[[1L]]
  expect_equal(Map(`==`, drawn, data$key), lapply(scored, `==`, 1))
  expect_same_fit(update(fit, data = drawn), irt(scored))
})

test_that("a key points a nominal model, and its absence is pointed out", {
  data <- option_sheets()
  for (descending in c(FALSE, TRUE)) {
    fit <- expect_silent(irt(data$raw, "nrm", key = data$key, descending = descending))
    expect_gt(cor(person_scores(fit)$theta, data$theta), 0.7)
  }
  expect_message(free <- irt(data$raw, "nrm"), "`key`", class = "ltmrs_arbitrary_direction")
  expect_equal(logLik(fit), logLik(free), tolerance = 1e-7)
  expect_message(irt(option_sheets(1:4)$raw, "nrm"), class = "ltmrs_arbitrary_direction")
  expect_silent(irt(likert_items(), "nrm"))
  expect_silent(irt(data$raw, list(irt_block("nrm", 1L, list(a1 = -2)), irt_block("nrm", 2:6))))
  # One ordered item outvotes any number that have no direction.
  data$raw$q6 <- data$scored$q6
  mixed <- expect_silent(irt(data$raw, list(irt_block("nrm", 1:5), irt_block("2pl", 6L))))
  expect_gt(cor(person_scores(mixed)$theta, data$theta), 0.7)
})

test_that("the sum score of keyed nominal items is the number right", {
  data <- option_sheets()
  fit <- irt(data$raw, "nrm", key = data$key)
  table <- sum_score_table(fit)
  expect_equal(table$score, 0:6)
  # The wrong options are alike, so the nominal model is nearly the 2PL of the scored answers.
  expect_equal(table, sum_score_table(irt(data$scored)), tolerance = 0.01)
  expect_error(suppressMessages(item_statistics(fit)), "`key`", class = "ltmrs_too_few_items")
})

test_that("an option that hardly anyone chose is named as the cause of an infinite slope", {
  data <- option_sheets()
  data$raw$q1[which.min(rowSums(data$scored) + data$theta / 10)] <- "E"
  data$raw[data$raw$q1 == "E", -1L] <- "E"
  expect_warning(
    irt(data$raw, "nrm", key = data$key), "Fewer than 10 persons chose", class = "ltmrs_boundary"
  )
})

test_that("a wrong option with the slope of the first one raises no alarm", {
  data <- option_sheets()
  # Every row comes again with two wrong options exchanged, which makes their slopes equal.
  twin <- transform(data$raw, q6 = chartr("AB", "BA", q6))
  fit <- expect_silent(irt(rbind(data$raw, twin), "nrm", key = data$key))
  expect_lt(abs(coef(fit)[["q6.a1"]]), 1e-5)
})
