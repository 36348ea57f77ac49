# ltm's own copy of a data set, read without loading ltm.
ltm_copy <- function(name) {
  skip_if_not(nzchar(system.file(package = "ltm")), "ltm is not installed")
  get(utils::data(list = name, package = "ltm", envir = environment()))
}

test_that("LSAT has the published margins", {
  expect_named(LSAT, paste("Item", 1:5))
  expect_equal(unname(colSums(LSAT)), c(924, 709, 553, 763, 870))
  expect_equal(tabulate(rowSums(LSAT) + 1), c(3, 20, 85, 237, 357, 298))
})

test_that("LSAT and gh are ltm's", {
  expect_identical(LSAT, ltm_copy("LSAT"))
  expect_equal(gh, ltm_copy("gh"), tolerance = 1e-12)
})

test_that("a rule of n nodes is exact up to degree 2n - 1", {
  expect_length(gh, 101)
  # The highest moments rest on the outer nodes, so they test the smallest weights.
  errors <- vapply(seq_along(gh), function(n) {
    degrees <- 2 * (seq_len(n) - 1)
    moments <- colSums(gh[[n]]$w * outer(gh[[n]]$x, degrees, "^"))
    max(abs(moments / gamma((degrees + 1) / 2) - 1))
  }, 0)
  expect_lt(max(errors), 1e-12)
  expect_identical(lapply(gh, function(rule) -rev(rule$x)), lapply(gh, `[[`, "x"))
})

test_that("attitudes has the documented layout and margins", {
  expect_identical(dim(attitudes), c(1000L, 8L))
  expect_identical(sum(is.na(attitudes)), 80L)
  expect_setequal(unlist(attitudes), c(1:5, NA))
  above <- vapply(c(-2.2, -1, 0.1, 1.3), function(b) {
    integrate(function(theta) plogis(1.4 * (theta - b)) * dnorm(theta), -Inf, Inf)$value
  }, 0)
  expect_gt(chisq.test(table(attitudes$q1), p = -diff(c(1, above, 0)))$p.value, 0.01)
})

test_that("exam and examinees have the documented layout", {
  expect_named(exam, c(paste0("mc", 1:8), paste0("short", 1:4), paste0("essay", 1:3)))
  expect_setequal(unlist(exam[1:12]), 0:1)
  expect_setequal(unlist(exam[13:15]), 0:3)
  expect_identical(nrow(exam), 1500L)
  expect_named(examinees, c("group", "school", "stratum", "weight"))
  expect_identical(tabulate(examinees$school), rep(25L, 60))
  expect_identical(tabulate(unique(examinees[c("school", "stratum")])$stratum), rep(20L, 3))
})

test_that("the focal group scores lower, and short2 alone differs at equal scores", {
  total <- rowSums(exam[names(exam) != "short2"])
  expect_lt(t.test(total ~ examinees$group, alternative = "greater")$p.value, 0.001)
  z <- vapply(exam[1:12], function(item) {
    coef(summary(glm(item ~ total + examinees$group, family = binomial)))[3, "z value"]
  }, 0)
  expect_named(z[abs(z) > 3], "short2")
})
