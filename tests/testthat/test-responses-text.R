
test_that("text in another or a broken encoding is read", {
  words <- c("n\xe3o", "sim")
  answers <- written_as(tidy_ranks(2L), words)
  for (data in list(answers, list2DF(lapply(answers, factor, words)))) {
    expect_equal(as_ranks(read_responses(data, notify = FALSE)$codes), unname(tidy_ranks(2L)))
  }
})

test_that("a comma that may separate thousands is not taken for a decimal mark", {
  expect_equal(parse_numbers(c("500", "1,000", "0x1F")), c(500, NA, NA))
  expect_equal(parse_numbers(c("0,875", "1,125", "1e2")), c(0.875, 1.125, 100))
})
