
test_that("the point-biserial correlation is that with the chosen level", {
  x <- c(3, 1, 4, 1, 5, 9)
  y <- c(0, 0, 1, 0, 1, 1)
  expect_equal(biserial.cor(x, y), -cor(x, y))
  for (codes in list(c("9", " 10"), c("correct", "incorrect"), factor(1:0, 1:0), c(FALSE, TRUE))) {
    expect_equal(biserial.cor(x, codes[y + 1], level = 2), cor(x, y))
  }
  expect_identical(biserial.cor(c(x, 1), c(y, NA)), NA_real_)
  expect_equal(biserial.cor(c(x, 1, NA), c(y, ".", 1), "complete.obs"), -cor(x, y))
  expect_warning(biserial.cor(x, y * 0), "`y`", class = "ltmrs_no_variance")
  expect_error(biserial.cor(x, x), class = "ltmrs_not_binary")
  expect_error(biserial.cor(x, y[-1L]), "6 elements")
  expect_error(biserial.cor(x, y, level = 0), "`level`")
  expect_error(biserial.cor(letters[1:6], y), "`x`")
})

test_that("each correlation is tested on the rows that gave it", {
  answers <- attitudes[1:300, 1:4]
  answers[1:100, 4L] <- NA
  p_value <- function(rows, ...) cor.test(rows$q1, rows$q3, ...)$p.value
  pairwise <- rcor.test(answers, use = "pairwise", alternative = "less")
  expect_equal(pairwise$cor.mat, cor(answers, use = "pairwise"))
  expect_equal(pairwise$p.values[2L, ], c(1, 3, pvals = p_value(answers, alternative = "less")))
  listwise <- expect_silent(rcor.test(answers, use = "complete.obs", method = "spearman"))
  expect_equal(
    log(listwise$p.values[[2L, 3L]]),
    log(p_value(na.omit(answers), method = "spearman", exact = FALSE))
  )
  expect_equal(rcor.test(LSAT, TRUE)$p.values[, 3L], p.adjust(rcor.test(LSAT)$p.values[, 3L]))
  expect_error(rcor.test(answers, use = "all.obs"), class = "ltmrs_missing_answers")
})

test_that("pairs that nobody answered together have no test", {
  booklets <- cbind(c(1, 2, 4, NA, NA, NA), c(NA, NA, NA, 1, 3, 2), c(1, 3, 2, 5, 4, 6))
  tested <- rcor.test(booklets, use = "pairwise")
  expect_equal(is.na(tested$p.values[, 3L]), c(TRUE, FALSE, FALSE))
  expect_output(print(tested), "NA")
  expect_warning(rcor.test(booklets, use = "complete.obs"), class = "ltmrs_no_variance")
  expect_warning(rcor.test(cbind(LSAT, easy = 1)), "'easy'", class = "ltmrs_no_variance")
  expect_error(rcor.test(LSAT, methd = "kendall"), "`methd`", class = "ltmrs_bad_argument")
  expect_output(print(rcor.test(attitudes), digits = 5), "<0.00001")
})

test_that("results and printing agree with ltm", {
  complete <- na.omit(attitudes)[1:80, 1:4]
  expect_as_in_ltm(
    biserial.cor(rowSums(LSAT), LSAT[[2L]]), rcor.test(LSAT),
    rcor.test(complete, TRUE, method = "kendall")
  )
})
