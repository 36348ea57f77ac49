# Sets a future plan with two worker processes on this machine until the calling test ends.
local_workers <- function(scope = parent.frame()) {
  testthat::skip_if_not_installed("future.apply")
  before <- future::plan(future::multisession, workers = 2L)
  withr::defer(future::plan(before), scope)
}
