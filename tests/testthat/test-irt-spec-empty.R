test_that("empty categories keep the scores, at the maximum of the likelihood", {
  data <- credit_answers(rep(list(c(-1, 0, 1)), 5L))
  data$q1[data$q1 == 1] <- 0
  data$q2[data$q2 == 3] <- 2
  data$q3[data$q3 %in% 1:2] <- 3
  data$q4[data$q4 %in% c(0, 2)] <- 1
  best <- scored_maximum(data)
  for (model in c("pcm", "rasch")) {
    found <- conditions_of(fit <- irt(data, model, categories = 0:3))
    expect_identical(found[c(TRUE, FALSE)], "ltmrs_empty_category")
    expect_equal(c(logLik(fit)), best, tolerance = 1e-7)
    expect_equal(attr(logLik(fit), "df"), 10)
    expect_equal(sum(table_loglik(tidy(fit), data)), best, tolerance = 1e-7)
  }
  # The sum score is sufficient, also for answers that nobody gave before.
  new <- rbind(data, c(1, 3, 2, 0, 1))
  theta <- person_scores(fit, new)$theta
  expect_lt(max(tapply(theta, rowSums(new), function(x) diff(range(x)))), 1e-6)
  expect_equal(person_scores(irt_model(tidy(fit)), new)$theta, theta, tolerance = 1e-6)
  expect_message(irt(data, "pcm"), "`categories`", class = "ltmrs_skipped_category")
})

test_that("an empty category does not set the trait's location", {
  data <- credit_answers(rep(list(c(-1, 0, 1)), 4L))
  data$q1[data$q1 == 1] <- 0
  expect_refusal(
    suppressMessages(irt(data, "pcm", categories = 0:3, latent = list(mean = NA))), "not_identified"
  )
})

test_that("what only an empty category's depth decides is not reported as an estimate", {
  data <- credit_answers(rep(list(c(-1, 0, 1)), 4L))
  data$q1[data$q1 == 1] <- 0
  data$q2[data$q2 == 3] <- 2
  fit <- suppressMessages(irt(data, "pcm", categories = 0:3))
  unknown <- function(metric) {
    table <- tidy(fit, metric = metric)
    paste(table$item, table$parameter)[is.na(table$std.error) & !is.na(table$item)]
  }
  expect_identical(unknown("irt"), c("q1 b1", "q1 b2", "q2 b3"))
  expect_identical(unknown("slope-intercept"), c("q1 beta1", "q2 beta3"))
  extremes <- rbind(c(3, 2, 3, 3), c(0, 0, 0, 0), c(3, 2, 3, 2))
  scores <- person_scores(fit, extremes, method = "ML")
  expect_identical(scores$theta[1:2], c(Inf, -Inf))
  expect_identical(scores$se[1L], scores$se[2L])
  expect_lt(scores$theta[3L], 5)
  group <- rep(1:2, 200L)
  expect_equal(dif_irt(fit, group, items = c("q1", "q3"))$df, c(2, 3))
})

test_that("a rating scale keeps a score that no item has", {
  data <- credit_answers(rep(list(c(-1, 0, 1)), 4L))
  data[data == 1] <- 0
  expect_message(fit <- irt(data, "rsm", categories = 0:3), class = "ltmrs_empty_category")
  expect_equal(attr(logLik(fit), "df"), 6)
  theta <- person_scores(fit)$theta
  expect_lt(max(tapply(theta, rowSums(data), function(x) diff(range(x)))), 1e-6)
  data$q1[1L] <- 1
  expect_silent(irt(data, "rsm", categories = 0:3))
})

test_that("a group that skips a category keeps the item's scores", {
  data <- credit_answers(rep(list(c(-1, 0, 1)), 4L))
  group <- rep(1:2, 200L)
  data$q1[data$q1 == 1 & group == 2L] <- 0
  blocks <- lapply(1:2, function(g) irt_block("pcm", 1:4, group = g))
  expect_message(
    fit <- irt(data, blocks, group = group, latent = list(mean = 0, variance = 1)),
    class = "ltmrs_empty_category"
  )
  best <- sum(vapply(split(data, group), scored_maximum, 0))
  expect_equal(c(logLik(fit)), best, tolerance = 1e-7)
})
