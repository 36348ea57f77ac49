test_that("descending order mirrors the trait, and new answers are still read rightly", {
  up <- irt(likert_items())
  down <- expect_silent(irt(likert_items(), descending = TRUE))
  expect_equal(logLik(down), logLik(up))
  expect_equal(estimates_of(down, "b1"), -estimates_of(up, "b4"), tolerance = 1e-5)
  expect_identical(tidy(down)$codes[1L], "[5, 4, 3, 2, 1]")
  expect_identical(recode_responses(likert_items(), down$codebook), down$sample$codes)
})

test_that("categories can be ordered by appearance, frequency or label", {
  data <- likert_items()[1:200, ]
  data$q1 <- structure(rep_len(c(2, 3, 1, 1, 3, 1), 200L), labels = c(low = 1, mid = 2, high = 3))
  codes <- function(order, ...) {
    fit <- irt(data, "nrm", response_order = order, control = irt_control(technique = "none"), ...)
    expect_identical(recode_responses(data, fit$codebook), fit$sample$codes)
    item_codes(fit)[[1L]]
  }
  expect_equal(codes("internal"), 1:3)
  expect_equal(codes("data"), c(2, 3, 1))
  expect_equal(codes("frequency"), c(1, 3, 2))
  counts <- ifelse(data$q1 == 2, 9, 1)
  expect_equal(codes("frequency", weights = counts, weight_type = "frequency"), c(2, 1, 3))
  expect_equal(codes("formatted"), c(3, 1, 2))
  expect_equal(codes("formatted", descending = TRUE), c(2, 1, 3))
})

test_that("words need an order only in an ordinal model", {
  words <- as.data.frame(lapply(exam[13:15], function(x) c("red", "green", "blue", "grey")[x + 1L]))
  expect_refusal(irt(words), "unordered_words")
  expect_message(nominal <- irt(words, "nrm"), class = "ltmrs_arbitrary_direction")
  expect_equal(logLik(nominal), logLik(irt(exam[13:15], "nrm")), tolerance = 1e-7)
})

test_that("a rating scale item may lack categories that another has", {
  data <- likert_items()
  data$q1[data$q1 %in% 1L] <- 2L
  data$q2[data$q2 %in% 3L] <- 4L
  fit <- expect_silent(irt(data, "rsm"))
  expect_identical(unique(tidy(fit)$codes), c("[1, 2, 3, 4, 5]", NA))
  expect_lt(abs(logLik(fit) - sum(table_loglik(tidy(fit), data))), 0.005)
  expect_message(irt(data, "pcm"), class = "ltmrs_skipped_category")
  expect_refusal(irt(transform(data, q1 = q1 + 10L), "rsm"), "different_scales", "item 'q1'")
  expect_message(irt(transform(data, q4 = q4 - 1L), "rsm"), class = "ltmrs_different_scales")
})
