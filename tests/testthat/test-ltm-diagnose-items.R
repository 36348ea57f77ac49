test_that("the statistic uses the answers given and the true guessing values", {
  answers <- binary_answers(gaps = 0.2, guess = 0.2)
  answers <- answers[rowSums(!is.na(answers)) > 0, ]
  fit <- capped_fit(answers)
  z <- factor.scores(fit, answers)$score.dat$z1
  cuts <- c(-0.8, -0.3, 0.2, 0.6)
  want <- vapply(1:5, function(item) {
    given <- which(!is.na(answers[, item]))
    sum(vapply(split(given, cut(z[given], c(-Inf, cuts, Inf))), function(rows) {
      chance <- textbook_curves(fit, median(z[rows]))[[item]][2L]
      length(rows) * (mean(answers[rows, item]) - chance)^2 / (chance * (1 - chance))
    }, 0))
  }, 0)
  found <- item.fit(fit, G = cuts, FUN = "median")
  expect_equal(as.vector(found$Tobs), want)
  # Five groups, less a slope and an intercept: the guessing values are fixed.
  expect_equal(as.vector(found$p.values), pchisq(want, 3, lower.tail = FALSE))
})

test_that("persons with the same sum share a group under the Rasch model", {
  withr::local_seed(1)
  fit <- rasch(rmvlogis(400, cbind(c(-0.5, 0, 0.3, 0.6), 2)))
  z <- sort(unique(round(factor.scores(fit)$score.dat$z1, 6L)))
  expect_length(z, 5L)
  expect_equal(item.fit(fit)$Tobs, item.fit(fit, G = z[2:4] + 0.01)$Tobs)
})

test_that("an item's degrees of freedom count the groups that answered it", {
  answers <- binary_answers(items = 8L)
  answers[rowSums(answers[, -1L]) < 5, 1L] <- NA
  found <- item.fit(rasch(answers), G = c(-1, -0.5, 0.6, 1))
  expect_equal(unname(found$df), c(2, rep(4, 7L)))
  expect_warning(few <- item.fit(ltm(LSAT ~ z1), G = 2), "Item 1", class = "ltmrs_no_df")
  expect_true(all(is.na(few$p.values)))
})

test_that("simulated p-values single out an item that is too steep", {
  answers <- binary_answers(600L, 8L, gaps = 0.1)
  withr::local_seed(1)
  healthy <- expect_silent(item.fit(rasch(answers), simulate.p.value = TRUE, B = 39))
  expect_gt(median(healthy$p.values), 0.2)
  answers[, 4L] <- rowMeans(answers[, -4L], na.rm = TRUE) > 0.5
  found <- item.fit(rasch(answers), simulate.p.value = TRUE, B = 39)
  expect_equal(found$p.values[["i4"]], 1 / 40)
  expect_output(print(found), "Monte Carlo samples: 39")
})

test_that("samples that fail are reported and not counted", {
  fit <- rasch(LSAT)
  calls <- 0
  fickle <- function(z) if ((calls <<- calls + 1) == 8) stop("tired") else mean(z)
  expect_warning(
    found <- item.fit(fit, FUN = fickle, simulate.p.value = TRUE, B = 4),
    "1 of 4 .* tired", class = "ltmrs_failed_replicates"
  )
  expect_equal(found$B, 3)
})

test_that("items that were not fitted get NA", {
  answers <- binary_answers()
  found <- item.fit(with_idle_items(rasch, answers))
  want <- item.fit(rasch(answers))$Tobs
  expect_equal(as.vector(found$Tobs), unname(c(want[1L], NA, want[-1L], NA)))
  expect_output(print(found), "constant +NA +NA")
})

test_that("the groups and their summary are checked", {
  fit <- rasch(LSAT)
  expect_error(item.fit(fit, G = c(1, 0)), "`G`", class = "ltmrs_bad_argument")
  expect_error(item.fit(fit, G = 2.5), "`G`", class = "ltmrs_bad_argument")
  expect_error(item.fit(fit, FUN = range), "FUN", class = "ltmrs_bad_argument")
  expect_error(item.fit(fit, FUN = 1), "`FUN`", class = "ltmrs_bad_argument")
})
