# The probabilities of the categories of item number `i` at the trait `theta`.
chances <- function(model, i, theta = 0.4) {
  drop(engine_probabilities(model$model, theta, i)[[1]])
}

softmax <- function(x) proportions(exp(x))

test_that("TIMSS's steps are taken from the location, on the 1.7 scale", {
  bank <- data.frame(
    Item = c("p", "q"), `Slope (aj)` = c(0.7, 0.9), `Location (bj)` = c(0.1, 0.5),
    `Guessing (cj)` = c(NA, 0.2), `Step 1 (dj1)` = c(-1, NA), `Step 2 (dj2)` = c(1, NA),
    check.names = FALSE
  )
  model <- expect_silent(irt_model(bank, codes = 0, layout = "timss"))
  expect_equal(chances(model, 1), softmax(cumsum(c(0, 1.7 * 0.7 * (0.4 - 0.1 + c(-1, 1))))))
  expect_equal(chances(model, 2)[2], 0.2 + 0.8 * plogis(1.7 * 0.9 * (0.4 - 0.5)))
  path <- withr::local_tempfile()
  write.csv(bank, path)
  expect_equal(irt_model(path, codes = 0, layout = "timss"), model)
  expect_equal(irt_model(read.csv(path), codes = 0, layout = "timss"), model)
  names(bank) <- c("item", "a", "b", "c", "d1", "d2")
  expect_equal(irt_model(bank, codes = 0, layout = "timss", scaling = 1.7), model)
  expect_equal(coef(irt_model(bank, codes = 0, layout = "timss", scaling = 1))[["p.a"]], 0.7)
  expect_warning(irt_model(cbind(bank[1, ], d3 = 0), codes = 0, layout = "timss"), "exactly 0")
  bank$b[1] <- NA
  expect_error(irt_model(bank, layout = "timss"), "`d1`, but no difficulty")
})

test_that("TAM's beta is a difficulty, to which its steps are added", {
  bank <- data.frame(
    item = c("p", "q"), alpha = c(1.2, 0.6), beta = c(-1, 0.3), tau.Cat1 = c(-0.6, NA),
    tau.Cat2 = c(0.6, NA)
  )
  model <- expect_silent(irt_model(bank, codes = 0, layout = "tam"))
  expect_equal(chances(model, 1), softmax(cumsum(c(0, 1.2 * (0.4 + 1 - c(-0.6, 0.6))))))
  expect_equal(chances(model, 2)[2], plogis(0.6 * (0.4 - 0.3)))
  expect_error(irt_model(bank), "'tau.Cat1' and 'tau.Cat2'.*\"tam\"", class = "ltmrs_bad_table")
})

test_that("mirt's intercepts are read for every family, with a message", {
  bank <- rbind(
    binary = c(1.1, NA, NA, NA, NA, NA, NA, 0.7, 0.1, 0.9),
    graded = c(1.3, NA, NA, NA, NA, 1.5, -0.5, NA, NA, NA),
    credit = c(0.8, 0, 1, 2, 0, 1.4, 0.9, NA, NA, NA),
    nominal = c(0.9, 0.2, 1.5, 2, 0.3, 0.6, -0.2, NA, NA, NA)
  )
  colnames(bank) <- c("a1", "ak0", "ak1", "ak2", "d0", "d1", "d2", "d", "g", "u")
  expect_message(model <- irt_model(bank, codes = 0), "mirt", class = "ltmrs_assumed_layout")
  expect_equal(model$items$model, c("4pl", "grm", "gpcm", "nrm"))
  expect_equal(chances(model, 1)[2], 0.1 + 0.8 * plogis(1.1 * 0.4 + 0.7))
  expect_equal(chances(model, 2), -diff(c(1, plogis(1.3 * 0.4 + c(1.5, -0.5)), 0)))
  expect_equal(chances(model, 3), softmax(0.8 * 0.4 * 0:2 + c(0, 1.4, 0.9)))
  expect_equal(chances(model, 4), softmax(0.9 * 0.4 * c(0.2, 1.5, 2) + c(0.3, 0.6, -0.2)))
  path <- withr::local_tempfile()
  write.csv(bank, path)
  expect_equal(expect_silent(irt_model(path, codes = 0, layout = "mirt")), model)
  expect_error(irt_model(bank, "grm", layout = "mirt"), "'credit'.*\"gpcm\" item")

  two <- irt_model(cbind(bank, a2 = 0.5), codes = 0, layout = "mirt")
  expect_equal(chances(two, 1, cbind(0.4, 1))[2], 0.1 + 0.8 * plogis(1.1 * 0.4 + 0.5 + 0.7))
  expected <- softmax((0.9 * 0.4 + 0.5) * c(0.2, 1.5, 2) + c(0.3, 0.6, -0.2))
  expect_equal(chances(two, 4, cbind(0.4, 1)), expected)
})

test_that("an intercept that could be a ceiling or a difficulty is never guessed in silence", {
  expect_message(model <- irt_model(data.frame(a1 = 2, d = 0.5)), class = "ltmrs_assumed_layout")
  expect_equal(coef(model)[[2]], -0.25)
  expect_error(irt_model(data.frame(a = 2, d = 0.5)), "`d` and no `b`", class = "ltmrs_bad_table")
})

test_that("a PROMIS bank is graded, unless it says otherwise", {
  bank <- data.frame(item_id = c("p", "q"), a = 3, cb1 = 0.2, cb2 = c(0.9, 1), NCAT = 3)
  expect_message(model <- irt_model(bank, codes = 1), "PROMIS", class = "ltmrs_assumed_layout")
  expect_equal(chances(model, 1), -diff(c(1, plogis(3 * (0.4 - c(0.2, 0.9))), 0)))
  bank$item_model <- c("GR", "GPC")
  expect_equal(irt_model(bank, codes = 1, layout = "promis")$items$model, c("grm", "gpcm"))
})

test_that("the headings of ltm's partial credit items give their model away", {
  fit <- gpcm(attitudes[1:4])
  model <- expect_silent(irt_model(coef(fit), codes = min(attitudes[1:4], na.rm = TRUE)))
  expect_equal(model$model$values, as_irt(fit, vce = "none")$model$values, tolerance = 1e-3)
})

test_that("anchors and starting values read other layouts", {
  bank <- data.frame(item = colnames(LSAT), alpha = 0.8, beta = -(5:1) / 2)
  path <- withr::local_tempfile()
  write.csv(bank, path)
  fit <- irt(LSAT, irt_anchors(path, layout = "tam"), latent = list(mean = NA, variance = NA))
  expect_equal(tidy(fit)$estimate[1:10], c(rbind(0.8, bank$beta)))
  start <- cbind(a1 = 2, d = setNames(1:5, colnames(LSAT)))
  idle <- irt_control(technique = "none")
  expect_message(fit <- irt(LSAT, start = start, control = idle, vce = "none"), "mirt")
  expect_equal(unname(coef(fit)), c(rbind(2, -(1:5) / 2)))
})
