test_that("simulated answers follow the model in each group", {
  table <- mixed_table()
  drawn <- simulate(irt_model(table), seed = 1, group = rep(c("x", "y"), each = 5000))[[1]]
  for (group in c("x", "y")) {
    theta <- attr(drawn, "theta")[drawn$group == group]
    trait <- tabled_trait(table, group)
    expect_gt(ks.test(theta, "pnorm", trait[1], trait[2])$p.value, 0.001)
    for (rows in tabled_items(table, group)) {
      high <- theta > trait[1]
      counts <- table(drawn[drawn$group == group, rows$item[1]][high])
      expected <- colMeans(tabled_probabilities(rows, theta[high]))
      expect_gt(chisq.test(counts, p = expected)$p.value, 0.001)
    }
  }
  expect_true(all(is.na(drawn$four[drawn$group == "y"])))
  expect_equal(levels(drawn$nominal), c("r", "g", "b"))
})

test_that("a fit simulates its own persons, and a seed leaves the session's numbers alone", {
  data <- scoring_data()
  fit <- irt(data, scoring_blocks(), group = "group", weights = "w", weight_type = "frequency")
  withr::local_seed(3)
  before <- .Random.seed
  drawn <- simulate(fit, 2, seed = 1, keep_missing = TRUE)
  expect_identical(.Random.seed, before)
  expect_identical(drawn, simulate(fit, 2, seed = 1, keep_missing = TRUE))
  expect_false(identical(drawn[[1]], drawn[[2]]))
  expanded <- data[rep(seq_len(500)[-9], data$w[-9]), 1:6]
  expect_equal(is.na(drawn[[1]]), is.na(expanded), ignore_attr = TRUE)
  expect_equal(drawn[[1]]$group, expanded$group)
  expect_false(anyNA(simulate(fit)[[1]]))
})

test_that("given traits are used, and a plan that cannot work is refused", {
  model <- irt_model(data.frame(item = "q", a = 5, b = 0))
  expect_equal(simulate(model, theta = c(-20, 20))[[1]]$q, c(0, 1))
  expect_error(simulate(model), "`persons`")
  expect_error(simulate(model, theta = 1:2, persons = 3), "2 persons")
  expect_error(simulate(irt_model(mixed_table()), persons = 3), "`group`")
})
