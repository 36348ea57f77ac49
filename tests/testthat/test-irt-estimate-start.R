idle <- irt_control(technique = "none")

test_that("every method leads to the same maximum", {
  withr::local_seed(1)
  for (model in c("grm", "rsm", "nrm")) {
    fit <- irt(likert_items(), model)
    for (method in c("margins", "zero", "random")) {
      expect_same_fit(irt(likert_items(), model, start = method), fit, 1e-4)
    }
  }
})

test_that("starts are moved into bounds and into order", {
  fit <- irt(likert_items(), irt_block("grm", 1:4, list(b2 = 3, b4 = 3.1)), control = idle)
  steps <- sapply(paste0("b", 1:4), estimates_of, fit = fit)
  expect_true(all(diff(t(steps)) > 0))
  expect_equal(steps[, 2L], rep(3, 4L))
  expect_same_fit(irt(likert_items(), start = c(q1.b1 = 4)), irt(likert_items()))
  expect_equal(coef(irt(exam[1:8], "3pl", start = c(mc1.c = -1), control = idle))[["mc1.c"]], 0)
})

test_that("bad starts are refused", {
  expect_refusal(irt(LSAT, start = 1:10), "bad_argument", "named as in coef()")
  expect_refusal(irt(LSAT, start = c(Item.1.a = NA_real_)), "bad_argument", "finite")
  expect_refusal(irt(LSAT, start = c(q1.a = 1)), "bad_argument", "'q1.a'")
  expect_refusal(irt(LSAT, start = "best"), "bad_argument", "\"loadings\"")
  expect_refusal(irt(LSAT, start = irt(short_answers())), "bad_argument", "no item")
})

test_that("a prior on the slope of a reverse-keyed item turns the trait", {
  data <- transform(short_answers(), short1 = 1L - short1)
  for (prior in list(list(meanlog = 0, sdlog = 0.5), list(mean = 1, sd = 0.3))) {
    fit <- irt(data, prior = list(a = c(prior, items = "short1")))
    expect_identical(sign(estimates_of(fit, "a")), c(1, -1, -1, -1))
  }
})
