test_that("the layout names each value of a model", {
  model <- new_model(
    c("p", "q"), c("nominal", "asymptote"), c(3L, 2L),
    factors = 2L, groups = list(1:2, 2L)
  )
  latent <- c("mean", "mean", "variance", "covariance", "variance")
  expect_identical(model$layout, list(
    role = c(
      rep(c("slope", "intercept", "slope"), c(4L, 2L, 2L)), "intercept", "guess", "ceiling",
      latent, latent
    ),
    item = rep(c(1L, 2L, NA), c(6L, 5L, 10L)),
    step = c(1L, 1L, 2L, 2L, 1L, 2L, rep(c(1L, NA), c(5L, 10L))),
    term = c(1:2, 1:2, NA, NA, 1:2, NA, NA, NA, rep(c(1L, 2L, 1L, 2L, 2L), 2L)),
    other = c(rep(NA, 11L), rep(c(NA, NA, 1L, 1L, 2L), 2L)),
    group = rep(c(NA, 1L, 2L), c(11L, 5L, 5L)),
    slope = replace(rep(NA, 21L), c(5L, 6L, 9L), c(1L, 3L, 7L))
  ))
})

test_that("patterns come in the order of their text, however long their keys are", {
  withr::local_seed(3)
  for (items in c(3L, 12L, 40L)) {
    for (codes in list(1:2, 0:2, c(0L, 1L, 2L, 10L, 11L, 100L))) {
      answers <- matrix(sample(codes, 300L * items, TRUE), 300L)[sample(300L, 5000L, TRUE), ]
      text <- apply(ifelse(answers == 0L, "~", answers), 1L, paste, collapse = " ")
      index <- match(text, sort(unique(text), method = "radix"))
      found <- engine_patterns(array(as.raw(answers), dim(answers)))
      expect_identical(found$index, index)
      expect_identical(found$counts, tabulate(index))
      expect_identical(as.integer(found$codes[index, ]), c(answers))
    }
  }
})

test_that("many persons with missing answers keep their own rows", {
  withr::local_seed(4)
  answers <- matrix(sample(0:2, 9000L * 7L, TRUE, c(0.5, 0.2, 0.3)), 9000L)
  answers[, 7L] <- pmax(answers[, 7L], 1L)
  model <- new_model(letters[1:7], "graded", 2L)
  model$values[model$layout$role == "intercept"] <- 1:7 / 4
  data <- engine_data(model, array(as.raw(answers), dim(answers)))
  found <- engine_scores(model, data, list(method = "ghermite", points = 3), "EAP")
  # With slopes of 0 the answers are independent.
  logs <- plogis((2 * t(answers) - 3) * 1:7 / 4, log.p = TRUE) * (t(answers) > 0L)
  expect_equal(found$log_likelihood, colSums(logs))
})

test_that("a large singular matrix loses only the parameters that it does not determine", {
  withr::local_seed(5)
  design <- matrix(rnorm(400L * 150L), 400L)
  inverse <- engine_covariance(crossprod(cbind(design, design[, 150L])))$covariance
  expect_equal(inverse[1:149, 1:149], solve(crossprod(design))[1:149, 1:149])
  expect_true(all(is.na(inverse[150:151, ]), is.na(inverse[, 150:151])))
})

test_that("arguments of the wrong type are refused", {
  odd <- list(NULL, list(), "1", NA, sum, globalenv(), pairlist(a = 1), quote(x), 1i, raw())
  model <- new_model("p", "graded", 2L)
  for (x in odd) {
    expect_error(engine_invert(x), "`matrix`", class = "ltmrs_engine_input")
    expect_error(engine_start(model, x), "`data`", class = "ltmrs_engine_input")
    expect_error(engine_layout(replace(model, "items", list(x))), class = "ltmrs_engine_input")
    expect_error(engine_nodes(list(method = x)), class = "ltmrs_engine_input")
  }
})
