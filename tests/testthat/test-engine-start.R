# Binary answers in groups of 400 to items with the `slopes`; `forms` lists each group's items.
keyed_answers <- function(slopes, forms) {
  set.seed(11)
  group <- rep(seq_along(forms), each = 400L)
  chance <- plogis(outer(rnorm(length(group), 0.3 * (group - 1L)), slopes))
  answers <- 1L * (runif(length(chance)) < chance)
  for (g in seq_along(forms)) answers[group == g, -forms[[g]]] <- NA
  colnames(answers) <- paste0("q", seq_along(slopes))
  list(answers = answers, group = group)
}

test_that("a form of mostly reverse-keyed items points the way of the others", {
  slopes <- 1.5 * c(1, 1, 1, 1, 1, -1, -1, -1, -1, 1, 1, 1)
  made <- keyed_answers(slopes, list(1:5, 8:12, 5:9))
  fit <- expect_silent(irt(made$answers, group = made$group))
  expect_identical(sign(estimates_of(fit, "a")), sign(slopes))
  keyed <- made$answers
  keyed[, slopes < 0] <- 1L - keyed[, slopes < 0]
  expect_equal(logLik(fit), logLik(irt(keyed, group = made$group)), tolerance = 1e-6)
})

test_that("items that differ between groups start in the direction of the shared one", {
  made <- keyed_answers(rep(1.5, 5L), list(1:5, 1:5))
  second <- made$group == 2L
  made$answers[second, 2:5] <- 1L - made$answers[second, 2:5]
  blocks <- list(
    irt_block("2pl", 1L), irt_block("2pl", 2:5, group = 1L), irt_block("2pl", 2:5, group = 2L)
  )
  rows <- tidy(irt(made$answers, blocks, group = made$group))
  slopes <- rows[rows$parameter == "a", ]
  expect_identical(slopes$estimate < 0, slopes$group %in% "2")
})
