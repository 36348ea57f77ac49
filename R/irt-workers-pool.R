# The conversation with the processes of a cluster. A *pool* is an environment with the `cluster`,
# whether its workers are `ready` and were `used`, whether a message is `in_transit`, and whether
# interrupts are being put off (`guarded`).
#
# Every call gets one reply, which must be read before the cluster is of use to anyone else. So an
# interrupt may end the wait for a reply at any time, but never a message. close_pool() then calls
# each worker again, which makes it drop its work (irt-workers-tasks.R), and reads what is left.
# clusterApply() cannot serve, because it does not say whether it is sending, waiting or reading.

open_pool <- function(cluster) {
  if (!is.null(cluster)) {
    list2env(list(
      cluster = cluster, used = FALSE, ready = FALSE, in_transit = FALSE, guarded = FALSE
    ))
  }
}

# Leaves each worker that is alive without its shard, and with no reply unread.
close_pool <- function(pool) {
  if (is.null(pool) || !pool$used) {
    return(invisible())
  }
  settled <- FALSE
  on.exit(if (!settled) {
    warn("broken_cluster", "An exchange with the workers was cut short. Start a new cluster.")
  })
  # A worker that has half a message would take the next for its rest, and never answer.
  if (!pool$in_transit) {
    uninterrupted(pool, {
      release_workers(pool)
      settled <- TRUE
    })
  }
}

release_workers <- function(pool) {
  alive <- seq_along(pool$cluster)
  with_living <- function(step) {
    for (k in alive) {
      tryCatch(step(k), ltmrs_lost_worker = function(error) alive <<- setdiff(alive, k))
    }
  }
  catch_up(pool, with_living)
  if (pool$ready) {
    with_living(function(k) send_call(pool, k, serve_request, list(list(task = "free_shard"))))
    with_living(function(k) receive_reply(pool, k))
  }
}

# Discards the replies to earlier calls. `for_each(step)` calls `step` with the workers' numbers.
catch_up <- function(pool, for_each = function(step) lapply(seq_along(pool$cluster), step)) {
  mark <- list("ltmrs", Sys.time())
  for_each(function(k) send_call(pool, k, identity, list(mark)))
  for_each(function(k) repeat if (identical(receive_reply(pool, k), mark)) break)
}

# Calls `fun` on every worker at once, with that worker's list in `arguments`.
call_workers <- function(pool, fun, arguments) {
  workers <- seq_along(pool$cluster)
  for (k in workers) send_call(pool, k, fun, arguments[[k]])
  lapply(workers, function(k) {
    reply <- receive_reply(pool, k)
    if (inherits(reply, "try-error")) abort_lost(reply)
    reply
  })
}

# parallel does not export the two halves of a call.
send_call <- function(pool, k, fun, arguments) {
  transfer(pool, utils::getFromNamespace("sendCall", "parallel")(pool$cluster[[k]], fun, arguments))
}

receive_reply <- function(pool, k) {
  node <- pool$cluster[[k]]
  tryCatch(await_socket(node_socket(node)), error = function(e) abort_lost(conditionMessage(e)))
  transfer(pool, utils::getFromNamespace("recvResult", "parallel")(node))
}

# The connection of a node of a cluster, or NULL if it is not a socket.
node_socket <- function(node) {
  if (is.list(node) && inherits(node[["con"]], "sockconn")) node[["con"]]
}

# Returns when there is something to read. The waits are short, so that any front end can interrupt.
await_socket <- function(socket) {
  if (is.null(socket)) {
    return(invisible())
  }
  began <- proc.time()[["elapsed"]]
  while (!socketSelect(list(socket), timeout = 0.2)) {
    if (proc.time()[["elapsed"]] - began > socketTimeout(socket)) stop("no reply in time")
  }
}

# The value of `message`, an expression that sends or reads one.
transfer <- function(pool, message) {
  uninterrupted(pool, {
    pool$in_transit <- TRUE
    found <- tryCatch(list(value = message), error = identity)
    pool$in_transit <- FALSE
  })
  if (inherits(found, "error")) abort_lost(conditionMessage(found))
  found$value
}

# Runs `code`. An interrupt waits for its end, or for that of the outermost such call; a second one
# does not.
uninterrupted <- function(pool, code) {
  if (pool$guarded) {
    return(code)
  }
  pool$guarded <- TRUE
  on.exit(pool$guarded <- FALSE)
  interrupted <- FALSE
  withCallingHandlers(code, interrupt = function(condition) {
    if (!interrupted) {
      interrupted <<- TRUE
      tryInvokeRestart("resume")
    }
  })
  if (interrupted) raise_interrupt()
}

abort_lost <- function(reason) {
  abort(
    "lost_worker", "A worker was lost (", reason, "). It may have been stopped, or have run out ",
    "of memory. Start a new cluster."
  )
}

prepare_pool <- function(pool) {
  if (pool$ready) {
    return(invisible())
  }
  pool$used <- TRUE
  catch_up(pool)
  version <- quote(tryCatch(unname(getNamespaceVersion("ltmrs")), error = function(error) "none"))
  asked <- rep(list(list(version, baseenv())), length(pool$cluster))
  found <- unlist(call_workers(pool, eval, asked))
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
