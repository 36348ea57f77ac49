test_that("a model without answers is refused", {
  model <- structure(irt(LSAT)[c("model", "items", "codebook", "version")], class = "irt_model")
  expect_error(item_fit(model), class = "ltmrs_no_data")
  expect_error(model_fit(LSAT), class = "ltmrs_bad_argument")
})
