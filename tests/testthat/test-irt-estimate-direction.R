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

test_that("a reflection turns the derivatives as evaluating them again would", {
  idle <- irt_control(technique = "none")
  pattern <- list(one = 1:3, two = 4:6)
  fits <- list(
    irt(likert_items(), "nrm", group = rep(1:2, 500L)),
    irt(attitudes[1:300, 1:6], factors = pattern)
  )
  for (fit in fits) {
    layout <- fit$model$layout
    turns <- xor(layout$term %in% 1L, layout$other %in% 1L)[fit$map$pivot]
    turned <- update(fit, start = coef(fit, "slope-intercept") * ifelse(turns, -1, 1))
    expect_equal(coef(turned), coef(fit), tolerance = 1e-4)
    expect_equal(vcov(turned), vcov(update(fit, start = turned, control = idle)), tolerance = 1e-3)
  }
})

test_that("fixed difficulties choose the direction with the higher likelihood", {
  free <- irt(short_answers())
  anchored <- function(b, ...) irt(short_answers(), irt_block("2pl", 1:4, list(b = b)), ...)
  a <- estimates_of(free, "a")
  b <- estimates_of(free, "b")
  expect_equal(estimates_of(expect_silent(anchored(b)), "a"), a, tolerance = 1e-5)
  # The mirror image of the free fit satisfies these constraints, so it is their maximum.
  for (fixed in list(-b, c(-b[1L], NA, NA, NA))) {
    expect_message(fit <- anchored(fixed), class = "ltmrs_reversed_trait")
    expect_equal(estimates_of(fit, "a"), -a, tolerance = 1e-5)
  }
  standard <- list(mean = 0, variance = 1)
  lower <- anchored(c(-b[1L], NA, NA, NA), start = "margins", latent = standard)
  expect_lt(logLik(lower), logLik(free) - 10)
  # With a free mean, one difficulty fits equally well on both sides.
  either <- expect_silent(anchored(c(-b[1L], NA, NA, NA), latent = list(mean = NA)))
  expect_equal(estimates_of(either, "a"), a, tolerance = 1e-4)
})
