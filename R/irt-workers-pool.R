# The conversation with the processes of a cluster. A *pool* is an environment with:
#   cluster     the cluster, from parallel::makeCluster()
#   state       "new"; "ready" once the workers are checked; "busy" from a call until its last reply
#               is read; or "lost" if a worker has failed
#   calls       the number of calls so far
#   stop_file   a path that exists only while the workers should drop their work
#   distant     whether some worker cannot see that path, as on another machine
#
# Every call gets one reply from each worker, and a reply that is left unread would be taken for the
# answer to the cluster's next call. So an interrupt does not end the wait. It asks the workers to
# reply at once, and takes effect when they have.

open_pool <- function(cluster) {
  if (!is.null(cluster)) {
    list2env(list(
      cluster = cluster, state = "new", calls = 0, stop_file = tempfile("stop"), distant = FALSE
    ))
  }
}

# Frees the shard of each worker that is alive.
close_pool <- function(pool) {
  if (is.null(pool) || pool$state == "new") {
    return(invisible())
  }
  on.exit(if (pool$state == "busy") {
    warn("broken_cluster", "An exchange with the workers was cut short. Start a new cluster.")
  })
  request <- list(task = "free_shard")
  if (pool$state == "ready") {
    call_workers(pool, serve_request, rep(list(list(request)), length(pool$cluster)))
  } else if (pool$state == "lost") {
    for (k in seq_along(pool$cluster)) {
      try(parallel::clusterCall(pool$cluster[k], serve_request, request), silent = TRUE)
    }
  }
}

# Calls `fun` on every worker at once, with that worker's list in `arguments`.
call_workers <- function(pool, fun, arguments) {
  pool$calls <- pool$calls + 1
  stamp <- paste(pool$stop_file, pool$calls)
  # Each reply repeats the stamp of its call. A worker needs only base R to evaluate this.
  stamped <- function(arguments, f, stamp) list(stamp, do.call(f, arguments, quote = TRUE))
  environment(stamped) <- baseenv()
  before <- pool$state
  replies <- delay_interrupt(pool, {
    pool$state <- "busy"
    found <- tryCatch(
      parallel::clusterApply(pool$cluster, arguments, stamped, fun, stamp),
      error = function(error) abort_lost(pool, conditionMessage(error))
    )
    pool$state <- before
    found
  })
  current <- function(reply) is.list(reply) && identical(reply[1L], list(stamp))
  if (!all(vapply(replies, current, NA))) {
    pool$state <- "new"
    abort(
      "broken_cluster", "The cluster holds replies to an earlier call that was cut short. Start a ",
      "new cluster."
    )
  }
  lapply(replies, `[[`, 2L)
}

# The value of `code`. A first interrupt tells the workers to stop, and waits for the end of `code`.
# A second one does not wait.
delay_interrupt <- function(pool, code) {
  interrupted <- FALSE
  on.exit(if (interrupted) unlink(pool$stop_file))
  value <- withCallingHandlers(code, interrupt = function(condition) {
    if (!interrupted) {
      interrupted <<- TRUE
      file.create(pool$stop_file, showWarnings = FALSE)
      if (pool$distant) {
        inform(
          "waiting_for_workers", "Workers on other machines must first finish their pass. ",
          "Interrupt again to give up the cluster instead."
        )
      }
      tryInvokeRestart("resume")
    }
  })
  if (interrupted) raise_interrupt()
  value
}

abort_lost <- function(pool, reason) {
  pool$state <- "lost"
  abort(
    "lost_worker", "A worker was lost (", reason, "). It may have been stopped, or have run out ",
    "of memory. Start a new cluster, since the other workers' replies may be left unread."
  )
}

# Checks, before the first task, that every worker has this version of the package.
prepare_pool <- function(pool) {
  if (pool$state == "ready") {
    return(invisible())
  }
  everywhere <- function(fun, ...) {
    unlist(call_workers(pool, fun, rep(list(list(...)), length(pool$cluster))))
  }
  version <- quote(tryCatch(unname(getNamespaceVersion("ltmrs")), error = function(error) "none"))
  found <- everywhere(eval, version, baseenv())
  odd <- which(found != eval(version))
  if (length(odd)) {
    abort(
      "worker", "Every worker needs version ", eval(version), " of ltmrs, but worker ", odd[1L],
      " has ", found[odd[1L]], ". Install it there, or set the worker's .libPaths()."
    )
  }
  pool$distant <- !all(everywhere(dir.exists, dirname(pool$stop_file)))
  pool$state <- "ready"
}

# What each worker returns from the function named `task` (irt-workers-tasks.R), given the arguments
# in `...` and its element of `own`, a list of lists of more. Their conditions are raised here.
ask_workers <- function(pool, task, ..., own = vector("list", length(pool$cluster))) {
  prepare_pool(pool)
  shared <- list(...)
  requests <- lapply(unname(own), function(more) {
    list(
      task = task, arguments = c(shared, more), threads = getOption("ltmrs.threads"),
      stop_file = pool$stop_file
    )
  })
  replies <- call_workers(pool, serve_request, lapply(requests, list))
  for (k in seq_along(replies)) {
    for (found in replies[[k]]$conditions) {
      found$message <- paste0("In shard ", k, ": ", found$message)
      found["call"] <- list(user_call())
      if (inherits(found, "error")) stop(found) else warning(found)
    }
  }
  lapply(replies, `[[`, "value")
}
