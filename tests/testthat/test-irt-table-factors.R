bank <- data.frame(item = c("x", "y", "z"), a1 = c(1, NA, 0.5), a2 = c(NA, 2, 0.7), beta = 0.3)

test_that("a wide table may leave out the slopes that are 0", {
  model <- irt_model(bank)
  expect_identical(slope_table(model), cbind(c(1, 0, 0.5), c(0, 2, 0.7)))
  expect_identical(estimates_of(model, "covariance"), 0)
})

test_that("names, groups and covariances survive a file", {
  fit <- irt(two_scales(), factors = two_traits, group = rep(c("x", "y"), 200L))
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(tidy(fit)[rev(seq_len(nrow(tidy(fit)))), ], file)
  expect_equal(
    person_scores(irt_model(file), two_scales(5L), group = "y"),
    person_scores(fit, two_scales(5L), group = "y")
  )
})

test_that("faults in a table of several traits are named", {
  refuse <- function(table, text) expect_refusal(irt_model(table), "bad_table", text)
  refuse(setNames(bank, c("item", "a1", "a2", "b")), "no difficulties")
  refuse(setNames(bank, c("item", "a1", "a3", "beta")), "no slope on factor 2")
  refuse(setNames(bank, c("item", "a1", "a1_2", "beta")), "nominal")
  refuse(replace(bank, "a2", c(1, NA, 1)), "lacks `a1`")
  long <- tidy(irt_model(bank))
  pair <- long$parameter == "covariance"
  refuse(long[!pair, ], "no row for the covariance of F1 and F2")
  refuse(replace(long, "estimate", replace(long$estimate, pair, 1.1)), "not positive definite")
  refuse(replace(long, "factor", replace(long$factor, pair, "F3")), "among 'F1' and 'F2'")
  refuse(replace(long, "factor", replace(long$factor, 4L, "F2")), "another slope")
})

test_that("the table of four confirmatory traits gives the scores of its fit", {
  set.seed(4)
  traits <- matrix(rnorm(1600), 400) + rnorm(400)
  answers <- as.data.frame(1 * (traits[, rep(1:4, each = 5)] + rlogis(8000) > 0))
  fit <- irt(answers, factors = split(names(answers), rep(letters[1:4], each = 5)))
  expect_equal(person_scores(irt_model(tidy(fit)), answers), person_scores(fit), tolerance = 1e-8)
})
