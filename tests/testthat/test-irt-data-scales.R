test_that("a rating scale is the union of its items' codes", {
  data <- credit_answers(lapply(c(-2.2, -2, 2, 2.2), `+`, c(-3, -1, 1, 3)))
  data[1:2] <- lapply(data[1:2], pmax, 1)
  data[3:4] <- lapply(data[3:4], pmin, 3)
  expect_message(fit <- irt(data, "rsm"), "0, 1, 2, 3 and 4", class = "ltmrs_different_scales")
  loglik <- function(x) {
    items <- lapply(x[2:5], function(b) list(model = "rsm", a = x[1L], b = b + c(0, x[6:8])))
    sum(plain_loglik(as.matrix(data) + 1, items))
  }
  control <- list(fnscale = -400, reltol = 1e-12)
  best <- optim(c(1, -5, -5, -1, -1, 2, 4, 6), loglik, method = "BFGS", control = control)
  expect_equal(c(logLik(fit)), best$value, tolerance = 1e-6)
  expect_same_fit(expect_silent(irt(data, "rsm", categories = 0:4)), fit)
  words <- c("none", "few", "some", "most", "all")
  factors <- list2DF(lapply(data, function(x) factor(words[x + 1], words)))
  expect_same_fit(expect_silent(irt(factors, "rsm")), fit)
})

test_that("declared scales of one length are matched by rank", {
  data <- likert_items()
  want <- irt(data, "rsm")
  data[[1L]] <- data[[1L]] - 1
  data[[2L]] <- 6 - data[[2L]]
  scales <- setNames(list(0:4, 5:1, 1:5, 1:5), names(data))
  expect_same_fit(expect_silent(irt(data, "rsm", categories = scales)), want)
})

test_that("`categories` orders words and value labels, and refuses other codes", {
  data <- likert_items()
  want <- irt(data)
  words <- c("never", "rarely", "at times", "often", "always")
  forms <- list(
    function(x) words[x], function(x) factor(words[x]),
    function(x) structure(6 - x, labels = setNames(5:1, words))
  )
  for (form in forms) {
    answers <- list2DF(lapply(data, form))
    fit <- expect_silent(irt(answers, categories = words))
    expect_same_fit(fit, want)
    expect_equal(person_scores(fit, answers)$theta, person_scores(want)$theta, tolerance = 1e-6)
  }
  expect_refusal(irt(data, categories = 1:4), "unseen_code", "`na_codes`")
  expect_message(fit <- irt(data, categories = 0:5), class = "ltmrs_skipped_category")
  expect_same_fit(fit, want)
})

test_that("\"rasch\" gives polytomous items the partial credit model with slopes of 1", {
  data <- credit_answers(list(-1, 0.5, c(-1, 1), c(-0.5, 0, 0.5)))
  fit <- expect_silent(irt(data, "rasch"))
  expect_equal(c(logLik(fit)), scored_maximum(data), tolerance = 1e-7)
  expect_identical(estimates_of(fit, "a"), rep(1, 4L))
  expect_identical(fit$title, "Rasch partial credit model")
  expect_equal(person_scores(irt_model(tidy(fit)), data), person_scores(fit), tolerance = 1e-6)
  fixed <- irt(data, irt_block("rasch", names(data), list(b2 = c(q3 = 0.7))))
  expect_equal(estimates_of(fixed, "b2")[1L], 0.7)
})

test_that("an item with fixed parameters counts even if everyone passed or failed it", {
  b <- c(0, 0.5, 1, 3)
  data <- credit_answers(as.list(b - 1.5), 30L)
  data$q1 <- 1
  data$q4 <- 0
  items <- lapply(b, function(b) list(model = "2pl", a = 1, b = b))
  loglik <- function(mean) sum(plain_loglik(as.matrix(data) + 1, items, mean))
  best <- optimize(loglik, c(-3, 6), maximum = TRUE, tol = 1e-8)
  latent <- list(mean = NA, variance = 1)
  block <- irt_block("rasch", 1:4, list(b = b))
  anchors <- irt_anchors(data.frame(item = names(data), a = 1, b))
  fits <- expect_silent(list(
    irt(data, block, latent = latent), irt(data + 1, block, latent = latent),
    irt(data == 1, block, latent = latent), irt(data, anchors, latent = latent),
    irt(irt_long(stack_answers(data)), block, latent = latent),
    irt(ifelse(data == 1, "A", "B"), block, latent = latent, categories = c("B", "A"))
  ))
  for (fit in fits) expect_equal(estimates_of(fit, "mean"), best$maximum, tolerance = 1e-4)
  # A free slope would run off.
  blocks <- list(irt_block("2pl", 1L, list(b = 0)), irt_block("rasch", 2:3))
  expect_warning(irt(data, blocks, latent = list(variance = 1)), class = "ltmrs_constant_item")
})

test_that("fixed steps keep their numbers when nobody chose the lowest category", {
  data <- credit_answers(rep(list(c(-1, 0, 1)), 3L), 60L)
  data$q1 <- pmax(data$q1, 1)
  fit <- irt(data, irt_block("pcm", 1:3, list(a = 1, b1 = -1, b2 = 0, b3 = 1)))
  items <- rep(list(list(model = "pcm", a = 1, b = c(-1, 0, 1))), 3L)
  expect_equal(c(logLik(fit)), sum(plain_loglik(as.matrix(data) + 1, items)), tolerance = 1e-6)
})

test_that("priors give an estimate for an item that everyone passed", {
  data <- credit_answers(list(-1, 0, 1), 30L)
  data$q1 <- 1
  prior <- list(b = c(mean = 0, sd = 2))
  fit <- expect_silent(irt(data, "rasch", prior = prior, latent = list(variance = 1)))
  posterior <- function(b) {
    items <- lapply(b, function(b) list(model = "2pl", a = 1, b = b))
    sum(plain_loglik(as.matrix(data) + 1, items), dnorm(b, 0, 2, log = TRUE))
  }
  control <- list(fnscale = -1, reltol = 1e-13)
  best <- optim(c(-3, 0, 1), posterior, method = "BFGS", control = control)
  expect_equal(estimates_of(fit, "b"), best$par, tolerance = 1e-4)
  prior$a <- c(meanlog = 0, sdlog = 0.5)
  expect_length(estimates_of(expect_silent(irt(data, prior = prior)), "b"), 3L)
  graded <- replace(likert_items(), 1L, 5)
  fit <- expect_silent(irt(graded, "grm", prior = prior))
  expect_equal(fit$codebook$values[[1L]], 4:5)
  expect_warning(irt(replace(data, 1L, 7), prior = prior), "`categories`")
})
