test_that("every way of writing ordered answers gives the same ranks", {
  ranks <- tidy_ranks()
  words <- c("never", "rarely", "often", "always")
  codings <- list(
    0:3, -2:1, c(2, 4, 10, 100), c(0, 0.25, 0.5, 0.75), c("8", " 9", "10 ", "\u00a011"),
    c("0,5", "1", "1,5", "2,0"), c("\u22121", "0", "+1", "\uff12\uff0e\uff10"),
    factor(c("8", "9", "10", "11")),
    factor(words, words), ordered(c("a", "bb", "c", "d")), ordered(4:1, 4:1),
    factor(c("1 never", "2 rarely", "3 often", "4 always")), cut(1:4, 0:4), I(1:4)
  )
  for (codes in codings) {
    expect_ranks(written_as(ranks, codes), ranks)
  }
  expect_ranks(ranks, ranks)
  expect_ranks(matrix(as.character(ranks + 7L), 12L), ranks)
})

test_that("binary answers are ranked by their meaning", {
  ranks <- tidy_ranks(2L)
  codings <- list(
    2:3, c(-1, 1), c(FALSE, TRUE), c("False", " TRUE"), c("no", "yes"), factor(c("no", "yes")),
    c("Incorrect", "Correct"), c("wrong", "right"), factor(c("z", "a"), c("z", "a"))
  )
  for (codes in codings) {
    expect_ranks(written_as(ranks, codes), ranks, binary = TRUE)
  }
  expect_ranks(ranks == 2L, ranks, binary = TRUE)
})

test_that("every form of missing answer is missing", {
  ranks <- rbind(tidy_ranks(), NA, NA, NA, NA, NA)
  padded <- function(codes, gaps) written_as(rbind(tidy_ranks(), matrix(5:9, 5, 3)), c(codes, gaps))
  gaps <- c("", " ", ".", "NA", NA)
  text <- padded(c("8", "9", "10", "11"), gaps)
  expect_ranks(padded(1:4, c(NA, NaN, NA, NaN, NA)), ranks)
  expect_ranks(text, ranks)
  expect_ranks(list2DF(lapply(text, factor)), ranks)
  levels <- c("low", "mid", "high", "top")
  words <- padded(levels, gaps)
  expect_ranks(list2DF(lapply(words, factor, c(gaps, levels), exclude = NULL)), ranks)
})

test_that("levels that differ only by spaces, and codes only by rounding, are one category", {
  answers <- data.frame(
    a = factor(c("no", "no ", "yes", " yes")), b = c(0.1 + 0.2, 0.3, 0.6, 0.2 * 3)
  )
  expect_ranks(answers, cbind(c(1, 1, 2, 2), c(1, 1, 2, 2)))
})

test_that("SPSS and Stata missing values are missing, and value labels are kept", {
  skip_if_not_installed("haven")
  answers <- data.frame(
    a = haven::labelled_spss(c(1, 2, 9, 2), c(no = 1, yes = 2, refused = 9), na_values = 9),
    b = haven::labelled_spss(c(-8L, 1L, 0L, -9L), na_range = c(-Inf, -1)),
    c = haven::labelled(c(5, haven::tagged_na("a"), 6, 6), c(skipped = haven::tagged_na("a"))),
    d = haven::labelled_spss(c("1", "x", "2", "1"), na_values = "x")
  )
  ranks <- cbind(c(1, 2, NA, 2), c(NA, 2, 1, NA), c(1, NA, 2, 2), c(1, NA, 2, 1))
  expect_ranks(answers, ranks)
  expect_equal(as_ranks(read_responses(answers, rows = 1:3)$codes), ranks[1:3, ])
  codebook <- read_responses(answers)$codebook
  expect_equal(codebook$labels[[1L]], c("no", "yes"))
  expect_equal(as_ranks(recode_responses(c("yes", 0, 6, 1), codebook)), rbind(c(2, 1, 2, 1)))
})

test_that("tibbles and data tables are data frames", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  ranks <- tidy_ranks()
  for (convert in list(tibble::as_tibble, data.table::as.data.table)) {
    expect_ranks(convert(ranks), ranks)
    codes <- recode_responses(convert(ranks[, 3:1]), read_responses(ranks)$codebook)
    expect_equal(as_ranks(codes), unname(ranks))
  }
})

test_that("what holds no answers is refused by name", {
  answers <- as.data.frame(tidy_ranks())
  for (column in list(Sys.Date() + tidy_ranks()[, 1L], as.list(1:12), tidy_ranks(), 1:12 * 1i)) {
    answers$odd <- column
    expect_error(read_responses(answers), "'odd'", class = "ltmrs_bad_column")
  }
  expect_error(read_responses(1:3), "`data`", class = "ltmrs_bad_argument")
})
