data <- scoring_data()
fit <- irt(data, scoring_blocks(), group = "group", weights = "w", weight_type = "frequency")

test_that("a score does not depend on the batch, the columns' order or other columns", {
  all <- person_scores(fit)
  expect_equal(nrow(all), nrow(data))
  expect_identical(person_scores(fit, data[c(7, 3), 8:1]), all[c(7, 3), ], ignore_attr = TRUE)
  expect_identical(person_scores(fit, data[3, 1:5], group = "focal")$theta, all$theta[3])
  expect_equal(rownames(person_scores(fit, data[c(7, 3), ])), c("7", "3"))
})

test_that("rows that the fit left out are scored too", {
  data$w[4] <- 0
  some <- irt(
    data, scoring_blocks(),
    group = "group", weights = "w", weight_type = "frequency", subset = -2, listwise = TRUE
  )
  expect_lt(length(some$sample$rows), 410)
  expect_equal(person_scores(some), person_scores(some, data))
  expect_false(anyNA(person_scores(some)))
})

test_that("a left-out row with an unknown answer or group gets NA", {
  data$essay1[1] <- 9
  data$group[3] <- NA
  some <- irt(data, scoring_blocks(), group = "group", subset = -(1:4))
  expect_warning(scores <- person_scores(some), "2 of 500", class = "ltmrs_unscored_rows")
  expect_equal(which(is.na(scores$theta)), c(1, 3))
  expect_equal(scores[c(2, 4), ], person_scores(some, data[c(2, 4), ]))
})

test_that("`items` scores one form, and answers to another group's item are ignored", {
  form <- c("essay1", "short2")
  others <- replace(data, c("short1", "short3", "essay2"), NA)
  expect_equal(person_scores(fit, items = form), person_scores(fit, others))
  expect_equal(person_scores(fit, data[c(form, "group")], items = form), person_scores(fit, others))
  model <- irt_model(mixed_table())
  answers <- mixed_answers()[3, ]
  expect_equal(
    person_scores(model, replace(answers, "four", 1), group = "y"),
    person_scores(model, answers, group = "y")
  )
})

test_that("new data that do not fit the model are refused", {
  expect_error(person_scores(fit, data[-2]), "short2", class = "ltmrs_wrong_items")
  expect_error(person_scores(fit, data[1:5]), "Give `group`")
  expect_error(person_scores(fit, data, group = "other"), class = "ltmrs_unseen_group")
  expect_error(person_scores(fit, replace(data, "essay1", 7)), class = "ltmrs_unseen_code")
  expect_error(person_scores(fit, items = "long1"), class = "ltmrs_wrong_items")
  expect_error(person_scores(fit, groups = "focal"), "Did you mean `group`")
  expect_error(person_scores(irt_model(fit)), class = "ltmrs_no_data")
  expect_warning(person_scores(fit, data[1:2, ], group = c("focal", NA)), "have no group")
})
