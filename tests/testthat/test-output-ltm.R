# What the fits and the tools of the ltm interface print.

short <- exam[9:12]
essays <- exam[13:15]
common <- rasch(short)
free <- ltm(short ~ z1)
graded <- grm(essays, Hessian = TRUE)

test_that("each class prints and has a summary", {
  guessing <- tpm(short, constraint = cbind(1:4, 1, 0.1))
  credit <- gpcm(essays)
  expect_snapshot(transform = mask_rounding, {
    common
    summary(common)
    free
    summary(free)
    guessing
    summary(guessing)
    graded
    summary(graded)
    credit
    summary(credit)
  })
})

test_that("comparisons and scores print", {
  expect_snapshot(transform = mask_rounding, {
    anova(common, free)
    anova(grm(essays, constrained = TRUE), graded)
    coef(free, prob = TRUE)
    factor.scores(free)
    information(graded, c(-2, 2))
  })
})

test_that("diagnostics print", {
  expect_snapshot(transform = mask_rounding, {
    margins(free)
    margins(graded)
    item.fit(common)
    person.fit(common)
    residuals(free)
  })
})

test_that("descriptions of data print", {
  expect_snapshot(transform = mask_rounding, {
    descript(LSAT)
    cronbach.alpha(LSAT)
    rcor.test(essays)
  })
})
