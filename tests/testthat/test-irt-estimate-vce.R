test_that("errors can be left out, and are when there are too many parameters", {
  fit <- irt(LSAT, vce = "none")
  expect_equal(coef(fit), coef(irt(LSAT)))
  expect_true(all(is.na(tidy(fit)$std.error)))
  expect_refusal(vcov(fit), "no_covariance")
  expect_output(print(fit), "Standard errors: none")

  bank <- matrix(rep_len(c(0L, 1L, 1L), 4L * 3001L), 4L)
  idle <- irt_control("ghermite", technique = "none", inttol = 1e4)
  expect_message(
    fit <- irt(bank, weights = 1:4, weight_type = "sampling", control = idle),
    class = "ltmrs_no_standard_errors"
  )
  expect_length(coef(fit), 6002L)
  expect_refusal(irt(bank, vce = "oim", control = idle), "too_large")
})

test_that("errors that the sample does not allow are refused", {
  school <- examinees$school
  weight <- examinees$weight
  expect_refusal(irt(LSAT, vce = "opg"), "bad_argument", "`vce`")
  expect_refusal(irt(LSAT, vce = "cluster"), "bad_argument", "needs `cluster`")
  expect_refusal(irt(LSAT, cluster = rep(1, 1000L)), "bad_argument", "two different")
  expect_refusal(irt(exam, cluster = school, vce = "oim"), "bad_argument", "clusters")
  expect_refusal(
    irt(exam, weights = weight, weight_type = "sampling", vce = "oim"), "bad_argument", "sampling"
  )
})

test_that("the limit of the information matrix counts only the slopes that exist", {
  withr::local_seed(1)
  traits <- matrix(rnorm(40L * 30L), 40L)
  trait <- rep_len(1:30, 200L)
  answers <- (traits[, trait] + rlogis(40L * 200L) > 0) + 0L
  colnames(answers) <- paste0("q", 1:200)
  control <- irt_control("qmc", 256, "none")
  fit <- hushed(irt(answers, factors = split(1:200, paste0("t", trait)), control = control))
  expect_gt(length(fit$model$values), 6000L)
  expect_identical(fit$vce, "oim")
  expect_identical(dim(vcov(fit)), c(835L, 835L))
})
