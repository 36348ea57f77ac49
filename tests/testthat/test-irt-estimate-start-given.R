idle <- irt_control(technique = "none")

test_that("a named vector in either metric, or an earlier fit, needs no iteration", {
  for (model in c("grm", "gpcm", "rsm", "nrm")) {
    fit <- irt(likert_items(), model, group = rep(1:2, 500L))
    for (start in list(coef(fit), coef(fit, "slope-intercept"), fit)) {
      expect_equal(coef(update(fit, start = start, control = idle)), coef(fit))
    }
  }
})

test_that("a start may cover only some parameters or items", {
  usual <- expect_silent(irt(short_answers(), control = idle))
  some <- coef(
    irt(short_answers(), start = list("margins", c(short2.a = 2, short2.b = 1)), control = idle)
  )
  expect_equal(unname(some[c(1L, 3:4)]), c(1, 2, 1))
  earlier <- irt(exam[c(12:10, 1L)])
  later <- coef(irt(short_answers(), start = earlier, control = idle))
  expect_equal(later[-(1:2)], coef(earlier)[names(later)[-(1:2)]])
  expect_equal(later[1:2], coef(usual)[1:2])
  expect_equal(
    estimates_of(irt(LSAT, "1pl", start = c(Item.3.a = 2), control = idle), "a"), rep(2, 5L)
  )
})

test_that("a start may spell an item as the data do", {
  expect_equal(coef(irt(LSAT, start = c(`Item 3.a` = 2), control = idle))[["Item.3.a"]], 2)
})
