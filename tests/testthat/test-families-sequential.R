# A sequential item is a two-parameter item for each of its steps, all with one slope, and a step
# that a person did not reach is missing. The tools that use only the likelihood are held to that
# model, and those that use the probabilities of the categories to the reference.

essays <- exam[paste0("essay", 1:3)]

# The steps of the items in `data` as binary items.
step_answers <- function(data) {
  steps <- lapply(data, function(x) {
    rank <- match(x, sort(unique(x)))
    steps <- seq_len(max(rank, na.rm = TRUE) - 1L)
    outer(rank, steps, function(rank, step) ifelse(rank < step, NA, (rank > step) + 0))
  })
  do.call(data.frame, steps)
}

# The fit of those binary items. Each item's steps form a block with a common slope.
step_fit <- function(data, ...) {
  answers <- step_answers(data)
  item <- sub("[.][0-9]+$", "", names(answers))
  blocks <- lapply(unique(item), function(name) irt_block("1pl", names(answers)[item == name]))
  irt(answers, blocks, ...)
}

test_that("the fit is that of the steps as binary items", {
  for (link in c("logit", "probit")) {
    fit <- expect_silent(irt(essays, "sequential", link = link, group = examinees$group))
    steps <- step_fit(essays, link = link, group = examinees$group)
    expect_lt(abs(logLik(fit) - logLik(steps)), 1e-3)
    expect_lt(abs(logLik(fit) - sum(table_loglik(tidy(fit), essays, examinees$group))), 1e-3)
    for (metric in c("irt", "slope-intercept")) {
      expect_equal(unname(coef(fit, metric)), unname(coef(steps, metric)), tolerance = 1e-4)
      expect_equal(unname(vcov(fit, metric)), unname(vcov(steps, metric)), tolerance = 1e-3)
    }
    for (method in c("EAP", "MAP", "ML")) {
      own <- suppressMessages(person_scores(fit, method = method))
      expect_equal(own, suppressMessages(person_scores(steps, method = method)), tolerance = 1e-3)
    }
  }
})

test_that("an item of two categories is a two-parameter item", {
  expect_equal(
    unname(coef(irt(LSAT, "sequential"))), unname(coef(irt(LSAT, "2pl"))), tolerance = 1e-5
  )
})

test_that("priors and robust errors are those of the steps", {
  prior <- list(b = c(mean = 0, sd = 0.3))
  fit <- irt(essays, "sequential", prior = prior, vce = "robust")
  steps <- step_fit(essays, prior = prior, vce = "robust")
  expect_equal(unname(coef(fit)), unname(coef(steps)), tolerance = 1e-4)
  expect_equal(unname(vcov(fit)), unname(vcov(steps)), tolerance = 1e-3)
})

test_that("the difficulties may be fixed in any order, and anchors keep them", {
  fit <- irt(essays, list(
    irt_block("sequential", 1, list(b1 = -1, b2 = 0.6, b3 = 0.5)),
    irt_block("sequential", 2:3, list(a = "s"))
  ), latent = list(mean = NA, variance = NA))
  table <- tidy(fit)
  expect_equal(table$estimate[2:4], c(-1, 0.6, 0.5))
  expect_identical(diff(table$estimate[table$parameter == "a"])[2L], 0)
  expect_lt(abs(logLik(fit) - sum(table_loglik(table, essays))), 1e-3)
  anchored <- irt(essays, irt_anchors(fit), latent = list(mean = NA, variance = NA))
  expect_equal(tidy(anchored)$estimate, table$estimate, tolerance = 1e-3)
})

test_that("an empty category leaves only the step out of it without an estimate", {
  data <- transform(essays, essay1 = replace(essay1, essay1 == 1, 2))
  fit <- function(fixed) {
    blocks <- list(irt_block("sequential", 1, fixed), irt_block("sequential", 2:3))
    scale <- list(essay1 = sort(unique(essays$essay1)))
    irt(data, blocks, latent = list(mean = 0, variance = 1), categories = scale)
  }
  expect_error(fit(list(b3 = 1)), "Nothing determines `b2` of", class = "ltmrs_not_identified")
  kept <- fit(list(b2 = -3, b3 = 1))
  expect_lt(abs(logLik(kept) - sum(table_loglik(tidy(kept), data))), 1e-3)
})

test_that("tables go round in both metrics, and mirt's intercepts are read", {
  fit <- irt(essays, "sequential", link = "probit")
  for (metric in c("irt", "slope-intercept")) {
    expect_equal(irt_model(tidy(fit, metric = metric))$model$values, fit$model$values)
  }
  table <- data.frame(item = "q", a1 = 2, d1 = -1, d2 = 3)
  read <- irt_model(table, "sequential", codes = 0, layout = "mirt")
  expect_equal(tidy(read)$estimate[1:3], c(2, 0.5, -1.5))
})

test_that("curves and predictions follow the definition", {
  for (link in c("logit", "probit")) {
    table <- data.frame(item = "q", a = 1.3, b1 = 0.4, b2 = -0.6, b3 = 1)
    model <- irt_model(table, "sequential", link, codes = 1)
    passing <- function(theta) {
      (if (link == "logit") plogis else pnorm)(1.3 * outer(theta, c(0.4, -0.6, 1), "-"))
    }
    curves <- irt_curves(model, "bcc")
    theta <- unique(curves$theta)
    expect_equal(curves$probability, c(passing(theta)))
    expect_identical(as.character(unique(curves$boundary)), c(">=2 vs 1", ">=3 vs 2", ">=4 vs 3"))
    expect_equal(irt_curves(model, "icc")$probability, c(curves_by_hand(tidy(model), "q", theta)))
    expect_equal(
      irt_curves(model, "iif")$information,
      tabled_information(tabled_items(tidy(model)), theta)[, "information"], tolerance = 1e-5
    )
    at_zero <- function(type) {
      unlist(predict(model, data.frame(q = 2), type, conditional = "fixedonly"), use.names = FALSE)
    }
    expect_equal(c(at_zero("xb")), -1.3 * c(0.4, -0.6, 1))
    expect_equal(c(at_zero("pr")), cumprod(c(1, passing(0))) * c(1 - passing(0), 1))
  }
})

test_that("Warm's estimate solves its equation", {
  fit <- irt(essays, "sequential")
  table <- tidy(fit)
  estimates <- person_scores(fit, method = "WLE")$theta
  for (row in 1:5) {
    loglik <- tabled_likelihood(table, unlist(essays[row, ]))
    sums <- tabled_information(tabled_items(table), estimates[row])
    gradient <- diff(loglik(estimates[row] + c(-1e-4, 1e-4))) / 2e-4
    expect_lt(abs(gradient + sums[, "skew"] / (2 * sums[, "information"])), 1e-4)
  }
})

test_that("simulated answers fit, and a shifted item shows DIF", {
  table <- data.frame(item = paste0("q", 1:6), a = 4:9 / 5, b1 = -1, b2 = 0.3, b3 = -2:3 / 4)
  draw <- function(table, seed) {
    simulate(irt_model(table, "sequential", codes = 0), seed = seed, persons = 1000)[[1L]]
  }
  data <- draw(table, 1)
  fit <- irt(data, "sequential")
  expect_lt(max(abs(coef(fit) - c(t(table[-1L]))) / sqrt(diag(vcov(fit)))), 3.5)
  expect_gt(min(item_fit(fit)$p.value), 0.001)
  expect_lt(abs(mean(person_fit(fit)$lz.star, na.rm = TRUE)), 0.15)

  table$b2[3L] <- 1.3
  groups <- irt(rbind(data, draw(table, 2)), "sequential", group = rep(1:2, each = 1000))
  tests <- dif_irt(groups, items = c("q3", "q4"), anchors = c("q1", "q2", "q5", "q6"))
  expect_identical(tests$p.value < 0.001, c(TRUE, FALSE))
  expect_equal(tests$df, c(4, 4))
})
