test_that("redrawn answers follow the model and keep the gaps", {
  withr::local_seed(1)
  fit <- gpcm(attitudes[1:3])
  codes <- matrix(as.raw(1L), 20000L, 3L)
  codes[1:5000, 2L] <- as.raw(0L)
  drawn <- as_ranks(redraw_codes(ltm_model(fit)$model, codes, rep(0.5, 20000L)))
  expect_identical(is.na(drawn), codes == as.raw(0L))
  for (item in 1:3) {
    chance <- drop(textbook_curves(fit, 0.5)[[item]])
    expect_gt(chisq.test(tabulate(drawn[, item], 5L), p = chance)$p.value, 0.001)
  }
})

test_that("items are split into blocks without loss", {
  model <- ltm_model(rasch(LSAT))$model
  expect_length(item_blocks(model, 100), 1L)
  expect_length(item_blocks(model, 1e7), 5L)
  expect_identical(unlist(item_blocks(model, 1e6), use.names = FALSE), 1:5)
})

test_that("a refit reaches the fitter's maximum under the same constraints", {
  fixed <- cbind(2, 2, 1)
  first <- ltm(binary_answers(seed = 1L) ~ z1, constraint = fixed)
  second <- ltm(binary_answers(seed = 2L) ~ z1, constraint = fixed)
  parts <- ltm_model(first)
  found <- refit_model(parts, ltm_data(second, parts$model))
  expect_equal(found$log_likelihood, second$log.Lik)
  expect_equal(found$model$values, ltm_model(second)$model$values, tolerance = 1e-6)
})

test_that("a refit survives a category that the sample lacks", {
  parts <- ltm_model(gpcm(attitudes[1:3]))
  answers <- pmin(as.matrix(attitudes[1:3]), 4L)
  codes <- engine_pack(answers, rep(list(1:5), 3L))$codes
  found <- refit_model(parts, engine_data(parts$model, codes))
  expect_equal(found$log_likelihood, gpcm(answers)$log.Lik)
})
