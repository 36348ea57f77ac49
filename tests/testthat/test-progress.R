# Progress and interrupts, seen from outside a child R process.

test_that("a long fit shows progress on request, and an interrupt leaves R usable", {
  child <- start_child(quote({
    options(ltmrs.progress = TRUE)
    outcome <- tryCatch(endless(), interrupt = function(condition) "interrupted")
    cat("\n", outcome, " ", round(logLik(irt(LSAT)), 2), "\nfinished\n", sep = "")
  }))
  expect_match(await(child$output, " s[)]"), "^(Starting|Iteration .*) [(][0-9]+ s[)]")
  child$interrupt()
  await(child$output, "^finished")
  expect_true("interrupted -2466.65" %in% child$output())
})

test_that("progress starts after two seconds, and is off in a script", {
  withr::local_options(ltmrs.progress = NULL)
  expect_identical(progress_wanted(), interactive())
  shown <- function(seconds) {
    paste(capture.output(progress_line()$show("Working", seconds), type = "message"), collapse = "")
  }
  expect_identical(shown(1.9), "")
  expect_match(shown(2.5), "Working (2 s)", fixed = TRUE)
})
