# Twelve persons' ranks on three items with `k` categories, all of them used.
tidy_ranks <- function(k = 4L) {
  cbind(a = rep_len(seq_len(k), 12L), b = rep_len(rev(seq_len(k)), 12L), c = sort(0:11 %% k) + 1L)
}

# A data frame in which rank r is written `codes[r]`.
written_as <- function(ranks, codes) {
  list2DF(lapply(as.data.frame(ranks), function(x) codes[x]))
}

# A raw matrix of codes as integers, with NA for a missing answer.
as_ranks <- function(codes) {
  ranks <- matrix(as.integer(codes), nrow(codes), ncol(codes))
  replace(ranks, ranks == 0L, NA)
}

expect_ranks <- function(data, ranks, ...) {
  read <- testthat::expect_silent(read_responses(data, ...))
  testthat::expect_equal(as_ranks(read$codes), unname(ranks))
  testthat::expect_identical(recode_responses(data, read$codebook), read$codes)
}

with_odd_item <- function(x, k = 4L) {
  answers <- as.data.frame(tidy_ranks(k))
  answers[["100%s {odd}"]] <- rep(x, length.out = 12L)
  answers
}

codebook_for <- function(codes) {
  read_responses(written_as(tidy_ranks(length(codes)), codes), notify = FALSE)$codebook
}

ranked <- function(...) {
  drop(as_ranks(recode_responses(...)))
}
