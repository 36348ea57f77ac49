data <- scoring_data()[1:5]
old <- irt(data[1:250, ], scoring_blocks())

test_that("a table, a model or an ltm-shaped fit gives the start", {
  idle <- irt_control(technique = "none")
  for (start in list(tidy(old), irt_model(old))) {
    expect_equal(coef(irt(data, scoring_blocks(), start = start, control = idle)), coef(old))
  }
  fit <- ltm(LSAT ~ z1)
  expect_equal(coef(irt(LSAT, start = fit, control = idle)), coef(as_irt(fit)))
})

test_that("anchors keep their parameters, and the trait moves to the maximum", {
  new <- data[251:290, ]
  new$essay1[new$essay1 %in% 1] <- NA
  free <- list(mean = NA, variance = NA)
  fit <- suppressMessages(irt(new, irt_anchors(tidy(old)), latent = free))
  table <- tidy(fit)
  items <- !is.na(table$item)
  expect_equal(table[items, c("estimate", "codes")], tidy(old)[items, c("estimate", "codes")])
  each <- vapply(1:40, function(i) tabled_posterior(table, new[i, ], step = 0.25), numeric(3))
  expect_equal(fit$log_likelihood, sum(each["log_likelihood", ]), tolerance = 1e-5)
  expect_equal(coef(fit)[["mean"]], mean(each["mean", ]), tolerance = 1e-4)
})

test_that("every family can anchor, in the order of its own codes", {
  table <- mixed_table()
  table <- table[!table$item %in% c("two", "graded"), ]
  table$codes[table$item %in% "partial"] <- "[2, 1, 0]"
  model <- irt_model(table)
  drawn <- simulate(model, seed = 2, group = rep(c("x", "y"), 100))[[1]]
  expect_message(fit <- irt(drawn, irt_anchors(model), group = "group"), "mean in group 'x'")
  columns <- c("item", "parameter", "group", "estimate", "codes")
  expect_equal(tidy(fit)[1:14, columns], tidy(model)[1:14, columns])
})

test_that("another link or an unknown answer is refused", {
  expect_error(irt(data, irt_anchors(old, 1:4), link = "probit"), "logit link")
  expect_error(irt(data + 1, irt_anchors(old)), class = "ltmrs_unseen_code")
  expect_error(irt_anchors(mixed_table()), "same categories")
})
