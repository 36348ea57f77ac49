# The first 960 examinees in two groups, and in clusters of 40 that lie within a group or span both.
answers <- exam[stats::complete.cases(exam[9:13]), 9:13][1:960, ]
half <- rep(1:2, each = 480)
nested <- rep(1:24, each = 40)

hotelling_p <- function(w, q, d) pf(w * (d - q + 1) / (d * q), q, d - q + 1, lower.tail = FALSE)

test_that("equal clusters within two groups give Hotelling's two-sample test", {
  found <- dif_irt(irt(answers, group = half, cluster = nested), items = c(1, 5))
  expect_equal(found$df.residual, 22 - found$df + 1)
  expect_equal(found$p.value, hotelling_p(found$statistic * (11 / 12) / (23 / 24), found$df, 22))
})

test_that("clusters that span both groups give his paired test", {
  found <- dif_irt(irt(answers, group = half, cluster = rep(1:12, 80)), items = 5)
  expect_equal(found$p.value, hotelling_p(found$statistic, found$df, 11))
})

test_that("a group with few clusters sets the degrees of freedom, as in Welch's test", {
  found <- dif_irt(irt(answers, group = 1 + (nested > 5), cluster = nested), items = 1)
  variances <- 1 / c(5, 19)
  expect_equal(found$df.residual + 1, sum(variances)^2 / sum(variances^2 / c(4, 18)))
})

test_that("a design gives the adjusted Wald test on its own degrees of freedom", {
  skip_if_not_installed("survey")
  design <- survey::svydesign(~nested, strata = ~half, weights = ~w, data = data.frame(
    nested, half, w = 3
  ))
  found <- dif_irt(irt(answers, group = half, design = design), items = 5, design = design)
  expect_equal(found$p.value, hotelling_p(found$statistic, found$df, survey::degf(design)))
})

test_that("too few clusters give no test, and say so", {
  fit <- irt(answers, group = half, cluster = rep(1:4, each = 240))
  expect_warning(
    expect_warning(found <- dif_irt(fit, items = 5), class = "ltmrs_few_clusters"),
    class = "ltmrs_no_test"
  )
  expect_identical(found$p.value, NA_real_)
})
