test_that("an answer means the same in any batch and any form", {
  codebook <- codebook_for(1:2)
  expect_equal(ranked(c(1, 1, 1), codebook), c(1, 1, 1))
  expect_equal(ranked(c(" 2", ".", "1,0"), codebook), c(2, NA, 1))
  expect_equal(ranked(data.frame(factor(2), NA, NaN), codebook), c(2, NA, NA))
  expect_equal(ranked(c(TRUE, FALSE, NA), codebook_for(0:1)), c(2, 1, NA))
  expect_equal(ranked(c(1, 0, NA), codebook_for(c(FALSE, TRUE))), c(2, 1, NA))
  expect_equal(ranked(c(0.1 + 0.2, 0.1, 0.3), codebook_for(c(0.1, 0.3))), c(2, 1, 2))
  expect_identical(recode_responses(tidy_ranks()[0L, ], codebook), matrix(raw(), 0L, 3L))
  known <- new_codebook(c("a", "b"), list(0:1, c("lo", "hi")))
  expect_equal(ranked(data.frame(b = "lo", a = 1), known), c(2, 1))
})

test_that("a code unseen at calibration is refused", {
  expect_error(
    recode_responses(rbind(c(1, 2, 5), c(1, 4, 1)), codebook_for(c(1, 2, 3, 5)), stored_codes = 1),
    "item 'b' has 4 (first in row 2)", fixed = TRUE, class = "ltmrs_unseen_code"
  )
  for (answer in list(0, Inf, TRUE, "maybe")) {
    new <- data.frame(a = 1, b = answer, c = 2)
    expect_error(ranked(new, codebook_for(1:2), stored_codes = 0), class = "ltmrs_unseen_code")
  }
})

test_that("columns go by position unless they are the items in another order", {
  codebook <- codebook_for(1:4)
  expect_equal(ranked(c(c = 3, a = 1, b = 2), codebook), 1:3)
  expect_equal(ranked(c(x = 3, y = 1, z = 2), codebook), c(3, 1, 2))
  expect_warning(ranked(c(b = 3, a = 1, z = 2), codebook), class = "ltmrs_misplaced_items")
  expect_error(ranked(1:4, codebook), "3 items", class = "ltmrs_wrong_items")
  spaced <- new_codebook(c("Item 1", "Item 2"), list(1:2, 1:2))
  expect_equal(ranked(data.frame(`Item 2` = 2, `Item 1` = 1), spaced), 1:2)
})

test_that("by_name picks the items out of a wider table", {
  codebook <- codebook_for(1:4)
  wide <- data.frame(day = Sys.Date(), c = 3, b = 2, a = 1)
  expect_equal(ranked(wide, codebook, by_name = TRUE), 1:3)
  expect_equal(ranked(1:3, codebook, by_name = TRUE), 1:3)
  expect_error(ranked(wide[1:3], codebook, by_name = TRUE), "'a'", class = "ltmrs_wrong_items")
  expect_error(ranked(cbind(wide, a = 2), codebook, by_name = TRUE), "'a' is repeated")
})

test_that("factors are matched by label, and numbers by level position", {
  levels <- c("never", "rarely", "often")
  codebook <- codebook_for(factor(levels, levels))
  expect_equal(ranked(factor(c("often", "never", "rarely")), codebook), c(3, 1, 2))
  expect_equal(expect_silent(ranked(c(3, 1, NA), codebook, stored_codes = 1)), c(3, 1, NA))

  skipping <- codebook_for(factor(levels[-2L], levels))
  expect_equal(ranked(c(3, 1, 3), skipping, stored_codes = 1), c(2, 1, 2))
  expect_error(ranked(c(2, 1, 1), skipping, stored_codes = 1), "level positions 1 and 3")
})

test_that("numbers for a binary factor have one meaning, and doubt is reported", {
  codebook <- codebook_for(factor(c("no", "yes")))
  expect_equal(expect_silent(ranked(c(1, 2, 1), codebook, stored_codes = 0)), c(1, 2, 1))
  expect_warning(
    lowest <- ranked(c(1, 1, 1), codebook, stored_codes = 0),
    class = "ltmrs_level_positions"
  )
  expect_equal(lowest, c(1, 1, 1))
  expect_error(ranked(c(0, 1, 1), codebook, stored_codes = 0), class = "ltmrs_unseen_code")
  expect_equal(ranked(c(0, 1, 1), codebook_for(factor(0:1)), stored_codes = 0), c(1, 2, 2))
  expect_equal(ranked(c(0, 1, 1), codebook_for(c("no", "yes")), stored_codes = 0), c(1, 2, 2))
  expect_error(ranked(c(0, 1, 1), codebook_for(c("no", "yes"))), class = "ltmrs_unseen_code")
})

test_that("text for a factor of numbers is a label, not a position", {
  codebook <- codebook_for(factor(0:2))
  expect_equal(ranked(c("0", "1", "2"), codebook), 1:3)
  expect_warning(ranked(c(1, 2, 2), codebook), class = "ltmrs_level_positions")
})

test_that("answers to an item that did not vary are missing", {
  codebook <- read_responses(cbind(tidy_ranks(), d = 1, e = NA), notify = FALSE)$codebook
  expect_equal(ranked(c(1, 2, 3, 1, 7), codebook), c(1, 2, 3, NA, NA))
})
