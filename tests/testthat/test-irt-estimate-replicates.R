# Replicates are combined in slope-intercept form, which for the 1PL is linear in the engine's.
betas <- function(...) coef(irt(..., model = "1pl", vce = "none"), "slope-intercept")

test_that("the jackknife equals refits without each person or cluster", {
  data <- short_answers()[seq(1L, 1500L, by = 31L), ]
  jackknife <- function(unit) {
    left <- t(sapply(unique(unit), function(out) betas(data[unit != out, ])))
    (nrow(left) - 1)^2 / nrow(left) * cov(left)
  }
  fit <- irt(data, "1pl", vce = "jackknife")
  expect_equal(vcov(fit, "slope-intercept"), jackknife(seq_len(nrow(data))), tolerance = 1e-4)
  expect_identical(nrow(fit$replicates), nrow(unique(data)))
  cluster <- rep_len(letters[1:8], nrow(data))
  expect_equal(
    vcov(update(fit, cluster = cluster), "slope-intercept"), jackknife(cluster), tolerance = 1e-4
  )
})

test_that("the bootstrap follows the seed and is near the sandwich", {
  boot <- function(...) withr::with_seed(1, irt(..., model = "1pl", vce = "bootstrap"))
  expect_near <- function(fit, other) {
    expect_lt(max(abs(log(diag(vcov(fit)) / diag(vcov(other))))), 0.35)
  }
  expect_identical(vcov(boot(LSAT, replicates = 3)), vcov(boot(LSAT, replicates = 3)))
  patterns <- aggregate(n ~ ., cbind(short_answers(), n = 1), sum)
  expect_near(boot(patterns, weights = "n"), irt(short_answers(), "1pl", vce = "robust"))
  # Four copies of each person in a cluster tell no more than one.
  rows <- rep(1:400, 4L)
  expect_near(
    boot(short_answers()[rows, ], cluster = rows),
    irt(short_answers()[1:400, ], "1pl", vce = "robust")
  )
  expect_refusal(boot(LSAT, replicates = 1), "bad_argument", "`replicates`")
})

test_that("replicate weights give the variance of refits with those weights", {
  skip_if_not_installed("survey")
  frame <- transform(examinees, zone = school %% 2L)
  design <- survey::svydesign(
    ~zone, strata = ~stratum, weights = ~weight, data = frame, nest = TRUE
  )
  fay <- survey::as.svrepdesign(design, "Fay", fay.rho = 0.5, mse = TRUE)
  fit <- expect_silent(irt(short_answers(), "1pl", design = fay))
  refits <- apply(weights(fay, "analysis"), 2L, function(w) {
    betas(short_answers(), weights = w, weight_type = "importance")
  })
  spread <- tcrossprod(refits - coef(fit, "slope-intercept")) / (ncol(refits) * 0.5^2)
  expect_equal(vcov(fit, "slope-intercept"), spread, tolerance = 1e-4)
  expect_equal(coef(fit), coef(irt(short_answers(), "1pl", design = design)), tolerance = 1e-6)
})

test_that("a replicate that loses a category is left out with a warning", {
  data <- likert_items()
  data$q1[1L] <- 6L
  expect_warning(
    fit <- irt(data, cluster = rep(1:10, 100L), vce = "jackknife"), "`b5` of item 'q1'",
    class = "ltmrs_failed_replicates"
  )
  expect_identical(nrow(fit$replicates), 9L)
})
