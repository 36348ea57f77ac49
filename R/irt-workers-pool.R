# The conversation with the processes of a cluster.

open_pool <- function(cluster) {
  if (!is.null(cluster)) {
    list2env(list(cluster = cluster, used = FALSE, ready = FALSE, in_transit = FALSE))
  }
}

# Leaves each worker that is alive without its shard, and with no reply unread.
close_pool <- function(pool) {
  if (is.null(pool) || !pool$used) {
    return(invisible())
  }
  if (pool$in_transit) {
    # A worker that has half a message would take the next for its rest, and never answer.
    return(warn("broken_cluster", "A message to the workers was cut short. Start a new cluster."))
  }
  for (k in seq_along(pool$cluster)) {
    tryCatch(error = function(error) NULL, {
      worker <- pool$cluster[k]
      catch_up(worker)
      if (pool$ready) parallel::clusterCall(worker, serve_request, list(task = "free_shard"))
    })
  }
}

# Discards the replies that a failed request left with the one worker of `cluster`. parallel
# exports its generic for receiving only from R 4.4.
catch_up <- function(cluster) {
  mark <- list("ltmrs", Sys.time())
  reply <- parallel::clusterCall(cluster, identity, mark)[[1L]]
  while (!identical(reply, mark)) {
    reply <- utils::getFromNamespace("recvData", "parallel")(cluster[[1L]])$value
  }
}

# The value of `exchange`, an expression that talks to the workers of `pool`. An interrupt waits for
# its end, since half a message would ruin the connection; a second one does not.
over_connections <- function(pool, exchange) {
  interrupted <- FALSE
  put_off <- function(condition) {
    if (!interrupted) {
      interrupted <<- TRUE
      tryInvokeRestart("resume")
    }
  }
  withCallingHandlers(interrupt = put_off, {
    pool$in_transit <- TRUE
    value <- tryCatch(exchange, error = identity)
    pool$in_transit <- FALSE
  })
  if (interrupted) raise_interrupt()
  if (inherits(value, "error")) {
    abort(
      "lost_worker", "A worker was lost (", conditionMessage(value), "). It may have been ",
      "stopped, or have run out of memory. Start a new cluster."
    )
  }
  value
}

prepare_pool <- function(pool) {
  if (pool$ready) {
    return(invisible())
  }
  pool$used <- TRUE
  version <- quote(tryCatch(unname(getNamespaceVersion("ltmrs")), error = function(error) "none"))
  found <- over_connections(pool, {
    lapply(seq_along(pool$cluster), function(k) catch_up(pool$cluster[k]))
    unlist(parallel::clusterCall(pool$cluster, eval, version, baseenv()))
  })
  odd <- which(found != eval(version))
  if (length(odd)) {
    abort(
      "worker", "Every worker needs version ", eval(version), " of ltmrs, but worker ", odd[1L],
      " has ", found[odd[1L]], ". Install it there, or set the worker's .libPaths()."
    )
  }
  pool$ready <- TRUE
}

# What each worker returns from the function named `task` (irt-workers-tasks.R), given the arguments
# in `...` and its element of `own`, a list of lists of more. Their conditions are raised here.
ask_workers <- function(pool, task, ..., own = vector("list", length(pool$cluster))) {
  prepare_pool(pool)
  shared <- list(...)
  requests <- lapply(unname(own), function(more) {
    list(task = task, arguments = c(shared, more), threads = getOption("ltmrs.threads"))
  })
  replies <- over_connections(pool, parallel::clusterApply(pool$cluster, requests, serve_request))
  for (k in seq_along(replies)) {
    for (found in replies[[k]]$conditions) {
      found$message <- paste0("In shard ", k, ": ", found$message)
      found["call"] <- list(user_call())
      if (inherits(found, "error")) stop(found) else warning(found)
    }
  }
  lapply(replies, `[[`, "value")
}
