test_that("long names are shortened to fit, and stay distinct", {
  names <- c(
    "short", paste("How often in the past week were you", c("sad", "glad"), "about your work"),
    paste0(strrep("x", 30), 1:2, strrep("y", 30)), strrep("\u4e2d\u6587", 20)
  )
  for (lines in 1:2) {
    fitted <- fit_text(names, 1, 8, lines)
    expect_equal(fitted[1], "short")
    expect_equal(anyDuplicated(fitted), 0L)
    expect_true(all(text_inches(fitted, 8) < 1.1))
    expect_match(fitted[2], "sad")
  }
  expect_equal(fit_text(c("two words", "two words"), 0.4, 8, 2L), rep("two\nwords", 2))
})

test_that("notes at one point do not overlap or leave the panel", {
  half <- matrix(c(0.2, 0.06), 12, 2, byrow = TRUE)
  centres <- free_places(matrix(c(0.1, 1), 12, 2, byrow = TRUE), half, NULL, c(3, 2))
  apart <- dist(centres[, 1]) >= 0.4 | dist(centres[, 2]) >= 0.12
  expect_true(all(apart))
  expect_true(all(centres >= half & t(t(centres + half) <= c(3, 2))))
})

test_that("a name on an axis stays whole when there is room for it", {
  skip_if_not_installed("ggplot2")
  items <- c("Comfort", "Environment", "Technology")
  model <- irt_model(data.frame(item = items, a = 1, b = 0))
  built <- ggplot2::ggplot_build(ggplot2::autoplot(model, "loadings"))
  expect_setequal(built$layout$panel_params[[1L]]$y$get_labels(), items)
})
