# Does each call give and print what it does in ltm, for the same seed? ltm is asked in another
# process, because loading it would replace our methods with its own.
expect_as_in_ltm <- function(...) {
  testthat::skip_if(!nzchar(system.file(package = "ltm")), "ltm is not installed")
  calls <- as.list(substitute(list(...)))[-1L]
  scope <- parent.frame()
  inputs <- mget(all.vars(substitute(list(...))), scope, inherits = TRUE)
  run <- function(call, inputs, scope) {
    set.seed(1)
    value <- suppressWarnings(eval(call, inputs, scope))
    list(value = value, printed = utils::capture.output(print(value)))
  }
  environment(run) <- baseenv()
  file <- withr::local_tempfile()
  saveRDS(list(run, calls, inputs), file)
  script <- withr::local_tempfile(lines = c(
    "suppressMessages(library(ltm)); file <- commandArgs(TRUE); job <- readRDS(file)",
    "saveRDS(lapply(job[[2]], job[[1]], job[[3]], globalenv()), file)"
  ))
  system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, file)), env = "R_TESTS=")
  theirs <- readRDS(file)
  for (i in seq_along(calls)) {
    ours <- run(calls[[i]], inputs, scope)
    if (is.list(ours$value)) {
      ours$value[setdiff(names(ours$value), names(theirs[[i]]$value))] <- NULL
    }
    testthat::expect_equal(ours, theirs[[i]], label = deparse1(calls[[i]]))
  }
}
