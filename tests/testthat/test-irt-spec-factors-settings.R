confirm <- function(constraints = NULL, ..., pattern = two_traits) {
  data <- ltmrs::wellbeing[1:400, 1:8]
  irt(data, irt_block("grm", names(data), constraints), pattern, ...)
}

test_that("a fixed slope and a free variance give the same model", {
  standard <- confirm()
  marked <- confirm(
    list(a.mood = c(mood1 = 1), a2 = c(sleep1 = 2)),
    latent = list(variance = NA)
  )
  expect_equal(logLik(marked), logLik(standard), tolerance = 1e-7)
  spread <- unname(coef(standard)[c("mood1.a1", "sleep1.a2")]) / 1:2
  expect_equal(estimates_of(marked, "variance"), spread^2, tolerance = 1e-4)
  expect_equal(factor_loadings(marked), factor_loadings(standard), tolerance = 1e-4)
})

test_that("one value covers the slopes that the pattern has", {
  slopes <- slope_table(confirm(list(a.sleep = "s")))
  expect_identical(slopes[, 2L], rep(c(0, slopes[5L, 2L]), each = 4L))
  expect_identical(slope_table(confirm(list(a = 1.5))), kronecker(diag(2L), rep(1.5, 4L)))
  expect_output(print(irt(two_scales(), "pcm", two_traits)), "All items +Discrim mood")
  report <- irt_report(confirm())
  expect_identical(report$item[startsWith(report$parameter, "a")], names(two_scales()))
})

test_that("uncorrelated factors are two fits of one trait", {
  apart <- lapply(two_traits, function(items) irt(two_scales()[items]))
  fit <- confirm(latent = list(covariance = 0))
  expect_lt(abs(logLik(fit) - logLik(apart$mood) - logLik(apart$sleep)), 0.01)
  scores <- person_scores(fit)
  expect_named(scores, c("theta_mood", "se_mood", "theta_sleep", "se_sleep"))
  expect_equal(scores$theta_sleep, person_scores(apart$sleep)$theta, tolerance = 1e-3)
})

test_that("`latent` takes pairs, matrices and groups", {
  fit <- function(...) {
    irt(
      wellbeing[1:200, ], factors = list(a = 1:4, b = 5:8, c = 9:12), ..., vce = "none",
      control = irt_control("ghermite", 3, technique = "none", inttol = 10)
    )
  }
  covariances <- function(x) estimates_of(fit(latent = list(covariance = x)), "covariance")
  given <- matrix(c(1, 0.1, 0.2, 0.1, 1, 0.3, 0.2, 0.3, 1), 3L)
  expect_identical(covariances(given), c(0.1, 0.2, 0.3))
  expect_identical(covariances(`colnames<-`(given, c("c", "b", "a"))), c(0.3, 0.2, 0.1))
  expect_length(unique(covariances("r")), 1L)
  # Two correlations of 0.9 leave room only for a third above 0.62.
  expect_gt(covariances(c("b:a" = 0.9, "a:c" = 0.9))[3L], 0.62)
  expect_refusal(covariances(c(0.9, 0.9, -0.9)), "contradiction", "positive definite")
  expect_refusal(covariances(replace(given, 2L, 0)), "bad_argument", "symmetric")
  expect_refusal(covariances(c("a:z" = 0)), "bad_argument", "'a:b'")
  grouped <- fit(group = rep(c("x", "y"), 100L), latent = list(mean = list(y = c(b = 0.5))))
  expect_identical(estimates_of(grouped, "mean")[5L], 0.5)
  expect_identical(grep("^mean", names(coef(grouped)), value = TRUE), c("mean.a.y", "mean.c.y"))
})

test_that("constraints that the pattern cannot have are named", {
  expect_refusal(confirm(list(a3 = 1)), "bad_argument", "'mood' and 'sleep'")
  expect_refusal(confirm(list(a.work = 1)), "bad_argument", "`a.work`")
  expect_refusal(confirm(list(b1 = 0)), "bad_argument", "`beta`")
  expect_refusal(confirm(list(a2 = c(mood1 = 1))), "contradiction", "`a2` of item 'mood1'")
  expect_refusal(confirm(list(a = 1), pattern = list(x = 1:5, y = 5:8)), "bad_argument", "'sleep1'")
})

test_that("a fit's items can anchor another fit", {
  fit <- confirm()
  free <- list(mean = NA, variance = NA)
  anchored <- irt(two_scales(), irt_anchors(fit), two_traits, latent = free)
  expect_length(coef(anchored), 5L)
  expect_equal(tidy(anchored)$estimate, tidy(fit)$estimate, tolerance = 1e-4)
})
