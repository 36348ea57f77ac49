test_that("L0 and Lz use the answers given and the true guessing values", {
  fit <- capped_fit()
  pattern <- c(1, NA, 0, 1, 0)
  z <- plain_mode(fit, pattern)
  every <- as.matrix(expand.grid(0:1, NA, 0:1, 0:1, 0:1))
  chance <- apply(every, 1L, plain_likelihood, fit = fit, z = z)
  centre <- sum(chance * log(chance))
  l0 <- log(plain_likelihood(fit, pattern, z))
  lz <- (l0 - centre) / sqrt(sum(chance * (log(chance) - centre)^2))
  found <- person.fit(fit, resp.patterns = rbind(some = pattern, none = NA))
  expect_equal(found$Tobs, rbind(some = c(L0 = l0, Lz = lz), none = NA), tolerance = 1e-6)
  tails <- vapply(c("less", "greater", "two.sided"), function(tail) {
    person.fit(fit, tail, pattern)$p.values[[1L]]
  }, 0, USE.NAMES = FALSE)
  expect_equal(tails, c(pnorm(lz), pnorm(-lz), 2 * pnorm(-abs(lz))), tolerance = 1e-6)
  expect_output(print(found), "L0 +Lz Pr[(]<Lz[)]\nsome .*\nnone( +NA){8}")
})

test_that("a simulated p-value is the chance of such a pattern on the same items", {
  fit <- capped_fit()
  pattern <- c(1, NA, 0, NA, 0)
  score <- factor.scores(fit, pattern)$score.dat
  z <- qnorm(ppoints(2000L), score$z1, score$se.z1)
  chance <- apply(expand.grid(0:1, NA, 0:1, NA, 0:1), 1L, plain_likelihood, fit = fit, z = z)
  want <- sum(chance[chance <= plain_likelihood(fit, pattern, score$z1)]) / 2000
  withr::local_seed(1)
  rows <- rbind(matrix(pattern, 500L, 5L, byrow = TRUE), NA)
  found <- person.fit(fit, resp.patterns = rows, simulate.p.value = TRUE, B = 40)
  share <- (mean(found$p.values[1:500, "L0"]) * 41 - 1) / 40
  expect_lt(abs(share - want), 4 * sqrt(want * (1 - want) / 20000))
  expect_identical(found$p.values[501L, ], c(L0 = NA_real_, Lz = NA))
  expect_output(print(found), "L0 Pr[(]<L0[)] +Lz Pr[(]<Lz[)]")
})

test_that("a user's statistic gets the patterns, the traits and the parameters", {
  fit <- capped_fit()
  own <- function(X, z, betas) rowSums(X, na.rm = TRUE) + z + plogis(betas[1L, 1L])
  pattern <- c(1, NA, 0, 1, 1)
  found <- person.fit(fit, resp.patterns = pattern, FUN = own)
  expect_equal(found$Tobs[[1L, "T.stat"]], 3.2 + plain_mode(fit, pattern), tolerance = 1e-6)
  expect_error(person.fit(fit, FUN = function(X, z, b) 1), "FUN", class = "ltmrs_bad_argument")
})

test_that("items that were not fitted play no part", {
  answers <- binary_answers()
  fit <- with_idle_items(rasch, answers)
  plain <- rasch(answers)
  plain$coefficients[] <- na.omit(fit$coefficients)
  for (own in list(NULL, function(X, z, betas) X %*% betas[, 1L])) {
    expect_equal(
      person.fit(fit, resp.patterns = fit$X[1:9, ], FUN = own)$Tobs,
      person.fit(plain, resp.patterns = answers[1:9, ], FUN = own)$Tobs
    )
  }
})
