test_that("sets of items are in the order of combn()", {
  for (size in 2:3) for (p in c(size, 6L)) expect_equal(item_sets(p, size), t(combn(p, size)))
})

test_that("binary margins count the persons who answered each set", {
  answers <- binary_answers(items = 4L, gaps = 0.15, guess = 0.2)
  fit <- capped_fit(answers)
  for (size in 2:3) {
    found <- margins(fit, c("two", "three")[size - 1L])
    for (set in seq_len(nrow(found$margins))) for (layer in seq_len(2^size)) {
      items <- combn(4L, size)[, set]
      cell <- found$combs[layer, ]
      given <- na.omit(answers[, items])
      observed <- sum(colSums(t(given) != cell) == 0)
      expected <- nrow(given) * plain_marginal(fit, replace(rep(NA, 4L), items, cell))
      residual <- (observed - expected)^2 / expected
      expect_equal(found$margins[set, , layer], c(items, observed, expected, residual))
    }
  }
})

test_that("ordinal margins keep the codes and take items of different sizes", {
  answers <- transform(attitudes[2:5], q2 = pmin(q2, 3) - 1, q3 = 10 * pmin(q3, 2))
  for (fit in list(grm(answers), gpcm(answers))) {
    found <- margins(fit, "three-way", rule = 2)$margins[[1L]]
    expect_identical(found$Obs, table(answers[[1L]], answers[[2L]], answers[[3L]]))
    expect_equal(found$Exp[3L, 1L, 4L], sum(found$Obs) * plain_marginal(fit, c(3, 1, 4, NA)))
    expect_equal(sum(found$Exp), sum(found$Obs))
    expect_equal(found$TotalResid, sum((found$Obs - found$Exp)^2 / found$Exp))
    expect_equal(found$rule, 60)
    expect_output(print(margins(fit)), "q2 +- +[0-9.]+ +[0-9.]+")
  }
})

test_that("tables without persons or estimates have no residual", {
  found <- margins(rasch(in_booklets(binary_answers())))
  expect_identical(which(is.na(found$margins[, 5L, 1L])), 4L)
  expect_no_match(capture_output(print(found)), "NA")
  answers <- as.matrix(attitudes[1:3])
  totals <- function(fit) vapply(margins(fit)$margins, `[[`, 0, "TotalResid")
  idle <- with_idle_items(grm, answers)
  expect_equal(totals(idle), replace(rep(NA, 10L), c(2L, 3L, 8L), totals(grm(answers))))
  expect_output(print(margins(idle, "three")), "NA")
})

test_that("dependent items are marked", {
  answers <- binary_answers()
  answers[1:300, 2L] <- answers[1:300, 1L]
  expect_output(print(margins(rasch(answers), nprint = 1)), "1 +1 +2 [0-9. ]+ [*]{3}")
  expect_output(print(margins(gpcm(answers, "1PL"))), "i2 [*]{3}.*denotes pairs")
})

test_that("sizes are checked", {
  pair <- rasch(LSAT[1:2])
  expect_output(print(expect_silent(margins(pair))), "Response: [(]1,1[)]")
  expect_warning(margins(pair, nprint = 2), class = "ltmrs_bad_argument")
  expect_error(margins(pair, "three"), class = "ltmrs_too_few_items")
  expect_error(check_margin_size(rep(2L, 400L), 3L), "84,694,400", class = "ltmrs_too_large")
  expect_error(margins(LSAT), class = "ltmrs_bad_argument")
})

test_that("the size of margins is stated without complaint where the decimal mark is a comma", {
  withr::local_options(OutDec = ",")
  refusal <- tryCatch(check_margin_size(rep(10L, 100L), 3L), condition = identity)
  expect_match(conditionMessage(refusal), "161 700 000 cells")
})
