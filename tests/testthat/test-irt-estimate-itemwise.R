test_that("item-wise errors invert each item's cross-product of numerical gradients", {
  skip_if_not_installed("numDeriv")
  answers <- as.matrix(short_answers()[1:300, ])
  fit <- irt(answers, vce = "itemwise")
  each <- function(p) {
    items <- lapply(c(1, 3, 5, 7), function(j) list(model = "2pl", a = p[j], b = p[j + 1]))
    plain_loglik(answers + 1, items)
  }
  product <- crossprod(numDeriv::jacobian(each, coef(fit)))
  expected <- solve(product * kronecker(diag(4), matrix(1, 2, 2)))
  expect_equal(unname(vcov(fit)), expected, tolerance = 1e-4)
  expect_identical(unique(tidy(fit)$vce), "itemwise")
  expect_output(print(fit), "Standard errors: item-wise")
  expect_refusal(vcov(fit, model_based = TRUE), "no_covariance", "itemwise")
})

test_that("frequencies count as rows, and sampling weights are refused", {
  answers <- short_answers()[1:300, ]
  counts <- rep_len(1:3, 300)
  expect_equal(
    vcov(irt(answers, "1pl", weights = counts, weight_type = "frequency", vce = "itemwise")),
    vcov(irt(answers[rep(1:300, counts), ], "1pl", vce = "itemwise")),
    tolerance = 1e-5
  )
  expect_refusal(
    irt(answers, weights = counts, weight_type = "sampling", vce = "itemwise"), "bad_argument"
  )
  expect_refusal(irt(attitudes, factors = 2, vce = "itemwise"), "bad_argument", "exploratory")
})

test_that("a bank gets item-wise errors, and no matrix of all its parameters", {
  withr::local_seed(1)
  item <- rep(1:1001, each = 100)
  person <- (seq_along(item) * 7L + item %/% 9L) %% 2503L
  response <- rbinom(length(item), 1, plogis(rnorm(2503)[person + 1L]))
  long <- irt_long(data.frame(person, item, response))
  fit <- irt(long, control = irt_control(technique = "none"))
  expect_identical(fit$vce, "itemwise")
  expect_lt(object.size(fit$covariance), 1e5)
  expect_refusal(vcov(fit), "too_large", "parm")
  some <- vcov(fit, parm = c(2002, 1, 2))
  expect_equal(unname(sqrt(diag(some))), tidy(fit)$std.error[c(2002, 1, 2)])
  expect_identical(unname(some[1L, ] != 0), c(TRUE, FALSE, FALSE))
  expect_true(some[2L, 3L] != 0)
})
