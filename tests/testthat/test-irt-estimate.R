test_that("most slopes are positive, whichever way the search went", {
  data <- transform(short_answers(), short1 = 1L - short1)
  fit <- irt(data, group = examinees$group)
  expect_identical(sign(estimates_of(fit, "a")), c(-1, 1, 1, 1))
  mirrored <- coef(fit) * ifelse(names(coef(fit)) == "variance.focal", 1, -1)
  turned <- update(fit, start = mirrored)
  expect_equal(list(coef(turned), vcov(turned)), list(coef(fit), vcov(fit)), tolerance = 1e-5)
})

test_that("a fixed slope decides the direction", {
  fit <- irt(short_answers(), irt_block("2pl", 1:4, list(a = c(-1, NA, NA, NA))))
  expect_true(all(estimates_of(fit, "a") < 0))
})

test_that("a guessing value stays below its ceiling", {
  prior <- list(a = c(mean = 0, sd = 2))
  fit <- suppressWarnings(irt(exam[1:12], "4pl", prior = prior))
  x <- coef(fit)
  swapped <- c(
    mc4.a = -x[["mc4.a"]], mc4.b = x[["mc4.b"]], mc4.c = x[["mc4.d"]], mc4.d = x[["mc4.c"]]
  )
  expect_same_fit(suppressWarnings(update(fit, start = list(fit, swapped))), fit, 1e-4)
})

test_that("a guessing value on its boundary is flagged, and the other errors treat it as fixed", {
  block <- function(...) irt_block("3pl", 9:12, ..., sepguessing = TRUE)
  blocks <- function(...) list(irt_block("gpcm", 13:15), block(...))
  expect_warning(fit <- irt(exam, blocks()), class = "ltmrs_boundary")
  guess <- estimates_of(fit, "c")
  expect_true(any(guess == 0))
  fixed <- expect_silent(irt(exam, blocks(list(c = ifelse(guess == 0, 0, NA)))))
  expect_equal(tidy(fit), tidy(fixed), tolerance = 1e-4)
  expect_output(print(fit), "Guess +0.0000 +\\(boundary\\)")
  expect_identical(fit$rank, length(coef(fixed)))
})

test_that("a repeated item is reported", {
  expect_warning(
    irt(cbind(LSAT, copy = LSAT[[3L]])), "'Item 3' and 'copy'", class = "ltmrs_boundary"
  )
})

test_that("auto is exact on a long, sharp test, where seven fixed points are too few", {
  withr::local_seed(2)
  theta <- rnorm(300L)
  data <- sapply(
    seq(-1.5, 1.5, length.out = 60L), function(b) rbinom(300L, 1L, plogis(3 * (theta - b)))
  )
  colnames(data) <- paste0("i", 1:60)
  fit <- expect_silent(irt(data, "1pl"))
  expect_lt(abs(logLik(fit) - sum(table_loglik(tidy(fit), data))), 0.005)
  expect_warning(irt(data, "1pl", control = irt_control("ghermite")), class = "ltmrs_few_nodes")
})
