# Catching, silencing and expecting errors, warnings and messages.

# The value of `expr`, without the conditions that other tests are about.
hushed <- function(expr) {
  suppressMessages(suppressWarnings(expr))
}

# The class and text of each warning and message that `code` raises.
conditions_of <- function(code) {
  found <- character()
  keep <- function(condition) {
    found <<- c(found, class(condition)[1L], conditionMessage(condition))
    invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  withCallingHandlers(code, warning = keep, message = keep)
  found
}

expect_refusal <- function(code, kind, text = NULL) {
  error <- testthat::expect_error(code, class = paste0("ltmrs_", kind))
  if (!is.null(text)) testthat::expect_match(conditionMessage(error), text, fixed = TRUE)
}

# `code` gives one message, of this `kind` and with this `text`.
expect_only_message <- function(code, kind, text) {
  testthat::expect_silent(
    testthat::expect_message(code, text, fixed = TRUE, class = paste0("ltmrs_", kind))
  )
}
