# What irt() fits and the tools for them print.

short <- exam[9:12]
essays <- exam[13:15]
mixed <- exam[9:14]
group <- examinees$group
fit <- irt(mixed)

test_that("binary models print", {
  prior <- list(
    a = c(mean = 1.5, sd = 0.5), c = c(mean = 0.2, weight = 50), d = c(mean = 0.95, weight = 50)
  )
  expect_snapshot(transform = mask_rounding, {
    irt(LSAT, "rasch")
    irt(LSAT, "1pl")
    summary(irt(short, "2pl"))
    irt(short, link = "probit")
    irt(exam[1:8], "3pl")
    irt(short, "4pl", prior = prior)
  })
})

test_that("polytomous models print", {
  expect_snapshot(transform = mask_rounding, {
    summary(irt(essays, "grm"))
    irt(essays, "pcm")
    irt(essays, "gpcm")
    irt(attitudes[1:3], "rsm")
    irt(essays, "nrm")
    irt(essays, "sequential")
  })
})

test_that("blocks, groups and the options of print() show", {
  blocks <- list(
    irt_block("2pl", 1:3), irt_block("2pl", 4, group = "focal"),
    irt_block("2pl", 4, group = "reference"), irt_block("gpcm", 5:6)
  )
  expect_snapshot(transform = mask_rounding, {
    blocks[[2]]
    summary(irt(mixed, blocks, group = group))
    print(fit, metric = "slope-intercept", level = 0.9)
    print(fit, legend = TRUE, header = FALSE)
    print(fit, digits = 2, rows = 3, tests = FALSE)
  })
})

test_that("weights, errors and kinds of data show in the header", {
  pupils <- cbind(short, examinees[c("weight", "school")])
  long <- irt_long(stack_answers(short))
  itemwise <- irt(short, vce = "itemwise")
  sampled <- irt(pupils, weights = "weight", weight_type = "sampling", cluster = "school")
  unfitted <- irt(short, control = irt_control(technique = "none"))
  expect_snapshot(transform = mask_rounding, {
    sampled
    itemwise
    irt(short, vce = "none", subset = 1:1000)
    print(unfitted, table = FALSE)
    long
    irt(long, "1pl")
  })
})

test_that("fits with two traits print", {
  confirmed <- irt(two_scales(), factors = two_traits)
  explored <- irt(two_scales(), factors = 2)
  expect_snapshot(transform = mask_rounding, {
    summary(confirmed)
    explored
    factor_loadings(irt_rotate(explored, "quartimin"))
  })
})

test_that("reports, tables and comparisons print", {
  common <- irt(short, "1pl")
  free <- irt(short, "2pl")
  expect_snapshot(transform = mask_rounding, {
    irt_report(fit)
    irt_report(free, sort = "b", byparm = TRUE)
    irt_model(tidy(fit))
    print(tidy(common)[1:5], digits = 3)
    names(tidy(common))
    anova(common, free)
    information_criteria(common, free)
  })
})

test_that("scores and diagnostics print", {
  withr::local_options(digits = 4)
  expect_snapshot(transform = mask_rounding, {
    head(person_scores(fit))
    head(person_scores(fit, method = "WLE"))
    sum_score_table(fit)
    marginal_reliability(fit)
    item_fit(fit)
    item_fit(fit, "infit")
    model_fit(fit)
    head(person_fit(fit))
    residual_correlations(fit)
    sample_summary(fit)
    item_statistics(mixed)
    polychoric_matrix(essays)
  })
})

test_that("tests of differential functioning print", {
  grouped <- irt(short, group = group)
  expect_snapshot(transform = mask_rounding, {
    dif_mh(short, group)
    dif_logistic(short, group)
    dif_irt(grouped)
  })
})
