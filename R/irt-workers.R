# A fit whose persons are divided among the processes of a cluster. A *pool* is an environment with
# the `cluster`, the `serial` number of its last request, and any `failure` inside a callback.

check_workers <- function(workers) {
  if (!is.null(workers) && !(inherits(workers, "cluster") && length(workers) > 0L)) {
    abort_argument("workers", "NULL or a cluster from parallel::makeCluster()", workers)
  }
  workers
}

# `call` without the connections of a cluster, which do.call() puts there.
without_workers <- function(call) {
  if (is.list(call$control)) call$control$workers <- NULL
  call
}

# The engine's data for `sample`: in this process or, given a `pool`, in its workers.
estimation_data <- function(object, sample, pool) {
  fit_data(object, sample)
}

open_pool <- function(cluster) {
  if (!is.null(cluster)) abort("bad_argument", "`workers` is not available.")
}

close_pool <- function(pool) {
  invisible()
}
