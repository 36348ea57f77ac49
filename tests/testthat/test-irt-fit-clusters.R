skip_if_not_installed("sandwich")

test_that("a formula gives irt()'s own cluster errors, whatever rows the fit left out", {
  data <- scoring_data()
  data$school <- factor(data$school, 0:50)
  data[500, 1:5] <- NA
  for (type in c("frequency", "sampling")) {
    fit <- irt(data, scoring_blocks(), weights = "w", weight_type = type, subset = c(500:3, 1))
    expect_equal(sandwich::vcovCL(fit, cluster = ~school), vcov(update(fit, cluster = "school")))
    expect_equal(sandwich::vcovCL(fit, ~ factor(school)), sandwich::vcovCL(fit, ~school))
  }
})

test_that("the variables are found beside the items, in long data, and outside the data", {
  data <- cbind(LSAT, school = 1:1000 %% 37, year = 1:1000 %% 11)
  fit <- irt(data[, 1:5])
  truth <- vcov(irt(LSAT, cluster = data$school))
  expect_equal(sandwich::vcovCL(fit, ~school), truth)
  expect_equal(sandwich::vcovCL(fit, ~ school + year), sandwich::vcovCL(fit, data[6:7]))
  expect_equal(sandwich::vcovCL(fit, ~ data$school), truth)
  class <- data$school
  expect_equal(sandwich::vcovCL(irt(LSAT), ~class), truth)
  long <- data.frame(person = 1:1000, item = rep(names(LSAT), each = 1000), response = unlist(LSAT))
  long$school <- data$school
  expect_equal(sandwich::vcovCL(irt(irt_long(long)), ~school), truth, tolerance = 1e-6)
  data[3, 2] <- NA
  shaped <- rasch(data[1:5], na.action = na.exclude)
  for (fit in list(shaped, as_irt(shaped), ltm(data[1:5] ~ z1, na.action = na.exclude))) {
    expect_equal(sandwich::vcovCL(fit, ~school), sandwich::vcovCL(fit, data$school[-3]))
  }
})

test_that("data that changed since the fit, and unknown variables, are refused", {
  data <- cbind(LSAT, school = 1:1000 %% 37)
  fit <- irt(data[1:5])
  expect_error(sandwich::vcovCL(fit, ~shcool), "shcool", class = "ltmrs_bad_argument")
  data <- data[order(data$school), ]
  expect_error(sandwich::vcovCL(fit, ~school), "order", class = "ltmrs_bad_argument")
})

test_that("other callers get the formula that the fit has, or none", {
  expect_identical(formula(ltm(LSAT ~ z1)), LSAT ~ z1)
  expect_error(formula(irt(LSAT)))
})
