weight <- examinees$weight
school <- examinees$school

expect_sandwich <- function(fit, parts, meat) {
  testthat::expect_equal(unname(vcov(fit)), parts$bread %*% meat %*% parts$bread, tolerance = 1e-4)
}

# The variance of a stratified total of school totals, with the finite population's `schools`.
stratified_meat <- function(scores, schools = rep(Inf, 3L)) {
  totals <- rowsum(scores, school)
  stratum <- as.integer(examinees$stratum)[match(1:60, school)]
  Reduce(`+`, lapply(1:3, function(h) 20 * (1 - 20 / schools[h]) * cov(totals[stratum == h, ])))
}

test_that("robust and clustered errors are the sandwich of plain R", {
  fit <- irt(short_answers(), vce = "robust")
  parts <- plain_sandwich_parts(fit, short_answers())
  expect_sandwich(fit, parts, crossprod(parts$scores) * 1500 / 1499)
  expect_equal(unname(vcov(fit, model_based = TRUE)), parts$bread, tolerance = 1e-4)
  clustered <- update(fit, cluster = school)
  expect_identical(clustered$vce, "cluster")
  expect_sandwich(clustered, parts, crossprod(rowsum(parts$scores, school)) * 60 / 59)

  fit <- irt(short_answers(), weights = weight, weight_type = "sampling")
  parts <- plain_sandwich_parts(fit, short_answers(), weight)
  scores <- weight * parts$scores
  expect_sandwich(fit, parts, crossprod(scores) * 1500 / 1499)
  expect_sandwich(update(fit, cluster = school), parts, crossprod(rowsum(scores, school)) * 60 / 59)
})

test_that("clusters of one are robust errors, with groups, adaptive rules and in batches", {
  sorted <- sort(examinees$group)
  fit <- irt(short_answers(), group = sorted, vce = "robust", control = irt_control("mvaghermite"))
  single <- update(fit, cluster = 1500:1)
  expect_equal(vcov(single), vcov(fit))
  problem <- list(
    object = single, map = single$map, sample = replace(single$sample, "cluster", list(school))
  )
  expect_equal(cluster_meat(problem, single, cells = 1100), cluster_meat(problem, single))
})

test_that("a survey design gives the stratified variance, also for a subpopulation", {
  skip_if_not_installed("survey")
  schools <- c(400, 240, 120)
  frame <- cbind(examinees, schools = schools[examinees$stratum])
  design <- survey::svydesign(
    ~school, strata = ~stratum, weights = ~weight, fpc = ~schools, data = frame
  )
  fit <- expect_silent(irt(short_answers(), design = design))
  parts <- plain_sandwich_parts(fit, short_answers(), weight)
  expect_sandwich(fit, parts, stratified_meat(weight * parts$scores, schools))
  expect_identical(df.residual(fit), 57L)
  table <- tidy(fit)
  expect_equal(table$p.value, 2 * pt(-abs(table$statistic), 57))
  expect_equal(table$conf.high - table$estimate, qt(0.975, 57) * table$std.error)

  inside <- examinees$group == "focal" & school > 3L
  domain <- irt(short_answers(), design = design, subset = inside)
  parts <- plain_sandwich_parts(domain, short_answers(), weight * inside)
  expect_sandwich(domain, parts, stratified_meat(weight * inside * parts$scores, schools))

  faint <- irt(short_answers(), design = design, prior = list(b = c(mean = 0, sd = 1e4)))
  expect_equal(vcov(faint), vcov(fit), tolerance = 1e-4)

  expect_refusal(irt(LSAT, design = design), "bad_argument", "1500 rows")
  expect_refusal(irt(exam, design = design, vce = "robust"), "bad_argument", "`vce`")
  expect_refusal(irt(exam, design = design, cluster = school), "bad_argument", "`design` holds")
  expect_refusal(irt(exam, design = examinees), "bad_argument", "survey.design")
})

test_that("a variance that rounding makes negative is missing, not 0", {
  covariance <- sandwich_of(engine_covariance(diag(2)), diag(c(4, -1e-12)))
  expect_identical(covariance, rbind(c(4, NA), NA))
})

test_that("undetermined parameters leave the others the robust errors of the smaller model", {
  withr::local_seed(2)
  x <- cbind(1, rnorm(50), runif(50))
  residuals <- rnorm(50) * x[, 3L]
  bread <- solve(crossprod(x))
  smaller <- bread %*% crossprod(x * residuals) %*% bread
  twice <- x[, c(1:3, 3L)]
  found <- sandwich_of(engine_covariance(crossprod(twice)), crossprod(twice * residuals))
  expect_equal(found[1:2, 1:2], smaller[1:2, 1:2])
  expect_true(all(is.na(found[3:4, ]), is.na(found[, 3:4])))
})
