# Runs the replicates of bootstraps, jackknives and Monte Carlo tests, here or on the workers of a
# future plan. Replicate i has its own random stream, so its draws do not depend on where it runs.

# A list of the values of `replicate(i, ...)` for i from 1 to `count`, with NULL where that was an
# error. `label` (string) names the replicates in messages: "bootstrap samples". `replicate` and
# `...` may be sent to another process, so they must hold no engine_data(). A closure takes its
# whole environment along; a function of the package with its data in `...` takes only those. Pass
# a user's function in `...`, so that the global objects it needs are sent too. The user's
# generator advances by one draw.
run_replicates <- function(count, replicate, label, ...) {
  job <- list(replicate = replicate, arguments = list(...))
  seed <- sample.int(.Machine$integer.max, 1L)
  state <- random_state()
  on.exit(set_random_state(state))
  streams <- random_streams(count, seed)
  workers <- future_workers()
  line <- progress_line()
  on.exit(line$clear(), add = TRUE)
  watched <- progress_wanted()
  # Workers report only between batches, and a batch has a cost, so there are ten at most.
  size <- if (!watched) count else if (workers > 0L) max(workers, ceiling(count / 10)) else 1L
  started <- proc.time()[["elapsed"]]
  outcomes <- vector("list", count)
  for (batch in split(seq_len(count), (seq_len(count) - 1L) %/% size)) {
    outcomes[batch] <- run_batch(batch, streams[batch], job, workers > 0L)
    if (watched) {
      line$show(paste(max(batch), "of", count, label), proc.time()[["elapsed"]] - started)
    }
  }
  report_failures(unlist(lapply(outcomes, `[[`, "failure")), count, label)
  lapply(outcomes, `[[`, "value")
}

random_state <- function() {
  globalenv()[[".Random.seed"]]
}

# The state names its own kind of generator, which RNGkind() makes R read at once.
set_random_state <- function(state) {
  home <- globalenv()
  home[[".Random.seed"]] <- state
  invisible(RNGkind())
}

# `count` states of L'Ecuyer's generator, 2^127 draws apart. The caller restores the user's state.
random_streams <- function(count, seed) {
  set.seed(seed, kind = "L'Ecuyer-CMRG", normal.kind = "Inversion", sample.kind = "Rejection")
  stream <- random_state()
  streams <- vector("list", count)
  for (i in seq_len(count)) {
    streams[[i]] <- stream <- parallel::nextRNGStream(stream)
  }
  streams
}

# The number of workers in the user's future plan; 0 if replicates are to run in this process.
future_workers <- function() {
  planned <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  if (planned && requireNamespace("future.apply", quietly = TRUE)) future::nbrOfWorkers() else 0L
}

run_batch <- function(batch, streams, job, on_workers) {
  if (!on_workers) {
    return(Map(function(i, stream) {
      set_random_state(stream)
      attempt_replicate(i, job, getOption("ltmrs.threads"))
    }, batch, streams))
  }
  needs <- lapply(unname(Filter(is.function, job$arguments)), function(f) {
    future::getGlobalsAndPackages(f, envir = if (is.primitive(f)) baseenv() else environment(f))
  })
  future.apply::future_lapply(
    batch, attempt_replicate, job = job, threads = 1L, future.seed = streams,
    future.globals = Reduce(c, lapply(needs, function(x) unclass(x$globals)), list()),
    future.packages = unlist(lapply(needs, `[[`, "packages"))
  )
}

# A list with the replicate's `value`, or with the text of its `failure`.
attempt_replicate <- function(i, job, threads) {
  before <- options(ltmrs.threads = threads, ltmrs.progress = FALSE)
  on.exit(options(before))
  tryCatch(
    list(value = do.call(job$replicate, c(list(i), job$arguments), quote = TRUE)),
    error = function(e) list(failure = conditionMessage(e))
  )
}

report_failures <- function(reasons, count, label) {
  if (length(reasons) == 0L) {
    return(invisible())
  }
  first <- paste("The first reason:", reasons[1L])
  if (length(reasons) == count) {
    abort("failed_replicates", "All ", count, " ", label, " failed. ", first)
  }
  warn(
    "failed_replicates", length(reasons), " of ", count, " ", label, " failed, and the result ",
    "rests on the other ", count - length(reasons), ". ", first
  )
}

# `count` results of `draw()`, with `seed` (NULL or a number) treated as stats::simulate() asks.
seeded_samples <- function(count, seed, draw) {
  if (is.null(random_state())) runif(1L)
  origin <- state <- random_state()
  if (!is.null(seed)) {
    on.exit(set_random_state(state))
    set_user_seed(seed)
    origin <- structure(seed, kind = as.list(RNGkind()))
  }
  structure(lapply(seq_len(count), function(i) draw()), seed = origin)
}

set_user_seed <- function(seed) {
  set.seed(check_number(seed, -.Machine$integer.max, .Machine$integer.max))
}
