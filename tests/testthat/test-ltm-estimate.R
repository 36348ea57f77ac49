binary <- textbook_samples$binary
ordinal <- textbook_samples$ordinal

test_that("a constant or unanswered item is named, keeps its place and changes nothing", {
  for (fitter in all_fitters) {
    clean <- fitter(binary)
    for (answer in c(1, 0, NA)) {
      padded <- cbind(idle = answer, binary)
      kind <- if (is.na(answer)) "ltmrs_unanswered_item" else "ltmrs_constant_item"
      expect_warning(fit <- fitter(padded), "'idle'", class = kind)
      expect_true(all(is.na(coef(fit)["idle", ])))
      expect_equal(coef(fit)[-1L, ], coef(clean)[seq_len(5L), ])
      expect_equal(logLik(fit), logLik(clean))
      expect_equal(c(vcov(fit)), c(vcov(clean)))
      scores <- factor.scores(fit, padded[1:5, ])$score.dat
      expect_equal(scores[-1L], factor.scores(clean, binary[1:5, ])$score.dat)
      expect_output(print(summary(fit)), "NA")
    }
  }
})

test_that("empty rows change no estimate", {
  for (fitter in all_fitters) {
    expect_equal(fitter(rbind(NA, binary, NA))[1:4], fitter(binary)[1:4], tolerance = 1e-6)
  }
})

test_that("rows that na.action drops are not counted", {
  complete <- binary[complete.cases(binary), ]
  for (fitter in all_fitters) {
    fit <- fitter(binary, na.action = na.exclude)
    expect_equal(nobs(fit), nrow(complete))
    expect_equal(summary(fit)$BIC, summary(fitter(complete))$BIC)
    expect_equal(factor.scores(fit)$score.dat, factor.scores(fitter(complete))$score.dat)
  }
})

test_that("a fixed slope sets the direction of the trait", {
  reversed <- cbind(a = 1 - binary[, 1L], binary[, -1L])
  fit <- ltm(reversed ~ z1, cbind(2, 2, 1.4))
  expect_equal(unname(sign(fit$coefficients[, 2L])), c(-1, 1, 1, 1, 1))
  expect_silent(ltm(reversed ~ z1, cbind(2, 2, -1.4)))
})

test_that("a Hessian beyond the limit is refused with the cure", {
  expect_error(rasch(matrix(0:1, 4L, 3001L)), "Hessian = FALSE", class = "ltmrs_too_large")
})

test_that("verbose prints the iterations", {
  expect_output(grm(ordinal, control = list(verbose = TRUE)), "Iteration 1: log likelihood")
})

test_that("rasch() on its sufficient statistics has the likelihood and errors of all the answers", {
  set.seed(3)
  chance <- plogis(outer(rnorm(3000L, sd = 1.3), seq(-1.5, 1.5, length.out = 12L), "-"))
  y <- 1L * (runif(length(chance)) < chance)
  y[1:800, 1:3] <- NA
  y[sample(length(y), 200L)] <- NA
  patterns <- engine_patterns(read_responses(y)$codes)
  expect_lt(nrow(engine_condense(patterns)$codes), nrow(patterns$codes) / 2)
  fit <- rasch(y)
  rule <- plain_hermite_rule(21L)
  expect_equal(fit$log.Lik, sum(log(textbook_likelihood(fit, y, rule$z) %*% rule$weights)))
  whole <- irt(y, "1pl", control = irt_control("ghermite", 21L))
  expect_equal(fit$log.Lik, as.numeric(logLik(whole)))
  expect_equal(vcov(fit)[[13L, 13L]], vcov(whole)[[1L, 1L]], tolerance = 1e-6)
})
