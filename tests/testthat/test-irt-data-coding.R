# Answers from 1 to 5 with gaps, and the same with 8 or 9 in the gaps.
coded_answers <- function() {
  plain <- likert_items()[1:300, ]
  plain[withr::with_seed(1, matrix(runif(1200) < 0.06, 300))] <- NA
  list(plain = plain, coded = replace(plain, is.na(plain), rep_len(8:9, sum(is.na(plain)))))
}

test_that("`na_codes` are missing answers in every form of column", {
  data <- coded_answers()
  want <- irt(data$plain)
  labels <- c(Refused = 8, Unsure = 9)
  words <- c("never", "rarely", "at times", "often", "always", "", "", "Refused", "Unsure")
  forms <- list(
    list(data$coded, 8:9), list(as.matrix(data$coded), c(labels, Absent = 99)),
    list(lapply(data$coded, function(x) ifelse(x > 7, " DK", x)), "DK"),
    list(lapply(data$coded, factor), list(8, "9")),
    list(lapply(data$coded, function(x) factor(words[x], words[c(8, 1:5, 9)])), names(labels)),
    list(lapply(data$coded, structure, labels = labels), names(labels))
  )
  for (form in forms) {
    answers <- if (is.matrix(form[[1L]])) form[[1L]] else list2DF(form[[1L]])
    fit <- expect_silent(irt(answers, na_codes = form[[2L]]))
    expect_same_fit(fit, want)
    expect_equal(person_scores(fit, answers)$theta, person_scores(want)$theta, tolerance = 1e-6)
  }
  # Labels that were given as codes also cover their values.
  expect_equal(person_scores(fit, data$coded)$theta, person_scores(want)$theta, tolerance = 1e-6)
})

test_that("`na_codes` in a list hold for their items alone", {
  data <- likert_items()
  fit <- irt(data, na_codes = setNames(list(5), names(data)[2L]))
  data[[2L]][data[[2L]] == 5] <- NA
  expect_same_fit(fit, irt(data))
})

test_that("`na_codes` hold for long data, shards, `listwise` and rows left out", {
  data <- coded_answers()
  want <- irt(data$plain, listwise = TRUE)
  long <- irt_long(stack_answers(data$coded))
  for (answers in list(data$coded, long)) {
    fit <- irt(answers, na_codes = 8:9, listwise = TRUE)
    expect_same_fit(fit, want)
    expect_equal(person_scores(fit)$theta, person_scores(want)$theta, tolerance = 1e-6)
    expect_equal(person_scores(fit, long)$theta, person_scores(want)$theta, tolerance = 1e-6)
  }
  control <- irt_control(workers = local_cluster())
  loader <- shard_loader(split(data$coded, 1:2))
  expect_same_fit(irt(loader, na_codes = 8:9, listwise = TRUE, control = control), want, 1e-4)
})

test_that("a coding that cannot be meant is refused", {
  data <- likert_items()
  expect_refusal(irt(data, na_codes = list(nowhere = 9)), "wrong_items", "'nowhere'")
  expect_refusal(irt(data, na_codes = list(8:9, 7)), "bad_argument", "named list")
  expect_refusal(irt(data, na_codes = mean), "bad_argument", "na_codes")
  for (scale in list(5, c(1, 2, 2), c(1, NA, 3), 0:100)) {
    expect_refusal(irt(data, categories = scale), "bad_argument", "different codes")
  }
  expect_refusal(irt(data, categories = 1:5, na_codes = 5), "bad_argument", "in common")
  expect_refusal(irt(data, key = 1:3), "bad_argument", "each of the 4 items")
})

test_that("names of items match whatever their spaces, and stay as they were written", {
  data <- short_answers()
  want <- irt(data)
  names(data) <- c("q 1", "q\u00a02", " q3", "q4 ")
  clean <- c("q 1", "q 2", "q3", "q4")
  fit <- irt(data, irt_block("2pl", clean), na_codes = list(q4 = 9))
  expect_identical(fit$codebook$items, names(data))
  expect_equal(logLik(fit), logLik(want))
  expect_equal(person_scores(fit, setNames(data, clean)[4:1])$theta, person_scores(want)$theta)
  shards <- shard_loader(list(data[1:700, ], setNames(data, clean)[-(1:700), ]))
  control <- irt_control(workers = local_cluster())
  expect_equal(logLik(irt(shards, control = control)), logLik(want), tolerance = 1e-7)
  expect_equal(logLik(irt(data, factors = list(all = clean))), logLik(want), tolerance = 1e-7)
})

test_that("a key without names shows how it meets the items of long data", {
  long <- data.frame(person = 1:1000, item = rep(paste0("q", 1:5), each = 1000))
  long$response <- unlist(LSAT)
  key <- setNames(c(1, 0, 1, 1, 1), paste0("q", 1:5))
  expect_silent(irt(irt_long(long), key = unname(key)))
  backwards <- irt_long(long[5000:1, ])
  expect_silent(irt(backwards, key = key))
  expect_message(
    irt(backwards, key = unname(key)), "item 'q5' (1); item 'q4' (0)",
    fixed = TRUE, class = "ltmrs_key_order"
  )
})
