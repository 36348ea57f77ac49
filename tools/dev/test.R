# Runs the Rust tests, then the R tests on the installed package, and counts both in the last line.

rust_tests <- function() {
  output <- suppressWarnings(system2("cargo", stdout = TRUE, c(
    "test --manifest-path src/rust/Cargo.toml --workspace --release --locked",
    "--no-fail-fast"
  )))
  writeLines(output)
  counts <- utils::strcapture(
    "([0-9]+) passed; ([0-9]+) failed", grep("^test result:", output, value = TRUE),
    data.frame(passed = 0L, failed = 0L)
  )
  # A compile error or a crash fails without a count.
  broke <- !is.null(attr(output, "status"))
  c(sum(counts$passed), max(sum(counts$failed), broke))
}

r_tests <- function(filter) {
  Sys.setenv(NOT_CRAN = "true")
  results <- as.data.frame(testthat::test_dir(
    "tests/testthat",
    filter = filter, reporter = "summary", stop_on_failure = FALSE,
    package = "ltmrs", load_package = "installed"
  ))
  failed <- vapply(results$result, function(expectations) {
    any(vapply(expectations, inherits, NA, c("expectation_failure", "expectation_error")))
  }, NA) | results$error
  c(sum(!failed & !results$skipped), sum(failed))
}

filter <- Sys.getenv("FILTER")
counts <- if (nzchar(filter)) r_tests(filter) else rust_tests() + r_tests(NULL)
cat("\n", counts[1], " passed, ", counts[2], " failed\n", sep = "")
quit(status = as.integer(counts[2] > 0))
