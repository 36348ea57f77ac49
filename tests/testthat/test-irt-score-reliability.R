test_that("marginal reliability is the mean of I / (I + 1 / variance)", {
  table <- mixed_table()
  exact <- vapply(c("x", "y"), function(group) {
    trait <- tabled_trait(table, group)
    integrate(function(theta) {
      information <- tabled_information(tabled_items(table, group), theta)[, "information"]
      information / (information + trait[2]^-2) * dnorm(theta, trait[1], trait[2])
    }, -9, 9, rel.tol = 1e-8)$value
  }, 0, USE.NAMES = FALSE)
  expected <- data.frame(group = c("x", "y"), marginal = exact, empirical = NA_real_)
  expect_equal(marginal_reliability(irt_model(table)), expected, tolerance = 1e-6)
})

test_that("empirical reliability uses the weights and skips blank rows", {
  data <- scoring_data()
  fit <- irt(data, scoring_blocks(), group = "group", weights = "w", weight_type = "frequency")
  expanded <- data[rep(seq_len(500)[-9], data$w[-9]), ]
  expected <- vapply(split(person_scores(fit, expanded), expanded$group), function(scores) {
    spread <- mean((scores$theta - mean(scores$theta))^2)
    spread / (spread + mean(scores$se^2))
  }, 0, USE.NAMES = FALSE)
  expect_equal(marginal_reliability(fit)$empirical, expected)
  expect_equal(marginal_reliability(fit, expanded)$empirical, expected)
  expect_true(all(marginal_reliability(fit, items = 1:3)[-1] < marginal_reliability(fit)[-1]))
})

test_that("factors go by their names", {
  fit <- irt(two_scales(200L), factors = two_traits, control = irt_control("ghermite", 9))
  expect_identical(marginal_reliability(fit)$factor, c("mood", "sleep"))
})
