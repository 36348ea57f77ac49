# The items `free` of `answers` get their own parameters in each group of the exam.
fit_apart <- function(answers, free, model = "gpcm", ...) {
  group <- ltmrs::examinees$group
  blocks <- c(
    list(irt_block(model, setdiff(names(answers), free))),
    if (length(free)) lapply(levels(group), function(g) irt_block(model, free, group = g))
  )
  irt(answers, blocks, group = group, ...)
}

answers <- exam[c("short1", "short2", "short3", "essay1", "essay2")]
answers$short1[1:300] <- NA

test_that("the likelihood ratios are those of fits made by hand", {
  fit <- fit_apart(answers, NULL)
  found <- dif_irt(fit, adjust = "BH")
  by_hand <- anova(fit, fit_apart(answers, "essay1"))
  expect_equal(found$statistic[4], by_hand$Chisq[2], tolerance = 1e-3)
  expect_equal(found$df, c(2, 2, 2, 4, 4))
  expect_equal(found$p.adjusted, p.adjust(found$p.value, "BH"))

  found <- dif_irt(fit, anchors = c("short3", "essay1", "essay2"), max_p = 0.01)
  by_hand <- anova(fit_apart(answers, "short1"), fit_apart(answers, c("short1", "short2")))
  expect_identical(found$item, "short2")
  expect_equal(found$statistic, by_hand$Chisq[2], tolerance = 1e-3)
  expect_equal(found$p.adjusted, 2 * found$p.value)
})

test_that("a fit without groups can be given some", {
  expected <- dif_irt(fit_apart(answers, NULL), items = 2)
  expect_equal(dif_irt(gpcm(answers), examinees$group, 2), expected, tolerance = 1e-3)
  standard <- irt(answers, "gpcm", latent = list(mean = 0, variance = 1))
  expect_equal(dif_irt(standard, examinees$group, 2), expected, tolerance = 1e-3)
  expect_warning(
    found <- dif_irt(standard, replace(examinees$stratum, 1:5, NA), 2),
    class = "ltmrs_dropped_rows"
  )
  expect_equal(found$df, 4)
  expect_equal(dif_irt(irt(exam[9:12], "rasch"), examinees$group, 2)$df, 1)
  fits <- frequency_fits()
  expect_equal(dif_irt(fits$patterns, items = 2), dif_irt(fits$rows, items = 2), tolerance = 1e-3)
})

test_that("sampling weights and designs get the Wald test", {
  wald <- function(fit) {
    at <- paste0("short2.", c("alpha", "beta"), rep(c(".reference", ".focal"), each = 2))
    contrast <- cbind(diag(2), -diag(2))
    gap <- contrast %*% coef(fit, "slope-intercept")[at]
    covariance <- contrast %*% vcov(fit, "slope-intercept")[at, at] %*% t(contrast)
    drop(crossprod(gap, solve(covariance, gap)))
  }
  weighted <- function(free) {
    fit_apart(
      exam[9:12], free, "2pl",
      weights = examinees$weight, weight_type = "sampling", cluster = examinees$school
    )
  }
  found <- dif_irt(weighted(NULL), items = "short2")
  expect_equal(found$statistic, wald(weighted("short2")), tolerance = 1e-3)
  expect_equal(found$df, 2)
  expect_error(dif_irt(weighted(NULL), test = "lr"), class = "ltmrs_not_comparable")

  skip_if_not_installed("survey")
  design <- survey::svydesign(~school, strata = ~stratum, weights = ~weight, data = examinees)
  fit <- fit_apart(exam[9:12], NULL, "2pl", design = design)
  expect_error(dif_irt(fit), "`design` again")
  expected <- wald(fit_apart(exam[9:12], "short2", "2pl", design = design))
  expect_equal(dif_irt(fit, items = 2, design = design)$statistic, expected, tolerance = 1e-3)
})

test_that("a category that one group never chose keeps its degree of freedom", {
  focal <- examinees$group == "focal"
  answers$essay1[focal] <- pmin(answers$essay1[focal], 2)
  fit <- fit_apart(answers, NULL)
  expect_silent(found <- dif_irt(fit, items = "essay1"))
  expect_equal(found$df, 4)
  expect_lt(found$p.value, 1e-6)
  expect_warning(dif_irt(fit, items = "essay1", test = "wald"), class = "ltmrs_no_test")
  answers$short3[focal] <- 0
  expect_equal(dif_irt(irt(answers), examinees$group, "short3")$df, 2)
})

test_that("impossible requests are refused", {
  fit <- fit_apart(answers, "short2")
  expect_error(dif_irt(fit, items = "short2"), "names a group")
  expect_error(dif_irt(fit, items = 1, anchors = 1), "both have")
  expect_error(dif_irt(fit, anchors = c(1, 3:5)), "No item is left")
  expect_error(dif_irt(fit, examinees$stratum), "its own groups")
  expect_error(dif_irt(irt(LSAT)), "Two groups")
  expect_error(dif_irt(irt(LSAT), "sex"), "1000 rows")
})

test_that("new groups keep what `latent` says of each of several factors", {
  answers <- two_scales(300L)[c(1:3, 5:7)]
  group <- rep(c("x", "y"), 150)
  fit <- function(variance, ...) {
    blocks <- irt_block("grm", 1:6, list(a = c(NA, NA, NA, 1, NA, NA)))
    control <- irt_control("ghermite", 15)
    latent <- list(variance = variance)
    irt(answers, blocks, list(one = 1:3, two = 4:6), latent = latent, control = control, ...)
  }
  expect_equal(
    dif_irt(fit(c(two = NA)), group, items = 2),
    dif_irt(fit(list(x = c(two = NA)), group = group), items = 2),
    tolerance = 1e-3
  )
})
