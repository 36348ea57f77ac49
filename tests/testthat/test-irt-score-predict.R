data <- scoring_data()
fit <- irt(data, scoring_blocks(), group = "group", weights = "w", weight_type = "sampling")

test_that("probabilities are taken at the mean, the mode or 0, or averaged", {
  table <- mixed_table()
  model <- irt_model(table)
  answers <- mixed_answers()
  at <- function(theta) {
    items <- lapply(tabled_items(table, "y"), tabled_probabilities, theta)
    with(items, cbind(two[, 2], three[, 2], NA, graded[, 1], 0, graded[, 2], partial, nominal))
  }
  third <- function(...) unname(predict(model, answers, group = "site", ...)[3, ])
  trait <- function(method) person_scores(model, answers, method, group = "site")$theta[3]
  expect_equal(third(), c(at(trait("EAP"))))
  expect_equal(third(conditional = "ebmodes"), c(at(trait("MAP"))))
  expect_equal(third(conditional = "fixedonly"), c(at(0)))
  grid <- seq(-10, 11, by = 0.1)
  expect_equal(third(marginal = TRUE), c(0.1 * dnorm(grid, 0.6, sqrt(1.7)) %*% at(grid)))
  expect_equal(
    third(marginal = TRUE, intmethod = "ghermite", intpoints = 2),
    unname(colMeans(at(0.6 + c(-1, 1) * sqrt(1.7))))
  )
  unanswered <- predict(model, answers["site"], marginal = TRUE, group = "site")
  expect_equal(unname(unanswered[3, ]), third(marginal = TRUE))
})

test_that("linear predictors follow Stata's formulas", {
  model <- irt_model(mixed_table())
  first <- function(...) predict(model, mixed_answers()[1, ], "xb", group = "x", ...)[1, ]
  at <- function(x) {
    c(
      two = 1.3 * (x + 0.4), three = 1.8 * (x - 0.5), four = 1.1 * (x + 1),
      graded.2 = 1.5 * (x + 1), graded.4 = 1.5 * (x - 0.8),
      partial.0 = 0, partial.1 = 0.8 * (x - 0.5), partial.2 = 1.6 * x,
      nominal.r = 0, nominal.g = -0.6 * (x - 0.2), nominal.b = 1.4 * (x - 0.4)
    )
  }
  expect_equal(first(), at(person_scores(model, mixed_answers()[1, ], group = "x")$theta))
  expect_equal(first(marginal = TRUE), at(0))
  expect_error(first(items = "graded", outcome = 1), "lowest answer")
})

test_that("outcomes go by code or position, and a choice of items changes no number", {
  all <- predict(fit)
  expect_equal(predict(fit, items = "essay1", outcome = 2), all[, "essay1.2", drop = FALSE])
  expect_equal(predict(fit, items = 5:4, outcome = "#2"), all[, c("essay2.1", "essay1.1")])
  expect_equal(predict(fit, items = "short1", outcome = 0)[, 1], 1 - all[, "short1"])
  expect_error(predict(fit, outcome = 3), "short1", class = "ltmrs_unseen_code")
  expect_error(predict(fit, marginal = TRUE, conditional = "ebmodes"), "not both")
  expect_error(predict(fit, type = "latent", outcome = 1), "cannot take `outcome`")
  expect_error(predict(irt_model(fit), data, group = "group", se.fit = TRUE), "standard errors")
})

test_that("latent values are the person scores, for ltm-shaped fits too", {
  graded <- grm(concern)
  found <- predict(graded, type = "latent", conditional = "ebmodes", se.fit = TRUE)
  modes <- as.matrix(person_scores(graded, method = "MAP"))
  expect_equal(cbind(found$fit, found$se.fit), modes, ignore_attr = TRUE)
})

test_that("scores and standard errors agree with numerical derivatives in plain R", {
  skip_if_not_installed("numDeriv")
  original <- tidy(fit)
  grid <- seq(-9, 9, by = 0.25)
  quantities <- function(values) {
    table <- table_at(original, values)
    posterior <- tabled_posterior(table, data[3, ], "focal", step = 0.25)
    trait <- tabled_trait(table, "focal")
    essay <- tabled_items(table)$essay1
    c(
      posterior[["log_likelihood"]], tabled_probabilities(essay, posterior[["mean"]]),
      0.25 * dnorm(grid, trait[1], trait[2]) %*% tabled_probabilities(essay, grid),
      essay$estimate[1] * (posterior[["mean"]] - essay$estimate[-1])
    )
  }
  slopes <- numDeriv::jacobian(quantities, coef(fit), method.args = list(r = 2))
  errors <- function(...) c(predict(fit, data[3, ], items = "essay1", se.fit = TRUE, ...)$se.fit)
  expected <- sqrt(diag(slopes %*% vcov(fit) %*% t(slopes)))[-1]
  found <- c(errors(), errors(marginal = TRUE), errors(type = "xb"))
  expect_equal(found, expected, tolerance = 1e-6)
  scores <- predict(fit, type = "scores", intmethod = "auto")
  expect_equal(scores[3, ], setNames(slopes[1, ], names(coef(fit))), tolerance = 1e-6)
  total <- colSums(data$w * predict(fit, type = "scores", metric = "slope-intercept"))
  expect_lt(max(abs(total)), 1e-4)
  at_zero <- predict(fit, data[1, ], "xb", "short1", conditional = "fixedonly", se.fit = TRUE)
  expect_equal(c(at_zero$se.fit)^2, vcov(fit, "slope-intercept")["short1.beta", "short1.beta"])
})
