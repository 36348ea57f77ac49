test_that("imputed values are pointed out, and partial credit is not", {
  answers <- scale_answers()
  for (imputed in c(3.04, 2.5)) {
    filled <- replace(answers, cbind(1:8, 3), imputed)
    expect_only_message(read_responses(filled), "fractional_code", paste0("'q3' (", imputed, ")"))
  }
  binary <- replace(scale_answers(cuts = 0) - 1, 1:20, 0.6)
  expect_only_message(read_responses(binary), "fractional_code", "'q1' (0.6)")
  expect_silent(read_responses(answers / 2))
  expect_silent(read_responses((scale_answers(cuts = c(-0.5, 0.5)) - 1) / 2))
})

test_that("a column with far more categories is pointed out, and an essay is not", {
  binary <- scale_answers(items = 8, cuts = 0)
  aged <- cbind(binary, age = sample(18:70, 800, TRUE))
  expect_only_message(read_responses(aged), "many_categories", "'age' (53)")
  summed <- cbind(binary, total = rowSums(binary))
  expect_only_message(read_responses(summed), "many_categories", "'total' (9)")
  expect_silent(read_responses(cbind(binary, essay = scale_answers(cuts = -3:2)[, 1])))
  expect_silent(read_responses(cbind(scale_answers(), pain = scale_answers(cuts = -5:4 / 2)[, 1])))
})

test_that("a label for no answer is pointed out at the end of a scale, but not in its middle", {
  ranks <- tidy_ranks()
  as_levels <- function(levels) written_as(ranks, ordered(levels, levels))
  ended <- as_levels(c("Low", "Fair", "High", "Don't know"))
  expect_only_message(read_responses(ended), "stray_code", "(\"Don't know\")")
  expect_silent(read_responses(as_levels(c("Low", "Don't know", "Fair", "High"))))
  labelled <- as.data.frame(ranks)
  attr(labelled$b, "labels") <- c(Never = 1, Refused = 4)
  expect_only_message(read_responses(labelled), "stray_code", "item 'b' (4)")
})

test_that("the cure is one that the function called offers", {
  coded <- with_codes(scale_answers(), 6)
  expect_only_message(irt(coded), "stray_code", "`na_codes`")
  expect_silent(irt(coded, na_codes = 6))
  expect_silent(irt(coded, categories = 1:6))
  expect_only_message(grm(coded), "stray_code", "set it to NA")
  expect_only_message(item_statistics(coded), "stray_code", "set it to NA")
  expect_only_message(descript(coded, chi.squared = FALSE), "stray_code", "set it to NA")
  expect_only_message(cronbach.alpha(coded), "stray_code", "set it to NA")
  expect_only_message(item_statistics(irt(coded)), "stray_code", "`na_codes`")
})
