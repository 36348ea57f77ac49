test_that("labels turn general models into their special cases", {
  tied <- function(data, model) irt(data, irt_block(model, 1:4, list(a = "s")))
  expect_same_fit(tied(short_answers(), "2pl"), irt(short_answers(), "1pl"))
  expect_same_fit(tied(likert_items(), "gpcm"), irt(likert_items(), "pcm"))
  expect_same_fit(irt(LSAT, irt_block("3pl", 1:5, list(c = 0))), irt(LSAT))
  expect_same_fit(irt(exam, irt_block("4pl", 1:8, list(c = "g", d = 1))), irt(exam[1:8], "3pl"))
  across <- irt(
    exam, list(irt_block("2pl", 9:12, list(a = "s")), irt_block("grm", 13, list(a = "s")))
  )
  expect_length(unique(estimates_of(across, "a")), 1L)
})

test_that("a fixed difficulty with a free slope gives the constrained maximum", {
  block <- irt_block("2pl", 1:4, list(b = c(NA, 0.4, NA, NA)))
  expect_warning(fit <- irt(short_answers(), block), class = "ltmrs_fixed_trait")
  expect_equal(estimates_of(fit, "b")[2L], 0.4)
  expect_true(is.na(tidy(fit)$std.error[4L]))
  loglik <- function(x) {
    table <- tidy(fit)
    table$estimate[c(1:3, 5:8)] <- x
    sum(table_loglik(table, short_answers()))
  }
  expect_lt(max(abs(differences_of(loglik, coef(fit)))), 0.01)
  expect_lt(abs(logLik(fit) - loglik(coef(fit))), 0.005)
})

test_that("fixing beta at its estimate changes nothing, in every form of beta", {
  for (model in c("grm", "gpcm", "nrm")) {
    free <- irt(likert_items(), model)
    beta <- estimates_of(free, "beta3", "slope-intercept")
    fixed <- irt(likert_items(), irt_block(model, 1:4, list(beta3 = beta)))
    expect_equal(tidy(fixed)$estimate, tidy(free)$estimate, tolerance = 1e-5)
    expect_length(coef(fixed), length(coef(free)) - 4L)
  }
  equal <- irt(likert_items(), irt_block("gpcm", 1:4, list(beta2 = "k")))
  expect_equal(sd(estimates_of(equal, "beta2", "slope-intercept")), 0)
})

test_that("difficulties can be equated if their slopes are equal or fixed", {
  equated <- function(...) {
    irt(short_answers(), irt_block("2pl", 1:4, list(b = c(NA, "k", "k", NA), ...)))
  }
  expect_equal(diff(estimates_of(equated(a = "s"), "b")[2:3]), 0)
  expect_equal(diff(estimates_of(equated(a = c(NA, 0.8, 1.7, NA)), "b")[2:3]), 0)
  expect_refusal(equated(), "nonlinear_constraint", "`b` of item 'short2' and `b` of item 'short3'")
})

test_that("anchors carry the scale to the other items and the trait", {
  free <- irt(likert_items())
  table <- tidy(free)
  # On the scale 2 + 3 theta, slopes are a third and difficulties move like the trait.
  moved <- ifelse(table$parameter == "a", table$estimate / 3, 2 + 3 * table$estimate)[1:20]
  anchor <- irt_block("grm", "q1", as.list(setNames(moved[1:5], table$parameter[1:5])))
  fit <- irt(
    likert_items(), list(anchor, irt_block("grm", 2:4)), latent = list(mean = NA, variance = NA)
  )
  expect_equal(tidy(fit)$estimate, c(moved, 2, 9), tolerance = 1e-5)

  places <- irt_block("grm", paste0("q", 1:4), list(b1 = c(q1 = moved[2L]), b4 = c(q1 = moved[5L])))
  fit <- irt(likert_items(), places, latent = list(mean = NA, variance = NA))
  expect_equal(tidy(fit)$estimate, c(moved, 2, 9), tolerance = 1e-5)
})

test_that("a reporting scale far from the standard one gives the same fit", {
  usual <- irt(short_answers(), group = examinees$group)
  x <- coef(usual)
  moved <- c(500 + 100 * x[["mean.focal"]], 1e4 * x[["variance.focal"]])
  latent <- list(mean = c(500, NA), variance = c(1e4, NA))
  fit <- expect_silent(update(usual, latent = latent))
  expect_equal(unname(tail(coef(fit), 2L)), moved, tolerance = 1e-4)
  anchors <- list(a = c(short1 = x[[1L]] / 100), b = c(short1 = 500 + 100 * x[[2L]]))
  block <- irt_block("2pl", names(short_answers()), anchors)
  fit <- expect_silent(update(usual, model = block, latent = list(mean = NA, variance = NA)))
  expect_equal(unname(tail(coef(fit), 4L)), c(500, 1e4, moved), tolerance = 1e-4)
})

test_that("a model with no free parameter is evaluated", {
  block <- irt_block("2pl", 1:5, list(a = 1, b = -2))
  expect_warning(fit <- irt(LSAT, block, vce = "robust"), class = "ltmrs_fixed_trait")
  expect_length(coef(fit), 0L)
  expect_identical(dim(vcov(fit)), c(0L, 0L))
  expect_equal(c(logLik(fit)), sum(table_loglik(tidy(fit), LSAT)), tolerance = 1e-7)
})

test_that("contradictions are refused by name", {
  refuse <- function(model, constraints, text, kind = "contradiction", data = short_answers()) {
    expect_refusal(irt(data, irt_block(model, 1:4, constraints)), kind, text)
  }
  refuse("1pl", list(a = c(1, NA, 2, NA)), "`a` of item 'short3'")
  refuse("rasch", list(a = c(NA, 2, NA, NA)), "`a` of item 'short2'")
  refuse("2pl", list(a = 1, b = 1, beta = 1), "`b` of item 'short1'")
  refuse("2pl", list(a = 0, b = 1), "`b` of item 'short1'")
  refuse("2pl", list(a = "s", b = "s"), "different kinds")
  refuse("4pl", list(c = 0.6, d = 0.5), "below its ceiling")
  refuse("rsm", list(b1 = 1:4, b2 = 5), "`b1` of item 'q1'", data = likert_items())
  refuse("grm", list(a = 1, b1 = 1, b3 = 0), "strict order", data = likert_items())
  refuse("grm", list(b1 = "k", b2 = "k", a = 1), "strict order", data = likert_items())
  refuse("grm", list(b5 = 1), "too few categories", "bad_argument", likert_items())
})
