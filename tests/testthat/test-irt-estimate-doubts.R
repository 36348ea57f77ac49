test_that("a guessing value on its boundary is flagged, and the other errors treat it as fixed", {
  block <- function(...) irt_block("3pl", 9:12, ..., sepguessing = TRUE)
  blocks <- function(...) list(irt_block("gpcm", 13:15), block(...))
  expect_warning(fit <- irt(exam, blocks()), class = "ltmrs_boundary")
  guess <- estimates_of(fit, "c")
  expect_true(any(guess == 0))
  fixed <- expect_silent(irt(exam, blocks(list(c = ifelse(guess == 0, 0, NA)))))
  expect_equal(tidy(fit), tidy(fixed), tolerance = 1e-4)
  expect_output(print(fit), "Guess +0.0000 +\\(boundary\\)")
  expect_identical(fit$rank, length(coef(fixed)))
})

test_that("a repeated item is reported", {
  expect_warning(
    irt(cbind(LSAT, copy = LSAT[[3L]])), "'Item 3' and 'copy'", class = "ltmrs_boundary"
  )
})

test_that("auto is exact on a long, sharp test, where seven fixed points are too few", {
  withr::local_seed(2)
  theta <- rnorm(300L)
  data <- sapply(
    seq(-1.5, 1.5, length.out = 60L), function(b) rbinom(300L, 1L, plogis(3 * (theta - b)))
  )
  colnames(data) <- paste0("i", 1:60)
  fit <- expect_silent(irt(data, "1pl"))
  expect_lt(abs(logLik(fit) - sum(table_loglik(tidy(fit), data))), 0.005)
  expect_warning(irt(data, "1pl", control = irt_control("ghermite")), class = "ltmrs_few_nodes")
})

test_that("a variance with no finite maximum is reported", {
  guttman <- outer(rep(0:4, 6L), 1:4, ">=") + 0L
  expect_warning(irt(guttman, "rasch"), "variance runs towards", class = "ltmrs_boundary")
  # The same width of trait is harmless when it is only a change of scale.
  block <- irt_block("1pl", 1:4, list(a = 0.04))
  wide <- expect_silent(irt(short_answers(), block, latent = list(variance = NA)))
  expect_gt(estimates_of(wide, "variance"), 400)
})

test_that("a ridge is reported, whatever the unit of the weights", {
  # With one cell of the table empty, the likelihood rises for ever with the slope.
  data <- cbind(a = rep(c(0, 1, 1), c(1L, 22L, 7L)), b = rep(0:1, c(23L, 7L)))
  expect_warning(irt(data, "1pl"), class = "ltmrs_singular_information")
  expect_silent(irt(short_answers(), weights = rep(1e-9, nrow(exam)), weight_type = "importance"))
})

test_that("a group that gave one pattern is named as the reason for not converging", {
  data <- rbind(5L, 5L, likert_items())
  fit <- function() irt(data, "pcm", group = rep(1:2, c(2L, 1000L)), control = list(maxit = 3))
  expect_warning(
    expect_warning(fit(), "Everyone in group '1'", class = "ltmrs_not_converged"), "too small"
  )
})

test_that("a common slope that ends at 0 is reported through both doors", {
  # The two items go against each other, which one slope cannot show.
  counts <- c(30L, 30L, 20L, 10L)
  answers <- cbind(a = rep(c(0, 1, 1, 0), counts), b = rep(c(1, 0, 1, 0), counts))
  expect_warning(fit <- irt(answers, "1pl"), "'a' and 'b' is 0", class = "ltmrs_boundary")
  expect_equal(as.numeric(logLik(fit)), 2 * (50 * log(5 / 9) + 40 * log(4 / 9)))
  expect_warning(rasch(answers), "difficulty is not defined", class = "ltmrs_boundary")
})

test_that("an infinite slope is put down to its cause, and the prior that is named cures it", {
  withr::local_seed(1)
  few <- matrix(rbinom(15L * 60L, 1L, plogis(1.5 * rnorm(15L))), 15L)
  few <- few[, colMeans(few) %% 1 > 0]
  expect_warning(irt(few, vce = "none"), "only 15 persons.*prior", class = "ltmrs_boundary")
  expect_silent(irt(few, vce = "none", prior = list(a = c(mean = 1, sd = 1))))
  twice <- cbind(LSAT, again = 1 - LSAT[[3L]])
  expect_warning(irt(twice), "'again' all but repeat", class = "ltmrs_boundary")
})

test_that("a coarse rule is reported without standard errors too", {
  withr::local_seed(5)
  y <- matrix(rbinom(500L * 30L, 1L, plogis(2.5 * rnorm(500L))), 500L)
  for (vce in c("none", "itemwise")) {
    expect_warning(
      irt(y, vce = vce, control = irt_control("ghermite", 5)),
      class = "ltmrs_few_nodes"
    )
  }
  expect_error(check_finite_integral(NaN), class = "ltmrs_not_finite")
})

test_that("the error is measured even if only one quasi-Monte Carlo rule is affordable", {
  withr::local_seed(6)
  y <- matrix(rbinom(60L * 20L, 1L, plogis(rnorm(60L))), 60L)
  fit <- hushed(irt(
    y,
    factors = split(paste("Item", 1:20), paste0("f", rep(0:9, each = 2L))), vce = "none",
    control = irt_control(technique = "none")
  ))
  at <- function(rule) {
    control <- engine_control(iterations = 0, hessian = FALSE)
    engine_fit(fit$model, fit$map, fit_data(fit, fit$sample), fit$free, rule, control)
  }
  found <- at(list(method = "auto", tolerance = 0.004, points = 252, propagate = FALSE))
  finer <- at(list(method = "epqmc", points = 2 * found$rule$points))
  expect_equal(
    found$integration_error, abs(finer$log_likelihood - found$log_likelihood),
    tolerance = 1e-6
  )
})
