bank <- data.frame(item = c("p", "q"), a = c(0.7, 0.9), b = c(0.1, 0.5))

test_that("`columns` names the user's headings, in a file or a data frame", {
  lines <- c("Form B", "CO ITEM;NU_A;NU_B;a;weight", "p;0,7;0,1;9;1,5", "q;0,9;0,5;9;2,5")
  path <- withr::local_tempfile(lines = lines)
  columns <- c(item = "CO ITEM", a = "NU_A", b = "NU_B", ignore = "weight")
  expect_equal(expect_silent(irt_model(path, columns = columns)), irt_model(bank))
  expect_equal(irt_model(read.csv2(path, skip = 1), columns = columns), irt_model(bank))
  expect_error(irt_model(path, columns = c(columns, c = "NU_C")), "'NU_C', but the table has")
  long <- setNames(tidy(irt_model(bank))[c("item", "parameter", "estimate")], c("i", "p", "x"))
  columns <- c(item = "i", parameter = "p", estimate = "x")
  expect_equal(irt_model(long, columns = columns), irt_model(bank))
})

test_that("`layout` and `columns` are checked", {
  for (columns in list("a", c(z = "a"), c(a = "a", b = "a"), c(a = "a", slope = "b"), c(a = 2))) {
    expect_error(irt_model(bank, columns = columns), "`columns`", class = "ltmrs_bad_argument")
  }
  expect_error(irt_model(bank, layout = "bilog"), "`layout`", class = "ltmrs_bad_argument")
  expect_error(irt_model(irt_model(bank), layout = "tam"), "describe a table")
  expect_error(irt_model(bank, layot = "tam"), "Did you mean `layout`")
})

test_that("a column that may be a parameter is never dropped in silence", {
  for (name in c("lower", "pseudo_guessing", "NU_PARAM_C", "tau", "cb1", "value", "p_guess")) {
    expect_warning(irt_model(replace(bank, name, 0.2)), name, class = "ltmrs_unread_column")
  }
  expect_warning(irt_model(cbind(bank, chance = c("0,2", "-"))), "chance")
  expect_warning(irt_model(cbind(tidy(irt_model(bank)), scaling = 1.7)), "scaling")
  for (name in c("step1", "Step 2", "tau_1", "delta1")) {
    expect_error(irt_model(replace(bank, name, 1), "gpcm"), name, class = "ltmrs_bad_table")
  }
  expect_silent(irt_model(cbind(bank, se_a = 0.1, b.SE = 0.2, infit = 1.1, n = 900, year = 2019)))
})

test_that("the meaning taken for an ambiguous heading is said, until it is confirmed", {
  tam <- setNames(bank, c("item", "alpha", "beta"))
  expect_message(model <- irt_model(tam), "intercept", class = "ltmrs_ambiguous_heading")
  expect_equal(coef(model)[["p.b"]], -0.1 / 0.7)
  expect_equal(expect_silent(irt_model(tam, layout = "ltmrs")), model)
  expect_equal(expect_silent(irt_model(tam, columns = c(b = "beta"))), irt_model(bank))
  expect_silent(irt_model(tidy(model, "slope-intercept")))
  expect_message(irt_model(cbind(bank, group = c("algebra", "geometry"))), "group of persons")
})

test_that("a refusal names the heading that is in the way", {
  refused <- function(table, text) expect_error(irt_model(table), text, class = "ltmrs_bad_table")
  refused(setNames(bank, c("item", "a", "NU_B")), "'NU_B'.*`columns")
  refused(cbind(bank, threshold = 1), "`threshold` a second time, since `b`")
  refused(data.frame(item = "p", disc = 1.5, b = 0, model = "2pl"), "lacks `a`.*'disc'")
  refused(withr::local_tempfile(lines = c("CO,NU_A,NU_B", "p,1,0")), "NU_B")
})

test_that("an item or a group called NA survives its own table", {
  answers <- setNames(as.data.frame(LSAT), c("NA", "q2", "q3", "q4", "q5"))
  fit <- irt(answers, group = rep(c("EU", "NA"), 500))
  model <- irt_model(fit)
  expect_equal(coef(model)[names(coef(fit))], coef(fit))
  path <- withr::local_tempfile()
  for (na in c("NA", "")) {
    write.csv(tidy(fit), path, na = na)
    expect_equal(expect_silent(irt_model(path)), model)
  }
  write.csv(tidy(irt(answers)), path)
  expect_message(read <- irt_model(read.csv(path)), class = "ltmrs_assumed_name")
  expect_equal(read, irt_model(path))
  bank$item[1] <- "NA"
  write.csv(bank, path, quote = FALSE)
  expect_equal(irt_model(path)$codebook$items, c("NA", "q"))
  expect_equal(irt_model(bank)$codebook$items, c("NA", "q"))
})

test_that("spaces split neither items nor groups, and long identifiers stay exact", {
  spaced <- data.frame(
    item = c("q\u00a01", "q  1 ", "q 2", "q 2"), a = 1, b = 1:4,
    group = c("New York", "Ohio\u00a0", "New\u00a0York", " Ohio")
  )
  model <- irt_model(spaced)
  expect_equal(model$groups, c("New York", "Ohio"))
  expect_length(model$codebook$items, 2)
  bank$item <- 1234567890123450 + 1:2
  expect_equal(irt_model(bank)$codebook$items, c("1234567890123451", "1234567890123452"))
})
