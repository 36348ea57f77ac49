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
    testEquatingData(list(first, second), first[1L])
  )
})
