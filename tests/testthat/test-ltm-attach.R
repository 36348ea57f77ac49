skip_if(!nzchar(system.file(package = "ltm")), "ltm is not installed")

test_that("startup messages can be suppressed, and other conflicts are still listed", {
  quiet <- in_new_process(quote(suppressPackageStartupMessages({
    library(ltm)
    library(ltmrs)
  })))
  expect_length(quiet$output, 0L)
  shared <- in_new_process(quote({
    suppressMessages(library(ltm))
    assign("grm", identity, globalenv())
    library(ltmrs)
  }))
  expect_match(shared$output, "GlobalEnv", all = FALSE)
})
