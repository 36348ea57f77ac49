test_that("a logistic item's area is its slope times the rise of its curve", {
  fit <- ltm(LSAT ~ z1, constraint = cbind(3, 2, 0.3))
  fit$coefficients[2L, ] <- c(-163, 45)
  b <- fit$coefficients
  area <- function(from, to) b[, 2L] * (plogis(b %*% c(1, to)) - plogis(b %*% c(1, from)))
  found <- information(fit, c(-1.5, 4.2))
  expect_equal(found$InfoRange, sum(area(-1.5, 4.2)), tolerance = 1e-6)
  expect_equal(found$InfoTotal, sum(area(-10, 10)), tolerance = 1e-6)
  expect_equal(information(fit, c(0, 1), c(3, 5))$InfoRange, sum(area(0, 1)[c(3, 5)]))
  whole <- information(fit, c(-Inf, Inf), items = c("Item 1", "Item 3"))
  expect_equal(c(whole$InfoRange, whole$PropRange), c(sum(b[c(1, 3), 2L]), 1), tolerance = 1e-6)
  expect_output(print(whole), "[(]-Inf, Inf[)] = .* [(]100%[)]\nBased on items Item 1, Item 3")
})

test_that("the other families have the information of their probabilities", {
  for (fit in list(capped_fit(), grm(attitudes[1:3]), gpcm(attitudes[1:3]))) {
    curve <- function(z) {
      rise <- (textbook_curves(fit, z + 1e-5)[[2L]] - textbook_curves(fit, z - 1e-5)[[2L]]) / 2e-5
      rowSums(rise^2 / textbook_curves(fit, z)[[2L]])
    }
    expect_equal(information(fit, c(-2, 1), 2)$InfoRange, integrate(curve, -2, 1)$value)
    expect_equal(information(fit, c(-Inf, Inf))$PropRange, 1)
  }
})

test_that("items keep their numbers beside those that were not fitted", {
  answers <- binary_answers()
  fit <- with_idle_items(rasch, answers)
  expect_equal(information(fit, 0:1, 2:3)[1:3], information(rasch(answers), 0:1, 2)[1:3])
  expect_error(information(fit, 0:1, 2), "None of", class = "ltmrs_bad_argument")
})

test_that("the range and the items are checked", {
  fit <- rasch(LSAT)
  expect_error(information(fit), "`range`", class = "ltmrs_bad_argument")
  expect_error(information(fit, c(2, -2)), "`range`", class = "ltmrs_bad_argument")
  expect_error(information(fit, 0:1, c(1, 6)), "'6'", class = "ltmrs_bad_argument")
})
