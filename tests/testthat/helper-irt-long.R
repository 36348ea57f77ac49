# The data frame `wide` with a row for each answer, shuffled, and with the `variables` of its
# persons. Missing answers keep their rows if `all`.
stack_answers <- function(wide, variables = list(), all = FALSE) {
  person <- rep(seq_len(nrow(wide)), ncol(wide))
  long <- data.frame(
    person, item = factor(rep(names(wide), each = nrow(wide)), names(wide)),
    response = unlist(wide, use.names = FALSE)
  )
  long[names(variables)] <- lapply(variables, `[`, person)
  long <- long[all | !is.na(long$response), ]
  long[withr::with_seed(1, sample(nrow(long))), ]
}

# Binary and graded answers of 500 pupils, with gaps in all items but the first.
gappy_answers <- function() {
  wide <- ltmrs::exam[seq(1, 1500, by = 3), c(paste0("short", 1:4), paste0("essay", 1:2))]
  wide[-1L][withr::with_seed(2, matrix(runif(2500) < 0.2, 500))] <- NA
  `rownames<-`(wide, NULL)
}

gappy_persons <- function() {
  persons <- `rownames<-`(ltmrs::examinees[seq(1, 1500, by = 3), ], NULL)
  cbind(persons, count = rep_len(1:3, 500))
}

expect_same_results <- function(fit, other) {
  testthat::expect_equal(tidy(fit), tidy(other), tolerance = 1e-5)
  testthat::expect_equal(logLik(fit), logLik(other), tolerance = 1e-9)
  fields <- c("codebook", "groups", "group_sizes", "item_sizes", "vce")
  testthat::expect_equal(fit[fields], other[fields])
  testthat::expect_identical(header_lines(fit), header_lines(other))
}
