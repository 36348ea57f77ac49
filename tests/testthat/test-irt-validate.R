healthy <- irt(LSAT)

# `fit` with the field at `path` (character) set to `value`.
damaged <- function(path, value, fit = healthy) {
  fit[[path]] <- value
  fit
}

test_that("a damaged fit is refused with the name of the field", {
  damages <- list(
    version = NULL, model = NULL, `model$values` = 1:3, `model$items$link` = NULL,
    `model$groups` = list(1:9), `items$ranks` = rep(list(1:3), 5), `codebook$values` = list(0:1),
    groups = c("a", "b"), `spec$blocks` = list("2pl"), `spec$link` = "cloglog", sample = NULL,
    map = NULL, `map$value` = 99L, `map$weight` = rep(NA, 10), `map$lower` = rep(100, 10),
    `map$name` = rep("a", 10), free = 1:9, held = NULL, covariance = diag(3),
    log_likelihood = "high", converged = NA
  )
  for (field in names(damages)) {
    fit <- damaged(strsplit(field, "$", fixed = TRUE)[[1L]], damages[[field]])
    expect_error(coef(fit), paste0("`$", field, "`"), fixed = TRUE, class = "ltmrs_bad_fit")
  }
})

test_that("every method and tool checks its fit and its format", {
  tools <- list(
    coef, vcov, confint, tidy, glance, augment, logLik, nobs, print, summary, predict, fitted,
    residuals, simulate, plot, person_scores, person_fit, item_fit, model_fit, irt_report,
    irt_curves, irt_rotate, irt_model, factor_loadings, information_criteria, sum_score_table,
    marginal_reliability, residual_correlations, dif_irt, estfun.irt_fit, bread.irt_fit,
    function(fit) anova(healthy, fit), function(fit) waldtest.irt_fit(healthy, fit),
    function(fit) irt(LSAT, start = fit)
  )
  for (tool in tools) {
    expect_error(tool(damaged("free", 1)), "`$free`", fixed = TRUE, class = "ltmrs_bad_fit")
    expect_error(tool(damaged("version", 3L)), "Update", class = "ltmrs_later_format")
  }
})

test_that("a model from a table is checked too", {
  model <- damaged(c("model", "values"), NULL, irt_model(healthy))
  for (tool in list(coef, print, tidy, irt_curves)) {
    expect_error(tool(model), "`$model$values`", fixed = TRUE, class = "ltmrs_bad_fit")
  }
})

test_that("a rotation stands beside the estimates, and is checked like them", {
  plain <- irt(wellbeing[1:300, 1:8], factors = 2, rotation = "none")
  fit <- irt_rotate(plain, "quartimin")
  kept <- c("map", "free", "gradient", "covariance")
  expect_identical(fit[kept], plain[kept])
  expect_equal(map_values(fit$rotation$map, fit$rotation$free), fit$model$values)
  expect_identical(irt_rotate(fit, "none")$model, plain$model)
  expect_error(
    coef(damaged(c("rotation", "free"), 1, fit)), "`$rotation$free`",
    fixed = TRUE, class = "ltmrs_bad_fit"
  )
})
