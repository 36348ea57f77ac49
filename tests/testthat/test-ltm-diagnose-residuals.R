test_that("fitted values are those of the formulas, unrounded, for all classes", {
  binary <- binary_answers(gaps = 0.1, guess = 0.2)
  ordinal <- attitudes[1:200, 1:4]
  fits <- list(rasch(binary), ltm(binary ~ z1), capped_fit(binary), grm(ordinal), gpcm(ordinal))
  for (fit in fits) {
    patterns <- fit$patterns$X
    last <- ncol(patterns) + 1L
    chance <- apply(patterns, 1L, plain_marginal, fit = fit)
    expect_equal(unname(fitted(fit, type = "marginal")), cbind(patterns, unname(chance)))
    expect_equal(fitted(fit)[, last], nrow(fit$X) * chance)
    found <- fitted(fit, type = "conditional")
    want <- drop(textbook_curves(fit, plain_mode(fit, patterns[7L, ]))[[3L]])
    if (is.matrix(found)) want <- want[2L]
    got <- if (is.matrix(found)) found[7L, 3L] else found[[3L]][7L, ]
    expect_equal(unname(got), want, tolerance = 1e-6)
  }
})

test_that("expected counts add up to the rows that were fitted", {
  answers <- binary_answers(gaps = 0.1)
  every <- as.matrix(expand.grid(rep(list(0:1), 5L)))
  found <- residuals(rasch(answers, na.action = na.exclude), every)
  complete <- sum(complete.cases(answers))
  expect_equal(colSums(found[, c("Obs", "Exp")]), c(Obs = complete, Exp = complete))
  expect_equal(found[, "Resid"], (found[, "Obs"] - found[, "Exp"]) / sqrt(found[, "Exp"]))
  expect_false(is.unsorted(found[, "Resid"]))
})

test_that("a pattern is expected of the persons who answered the same items", {
  answers <- in_booklets(binary_answers())
  fit <- rasch(answers)
  rows <- rbind(seen = c(NA, 0, 1, 1, 1), never = c(1, 1, 1, 1, 1))
  found <- expect_silent(residuals(fit, rows, order = FALSE))
  booklet <- answers[c(TRUE, FALSE), -1L]
  expect_equal(found["seen", "Obs"], sum(colSums(t(booklet) != rows[1L, -1L]) == 0))
  expect_equal(found["seen", "Exp"], 200 * plain_marginal(fit, rows[1L, ]))
  expect_identical(found["never", 6:8], c(Obs = 0, Exp = 0, Resid = NA))
  expect_identical(dim(residuals(fit, rows[1L, ])), c(1L, 8L))
})

test_that("a pattern means the same alone as in a batch", {
  fit <- grm(attitudes[1:3] - 1)
  rows <- rbind(c(1, 2, 3), c(0, 0, 0))
  expect_equal(fitted(fit, rows[1L, ])[[1L, "Exp"]], 1000 * plain_marginal(fit, 2:4))
  expect_equal(fitted(fit, rows)[1L, ], fitted(fit, rows[1L, ])[1L, ])
})

test_that("items that were not fitted change nothing and have no probabilities", {
  answers <- as.matrix(attitudes[1:300, 1:3])
  fit <- with_idle_items(gpcm, answers)
  rows <- cbind(answers[1:4, 1L], 1, answers[1:4, 2:3], NA)
  expect_equal(
    residuals(fit, unname(rows))[, 6:8], residuals(gpcm(answers), unname(answers[1:4, ]))[, 4:6]
  )
  found <- fitted(fit, type = "conditional")
  expect_equal(unname(vapply(found, anyNA, NA)), c(FALSE, TRUE, FALSE, FALSE, TRUE))
  found <- fitted(with_idle_items(rasch, binary_answers()), type = "conditional")
  expect_identical(names(which(is.na(colSums(found)))), c("constant", "unanswered"))
})

test_that("an item may have the name of a result", {
  answers <- binary_answers()
  named <- `colnames<-`(answers, c("Exp", "Resid", "Obs", "z1", "z1"))
  expect_equal(unname(residuals(rasch(named))), unname(residuals(rasch(answers))))
})
