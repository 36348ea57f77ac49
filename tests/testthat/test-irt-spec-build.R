halves <- rep(1:2, 500L)

split_last <- function(...) {
  list(irt_block("grm", 1:3), irt_block("grm", 4, group = 1), irt_block("grm", 4, ..., group = 2))
}

test_that("groups have the likelihood of their table, at its maximum", {
  blocks <- list(
    irt_block("2pl", c(9, 11, 12)), irt_block("2pl", 10, group = "focal"),
    irt_block("2pl", 10, group = "reference")
  )
  fit <- expect_silent(irt(exam, blocks, group = examinees$group))
  table <- tidy(fit)
  expect_identical(table$group[is.na(table$item)], rep(c("reference", "focal"), each = 2L))
  free <- which(!is.na(table$std.error))
  loglik <- function(x) {
    table$estimate[free] <- x
    sum(table_loglik(table, exam, examinees$group))
  }
  expect_lt(abs(logLik(fit) - loglik(coef(fit))), 0.005)
  expect_lt(max(abs(differences_of(loglik, coef(fit)))), 0.01)
  truth <- c(short2.b.reference = -0.4, short2.b.focal = 0.2, mean.focal = -0.4, variance.focal = 1)
  expect_lt(max(abs(coef(fit)[names(truth)] - truth) / sqrt(diag(vcov(fit))[names(truth)])), 3)
})

test_that("groups that share nothing are separate fits", {
  blocks <- lapply(1:2, function(group) irt_block("gpcm", 1:4, group = group))
  both <- irt(likert_items(), blocks, group = halves, latent = list(mean = 0, variance = 1))
  apart <- lapply(1:2, function(group) irt(likert_items(), "gpcm", subset = halves == group))
  expect_equal(c(logLik(both)), sum(vapply(apart, logLik, 0)), tolerance = 1e-7)
  expect_equal(
    unname(coef(both)[endsWith(names(coef(both)), ".2")]), unname(coef(apart[[2L]])),
    tolerance = 1e-4
  )
})

test_that("an item can belong to some groups only", {
  thirds <- rep_len(1:3, 1000L)
  gaps <- likert_items()
  gaps$q4[thirds == 2L] <- NA
  blocks <- list(irt_block("grm", 1:3), irt_block("grm", 4, group = c(1, 3)))
  some <- expect_silent(irt(gaps, blocks, group = thirds))
  shared <- irt(gaps, group = thirds)
  expect_equal(logLik(some), logLik(shared))
  expect_message(
    ignoring <- irt(likert_items(), blocks, group = thirds), class = "ltmrs_ignored_answers"
  )
  expect_same_fit(ignoring, some)
  expect_equal(nobs(irt(gaps, blocks, group = thirds, listwise = TRUE)), sum(
    complete.cases(gaps[1:3]) & (thirds == 2L | !is.na(gaps$q4))
  ))
})

test_that("a group's item has only the categories that the group used", {
  data <- likert_items()
  data$q4[halves == 2L & data$q4 %in% 3L] <- 2L
  expect_message(fit <- irt(data, split_last(), group = halves), "'q4' in group '2'")
  table <- tidy(fit)
  expect_identical(unique(table$codes[table$item %in% "q4"]), c("[1, 2, 3, 4, 5]", "[1, 2, 4, 5]"))
  expect_lt(abs(logLik(fit) - sum(table_loglik(table, data, halves))), 0.005)
  expect_refusal(irt_data(fit, fit$sample$codes, NULL, 3L - halves), "unseen_code", "category 3")

  expect_refusal(irt(data, split_last(list(b1 = -2)), group = halves), "not_identified", "`b2` of")
  blocks <- split_last(list(b2 = -1, b3 = -0.9))
  standard <- list(mean = c(0, NA), variance = c(1, NA))
  kept <- expect_silent(irt(data, blocks, group = halves, latent = standard))
  expect_length(estimates_of(kept, "b4"), 5L)
})

test_that("constant and unanswered items are left out, overall or in a group", {
  expect_warning(fit <- irt(cbind(same = 1, LSAT), "1pl"), class = "ltmrs_constant_item")
  expect_same_fit(fit, irt(LSAT, "1pl"))
  expect_warning(
    fit <- irt(cbind(LSAT, none = NA), weights = rep(1, 1000L)), class = "ltmrs_unanswered_item"
  )
  expect_same_fit(fit, irt(LSAT))
  data <- likert_items()
  data$q4[halves == 2L] <- 5L
  expect_warning(constant <- irt(data, split_last(), group = halves), class = "ltmrs_constant_item")
  data$q4[halves == 2L] <- NA
  expect_warning(empty <- irt(data, split_last(), group = halves), class = "ltmrs_unanswered_item")
  expect_same_fit(constant, empty)
})

test_that("a fit can be changed and refitted without its data", {
  fit <- irt(likert_items(), group = halves)
  spec <- replace(fit$spec, "unshared", "q4")
  expect_same_fit(
    fit_irt(spec, fit$sample, start = fit), irt(likert_items(), split_last(), group = halves)
  )
})
