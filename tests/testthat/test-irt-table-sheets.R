model <- irt_model(mixed_table())
table <- tidy(model)

text_file <- function(lines, encoding = "UTF-8", end = "\n") {
  path <- withr::local_tempfile(.local_envir = parent.frame())
  text <- enc2utf8(paste0(lines, end, collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], path)
  path
}

test_that("a table survives CSV files, however they are read", {
  path <- withr::local_tempfile()
  write.csv(table, path)
  expect_equal(irt_model(path), model)
  expect_equal(irt_model(read.csv(path, stringsAsFactors = TRUE)), model)
  expect_equal(irt_model(read.csv(path, colClasses = "character", na.strings = NULL)), model)
  expect_equal(irt_model(read.csv(path, header = FALSE)), model)
  write.csv2(table, path, row.names = FALSE, na = "")
  expect_equal(irt_model(path), model)
  expect_equal(irt_model(read.csv2(path)), model)
  expect_equal(irt_model(read.csv(path, sep = ";")), model)
})

test_that("a file may have a title, gaps, a byte-order mark and any usual separator", {
  expected <- c(X007.a = 1.25, X007.b = -0.5, mean = 0, variance = 1)
  lines <- c(
    "\ufeffBank; form A", "", " ITEM ;Slope; b;note", "007;1,250;\u22120,5;\"a", "b\"", ";;;"
  )
  expect_equal(coef(irt_model(text_file(lines, end = "\r\n"))), expected)
  expect_equal(coef(irt_model(text_file(gsub(";", "\t", lines), "UTF-16LE"))), expected)
  expect_equal(coef(irt_model(text_file(c("item  a     b", "007   1.25  -.5")))), expected)
  marked <- data.frame(X.U.FEFF.item = "007", parameter = c("a", "b"), estimate = c(1.25, -0.5))
  expect_equal(coef(irt_model(marked)), expected)
})

test_that("names and answers stay text", {
  odd <- data.frame(
    item = c("NA", "NA", "100% \\d", "100% \\d", NA, NA), estimate = c(1, 0, 2, 1, 0, 1),
    parameter = c("a", "b", "a", "b", "mean", "variance"), codes = format_codes(c("\"no\"", "a, b"))
  )
  codebook <- irt_model(odd)$codebook
  expect_equal(codebook$items, c("NA", "100% \\d"))
  expect_equal(codebook$values[[1]], c("\"no\"", "a, b"))
})

test_that("pasted, summary and wrongly decoded rows are noticed", {
  pasted <- data.frame(item = c("q\u00a01", "q 1"), parameter = c("a", "b"), estimate = 1)
  expect_equal(irt_model(pasted)$codebook$items, "q 1")
  bank <- data.frame(item = c("q", "Mean"), a = 1, b = 0)
  expect_warning(irt_model(bank), class = "ltmrs_summary_row")
  bank$item[2] <- `Encoding<-`("caf\xe9", "UTF-8")
  expect_error(irt_model(bank), "Row 2 .*fileEncoding")
})

test_that("a column that only its number keeps from being a parameter is named", {
  bank <- data.frame(item = "q", a = 1, b1 = 0, b2 = 1, year2019 = 5, model = "grm")
  bank$codes <- "[1, 2, 3]"
  plain <- expect_silent(irt_model(bank))
  for (name in c("b0", "b03", "b101", "b300", "Threshold_0")) {
    expect_warning(read <- irt_model(replace(bank, name, 2)), name, class = "ltmrs_unread_column")
    expect_equal(coef(read), coef(plain))
  }
})

test_that("a table survives a workbook", {
  skip_if_not_installed("openxlsx")
  path <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(table, path)
  expect_equal(irt_model(openxlsx::read.xlsx(path)), model)
})

test_that("a file that cannot be read says why", {
  refused <- function(lines, text, ...) {
    expect_error(irt_model(text_file(lines, ...)), text, class = "ltmrs_bad_table")
  }
  refused(c("item,a,b", "p,1,0", "q,1,2,0,5"), "Line 3 .*more cells")
  refused(c("item,a,b", "\"p,1,0", "q,1,2"), "Line 2 .*quotation")
  refused(c("Title", "item,a,b", "", "q,1,x"), "Line 4 .*'x'")
  refused(c("item,a,b", "caf\u00e9,1,0"), "fileEncoding", "latin1")
  refused("item,a,b", "no rows")
  refused("", "no header")
  refused("PK\003\004", "workbook")
  expect_error(irt_model(tempfile()), "no file")
})
