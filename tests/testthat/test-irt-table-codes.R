test_that("codes survive a CSV file, and cannot be taken for a number or a date", {
  awkward <- c(
    "a, b", "say \"no\"", "back\\u0041slash", "]", " ", "1", "two\nlines", "\u00e9\u4e2d", "=A1"
  )
  sets <- list(
    c(0, 1), c(-1.5, 1e-7, 123456789012), c(FALSE, TRUE), awkward, c("1", "2"), c("true", "x")
  )
  file <- withr::local_tempfile()
  text <- vapply(sets, format_codes, "")
  expect_true(all(startsWith(text, "[")))
  expect_identical(lapply(text, parse_codes), sets)
  skip_if_not(l10n_info()[["UTF-8"]])
  write.csv(data.frame(codes = text), file)
  expect_identical(lapply(read.csv(file)$codes, parse_codes), sets)
})

test_that("malformed codes are not read", {
  for (text in c(NA, "", "0, 1", "[]", "[0 1]", "[0,, 1]", "[0, \"a\"]", "[no, yes]", "[\"a]")) {
    expect_null(parse_codes(text))
  }
})

test_that("a no-break space may stand between codes", {
  expect_identical(parse_codes("[\"no\",\u00a0\"voil\u00e0\"]"), c("no", "voil\u00e0"))
  expect_identical(parse_codes("[0,\u00a01]"), c(0, 1))
})
