# Progress and interrupts, seen from outside a child R process.

# Starts R on the expression `code`, for which `endless()` is a fit that would run for hours.
# Returns functions that give its `output` so far and `interrupt` it.
start_child <- function(code, scope = parent.frame()) {
  testthat::skip_on_os("windows")
  testthat::skip_if_not(dir.exists(system.file("Meta", package = "ltmrs")), "not installed")
  setup <- quote({
    cat("process", Sys.getpid(), "\n")
    library(ltmrs)
    options(ltmrs.threads = 1)
    endless <- function(...) {
      control <- irt_control("mvaghermite", 21, "em", gradient_tol = 1e-300, numerical = TRUE, ...)
      irt(exam, "nrm", control = control)
    }
  })
  script <- withr::local_tempfile(lines = c(deparse(setup), deparse(code)), .local_envir = scope)
  log <- withr::local_tempfile(lines = character(), .local_envir = scope)
  withr::local_envvar(R_TESTS = "", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  rscript <- file.path(R.home("bin"), "Rscript")
  system2(rscript, shQuote(script), stdout = log, stderr = log, wait = FALSE)
  output <- function() readLines(log, warn = FALSE)
  process <- as.integer(strsplit(await(output, "^process [0-9]+ "), " ")[[1L]][2L])
  withr::defer(if (!"finished" %in% output()) tools::pskill(process, tools::SIGKILL), scope)
  list(output = output, interrupt = function() tools::pskill(process, tools::SIGINT))
}

# The first line of `output()` that matches `pattern`, once there is one.
await <- function(output, pattern) {
  for (attempt in 1:2400) {
    found <- grep(pattern, output(), value = TRUE)
    if (length(found)) {
      return(found[1L])
    }
    Sys.sleep(0.05)
  }
  stop("The child never wrote '", pattern, "':\n", paste(output(), collapse = "\n"))
}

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

test_that("an interrupt frees the shards and leaves the cluster usable", {
  child <- start_child(quote({
    options(ltmrs.progress = TRUE)
    cluster <- parallel::makePSOCKcluster("localhost", master = "localhost")
    outcome <- tryCatch(endless(workers = cluster), interrupt = function(condition) "interrupted")
    held <- parallel::clusterEvalQ(cluster, length(asNamespace("ltmrs")$worker_state))[[1L]]
    fit <- irt(LSAT, control = irt_control(workers = cluster))
    parallel::stopCluster(cluster)
    cat("\n", outcome, " ", held, " ", round(logLik(fit), 2), "\nfinished\n", sep = "")
  }))
  await(child$output, " s[)]")
  child$interrupt()
  await(child$output, "^finished")
  expect_true("interrupted 0 -2466.65" %in% child$output())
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
