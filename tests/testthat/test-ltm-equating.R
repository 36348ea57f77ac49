test_that("answers are scored against a key of numbers or labels", {
  chosen <- cbind(a = c(1, 2, 3, NA), b = c(3, 3, 1, 2))
  right <- cbind(a = c(0, 1, 0, NA), b = c(1, 1, 0, 0))
  expect_identical(mult.choice(chosen, 2:3), right)
  expect_identical(mult.choice(chosen, c(b = 3, a = 2)), right)
  lettered <- data.frame(a = c("A", " B", "C", ""), b = factor(c("C", "C", "A", "B")))
  for (key in list(2:3, c("B", "C"), factor(c("B", "C")), data.frame(a = "B", b = 3))) {
    expect_identical(expect_silent(mult.choice(lettered, key)), right)
  }
  expect_identical(mult.choice(chosen[1L, , drop = FALSE], c(1, 3)), cbind(a = 1, b = 1))
})

test_that("a key that is absent or doubtful is reported", {
  lettered <- data.frame(a = c("A", "C", "D"), b = c("B", "b", "A"))
  expect_error(mult.choice(lettered, c("B", "A")), "'a'", class = "ltmrs_unseen_code")
  expect_error(mult.choice(lettered, c(NA, "A")), class = "ltmrs_unseen_code")
  expect_error(mult.choice(lettered, "A"), "2 items", class = "ltmrs_bad_argument")
  expect_warning(mult.choice(lettered, list(3, "A")), "\"D\"", class = "ltmrs_level_positions")
  expect_warning(mult.choice(lettered, c("A", "B")), "\"b\"", class = "ltmrs_mixed_case")
})

test_that("forms are stacked by item name, and the common items are marked", {
  joined <- testEquatingData(list(
    data.frame(own = c(1, 0), link = c(".", ".")), cbind(link = 0:1, other = 1, last = c(NA, 0))
  ))
  expected <- cbind(
    own = c(1, 0, NA, NA), link = c(NA, NA, 0, 1), other = c(NA, NA, 1, 1), last = c(NA, NA, NA, 0)
  )
  expect_identical(joined, structure(expected, items = c("", " *", "", ""), anchoring = FALSE))
})

test_that("factors are matched across forms by label", {
  link <- function(first, second) {
    testEquatingData(list(data.frame(x = first, y = 1), data.frame(x = second)))[, "x"]
  }
  scale <- c("never", "often", "always")
  expect_equal(link(factor(scale[2:3], scale[2:3]), factor(scale, scale)), c(2, 3, 1, 2, 3))
  expect_equal(link(factor("yes"), c("no", "yes")), c(2, 1, 2))
  expect_equal(link(factor(c(1, 3)), factor(2:3)), c(1, 3, 2, 3))
  expect_equal(link(factor(0:1), 0:1), c(0, 1, 0, 1))
  expect_error(link(factor(scale, scale), factor(scale, rev(scale))), "'x'")
})

test_that("forms that cannot be matched are refused", {
  expect_error(testEquatingData(LSAT), "`DataList`", class = "ltmrs_bad_argument")
  expect_error(testEquatingData(list(LSAT, diag(2))), "DataList[[2]]", fixed = TRUE)
  expect_error(testEquatingData(list(cbind(LSAT, LSAT))), class = "ltmrs_wrong_items")
  expect_error(testEquatingData(list(LSAT), LSAT[1:5, ]), "5 rows")
})

test_that("results agree with ltm", {
  first <- LSAT[c(1, 300, 900), 1:3]
  second <- LSAT[c(20, 500, 990), 3:5]
  expect_as_in_ltm(
    testEquatingData(list(first, second)), testEquatingData(list(first, second), diag(3)),
    testEquatingData(list(first, second), first[1L]), mult.choice(attitudes[1:60, 1:3], 2:4)
  )
})
