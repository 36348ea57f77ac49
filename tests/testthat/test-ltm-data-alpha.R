textbook_alpha <- function(covariance) {
  p <- ncol(covariance)
  p / (p - 1) * (1 - sum(diag(covariance)) / sum(covariance))
}

test_that("alpha follows its definition, on one set of rows", {
  complete <- na.omit(attitudes)
  alpha <- expect_silent(cronbach.alpha(attitudes, na.rm = TRUE))
  expect_equal(alpha$alpha, textbook_alpha(cov(complete)))
  expect_identical(alpha$n, nrow(complete))
  expect_equal(cronbach.alpha(complete, standardized = TRUE)$alpha, textbook_alpha(cor(complete)))
  expect_equal(cronbach.alpha(complete + 1e8)$alpha, alpha$alpha)
  expect_error(cronbach.alpha(attitudes), "`na.rm`", class = "ltmrs_missing_answers")
})

test_that("the interval for alpha resamples the complete rows", {
  complete <- as.matrix(na.omit(attitudes))
  for (standardized in c(FALSE, TRUE)) {
    moments <- if (standardized) cor else cov
    set.seed(3)
    draws <- replicate(20L, {
      textbook_alpha(moments(complete[sample(nrow(complete), replace = TRUE), ]))
    })
    set.seed(3)
    alpha <- cronbach.alpha(attitudes, standardized, TRUE, c(0.1, 0.9), B = 20, na.rm = TRUE)
    expect_equal(alpha$ci, quantile(draws, c(0.1, 0.9)))
  }
  expect_output(print(alpha), "Bootstrap 80% CI based on 20 samples")
})

test_that("alpha says when it is undefined or the data are suspect", {
  expect_warning(alpha <- cronbach.alpha(cbind(1:3, 3:1)), class = "ltmrs_no_variance")
  expect_identical(alpha$alpha, NA_real_)
  set.seed(1)
  expect_warning(
    cronbach.alpha(cbind(c(0, 0, 1), c(0, 1, 1)), TRUE, CI = TRUE, B = 30),
    class = "ltmrs_failed_replicates"
  )
  expect_warning(cronbach.alpha(cbind(LSAT, easy = 1)), "'easy'", class = "ltmrs_constant_item")
  expect_error(cronbach.alpha(cbind(id = 1:1000, LSAT)), "'id'", class = "ltmrs_identifier")
  expect_silent(cronbach.alpha(cbind(1:200, (1:200)^2, sqrt(1:200))))
  expect_error(cronbach.alpha(cbind(c(1, 2, NA, NA), c(NA, NA, 1, 2)), na.rm = TRUE), "two persons")
  expect_error(cronbach.alpha(LSAT, CI = TRUE, probs = 95), "`probs`")
})

test_that("results and printing agree with ltm", {
  complete <- na.omit(attitudes)[1:80, 1:4]
  expect_as_in_ltm(
    cronbach.alpha(LSAT, CI = TRUE, B = 20), cronbach.alpha(complete, standardized = TRUE)
  )
})

test_that("printing checks `digits`", {
  expect_error(print(cronbach.alpha(LSAT), digits = "a"), "`digits`", class = "ltmrs_bad_argument")
})
