test_that("tidy() and irt_model() undo each other, in both metrics and any order of rows", {
  table <- mixed_table()
  model <- irt_model(table)
  expect_equal(tidy(model)[names(table)], table, ignore_attr = TRUE)
  expect_equal(irt_model(tidy(model, "slope-intercept")), model)
  turned <- coef(irt_model(table[rev(seq_len(nrow(table))), ]))
  expect_equal(turned[names(coef(model))], coef(model))
  expect_equal(coef(model)[c("three.c", "variance.y")], c(three.c = 0.2, variance.y = 1.7))
})

test_that("the table of a fit scores as the fit does", {
  flat <- irt_block("gpcm", "q6", list(a = 0))
  fits <- list(
    irt(concern, "rsm", descending = TRUE), irt(concern, list(irt_block("grm", 1:5), flat))
  )
  for (fit in fits) {
    expect_equal(person_scores(irt_model(tidy(fit)), concern), person_scores(fit))
  }
  fit <- irt(LSAT == 1, "rasch", link = "probit")
  expect_equal(person_scores(irt_model(fit), LSAT), person_scores(fit), ignore_attr = TRUE)
})

test_that("a wide bank needs only its parameters, on either scale", {
  bank <- data.frame(
    Item = c("p", "q", "r", "s"), A = c(1, 0.5, 2, 1), b = c(0, 1, -1, NA), c = c(0, 0.2, 0.1, 0),
    d = c(1, 1, 0.9, NA), b_1 = c(NA, NA, NA, 1), b_2 = c(NA, NA, NA, -1), se_a = 0.1, topic = "x"
  )
  model <- expect_silent(irt_model(bank, "gpcm", codes = 1, scaling = 1.7))
  expect_equal(model$items$model, c("2pl", "3pl", "4pl", "gpcm"))
  found <- predict(model, c(p = 1), conditional = "fixedonly")[1, ]
  steps <- proportions(exp(c(0, -1.7, 0)))
  expected <- c(0.5, 0.2 + 0.8 * plogis(-0.85), 0.1 + 0.8 * plogis(3.4), steps)
  expect_equal(found, setNames(expected, c("p", "q", "r", "s.1", "s.2", "s.3")))
  fit <- ltm(LSAT ~ z1)
  expect_equal(person_scores(irt_model(coef(fit)), LSAT), person_scores(fit))
})

test_that("assumptions are reported", {
  expect_message(rasch <- irt_model(data.frame(b = 0:1)), "rasch", class = "ltmrs_assumed_model")
  expect_equal(unname(coef(rasch)), c(1, 0, 1, 1, 0, 1))
  steps <- data.frame(a = 1, b1 = 0, b2 = 1)
  expect_message(irt_model(steps, codes = 0), "grm", class = "ltmrs_assumed_model")
  expect_message(irt_model(steps, "grm"), class = "ltmrs_assumed_codes")
})

test_that("a bad table gets an error that names the row", {
  table <- mixed_table()
  refused <- function(row, column, value, text, named = row) {
    table[row, column] <- value
    expect_error(irt_model(table), paste0("^Row ", named, " .*", text), class = "ltmrs_bad_table")
  }
  refused(2, "estimate", NA, "no `estimate`")
  refused(2, "estimate", "high", "'high'")
  refused(2, "estimate", Inf, "finite")
  refused(1, "estimate", 1300, "decimal mark")
  refused(5, "estimate", 1.2, "guessing")
  refused(9, "estimate", 0.05, "ceiling")
  refused(12, "estimate", -2, "must rise")
  refused(25, "estimate", 0, "variance")
  refused(4, "parameter", "z", "'z'")
  refused(5, "parameter", "b", "second time")
  refused(5, "parameter", "d", "not a parameter of a \"3pl\"")
  refused(4, "item", NA, "no `item`")
  refused(4, "model", "2pl", "earlier row")
  refused(1:2, "model", "5pl", "5pl", 1)
  refused(15:17, "link", "probit", "probit", 15)
  refused(15:17, "model", "2pl", "several difficulties", 15)
  refused(1:2, "codes", "[0, 1, 2]", "3 codes", 1)
  refused(1:2, "codes", "[1, 1]", "twice", 1)
  refused(2, "codes", "0-1", "not of the form")
  refused(2, "group", "x", "mixes")
  refused(24, "group", NA, "no `group`")
  expect_error(irt_model(table[-3, ]), "^Row 3 .*lacks `a`")
  expect_error(irt_model(table[-11, ]), "^Row 10 .*lacks `b1`")
  expect_error(irt_model(table[-25, ]), "variance in group 'y'")
  expect_error(irt_model(table, scaling = 1.7), "^Row 1 .*probit")
  expect_error(irt_model(data.frame(item = c("p", "p"), a = 1, b = 0)), "^Row 2 .*second time")
  expect_error(irt_model(data.frame(a = 1, b = 0, D = 1.7)), "^Row 1 .*`scaling`")
  expect_error(irt_model(data.frame(id = 7, a = 1, b = 0, d1 = 0.5)), "item '7'.*`d1`")
  expect_error(irt_model(LSAT), "needs the columns")
  expect_error(irt_model(table[0, ]), "no rows")
})

test_that("a later format is refused", {
  expect_equal(irt_model(cbind(mixed_table(), format = 1)), irt_model(mixed_table()))
  expect_error(irt_model(cbind(mixed_table(), format = 2)), class = "ltmrs_later_format")
  expect_error(irt_model(data.frame(format = 2, other = "columns")), class = "ltmrs_later_format")
})

test_that("a model prints one row an item", {
  lines <- capture.output(print(irt_model(data.frame(item = "q", a = 1.5, b = -1)), digits = 1))
  expect_equal(lines, c(
    "Two-parameter logistic model with known parameters: 1 item", "", "    a    b  codes",
    "q 1.5 -1.0 [0, 1]", "", "Trait: mean 0.0, variance 1.0"
  ))
})
