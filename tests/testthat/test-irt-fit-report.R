test_that("a report holds the numbers of tidy(), sorted and arranged", {
  fit <- irt(LSAT)
  table <- tidy(fit, conf.level = 0.9)[1:10, 1:9]
  expect_equal(as.list(irt_report(fit, level = 0.9)[1:9]), as.list(table))
  hardest <- with(table[table$parameter == "b", ], item[order(-estimate)])
  found <- irt_report(fit, sort = "b", descending = TRUE, byparm = TRUE)
  expect_identical(found$item, rep(hardest, 2))
  expect_identical(found$label, rep(c("Discrim", "Diff"), each = 5))
  expect_identical(irt_report(fit, c(4, 2))$item, rep(c("Item 4", "Item 2"), each = 2))
  expect_output(
    print(irt_report(fit, byparm = TRUE, level = 0.9)), "90% conf.*\nDiff +Item 1 +-3.3"
  )
  expect_output(print(found[c("item", "estimate")]), "item estimate")
})

test_that("shared parameters appear once, or under each item if verbose", {
  fit <- rasch(LSAT)
  expect_identical(irt_report(fit, 2:3)$item, c(NA, "Item 2", "Item 3"))
  expect_output(print(irt_report(fit, 2)), "All items +Discrim +0.755")
  verbose <- irt_report(fit, 2:3, verbose = TRUE)
  expect_identical(verbose$parameter, c("a", "b", "a", "b"))
  expect_equal(verbose$estimate, tidy(as_irt(fit))$estimate[3:6])
})

test_that("blocks are sorted apart unless verbose", {
  fit <- irt(exam[9:14], list(irt_block("1pl", 1:4), irt_block("gpcm", 5:6)))
  within <- irt_report(fit, c(1, 4, 6), sort = "b")
  expect_identical(unique(within$item), c(NA, "short1", "short4", "essay2"))
  sorted <- irt_report(fit, sort = "b", verbose = TRUE)
  expect_false(is.unsorted(sorted$estimate[sorted$parameter %in% c("b", "b1")]))
  expect_false(anyNA(irt_report(fit, "essay1")$item))
})

test_that("labels can be replaced and numbered", {
  fit <- irt(attitudes[1:3], "gpcm")
  expect_identical(irt_report(fit, 1)$label[1:2], c("Discrim", "Diff 2 vs 1"))
  found <- irt_report(fit, 1, labels = c(a = "Slope %s", b = "Step"), seqlabel = TRUE)
  expect_identical(found$label, c("Slope %s", paste("Step", 1:4)))
  expect_error(irt_report(fit, labels = "Slope"), "`labels`")
  expect_error(irt_report(fit, sort = "c"), "no item has")
  expect_error(irt_report(fit, descending = TRUE), "needs `sort`")
  expect_error(irt_report(fit, by_group = TRUE), "has groups")
  expect_error(irt_report(fit, statistics = "se"), "only with")
})

test_that("groups are printed side by side", {
  fit <- mixed_exam()$fit
  found <- irt_report(fit, c("short1", "short2"), by_group = TRUE, statistics = "se")
  expect_identical(as.vector(table(found$group)), c(6L, 6L))
  own <- subset(tidy(fit), item == "short2" & parameter == "b")
  expect_output(print(found), sprintf(
    "Diff +%.4f +%.4f\n +Std. err. +\\(%.4f\\) +\\(%.4f\\)", own$estimate[1], own$estimate[2],
    own$std.error[1], own$std.error[2]
  ))
})

test_that("what the groups' copies of an item share belongs to no one group", {
  block <- irt_block("3pl", 1:4, gsepguessing = TRUE)
  fit <- irt(exam[1:4], block, group = examinees$group)
  found <- irt_report(fit, "mc1")
  expect_identical(found$parameter[1:4], c("c", "c", "a", "b"))
  expect_identical(found$group[1:4], c("reference", "focal", NA, NA))
})
