#' Fit a model on several processes or machines
#'
#' With `irt_control(workers = cl)`, [irt()] divides the persons among the workers of a cluster from
#' [parallel::makeCluster()]. Each keeps its *shard* of persons, and in every step only sums travel.
#' The estimates are those of a fit in one process, to within the stopping rule. One process already
#' uses all the cores of its machine, so workers pay when there are several machines, or when the
#' data are too large for one.
#'
#' @section Data that the calling process holds:
#' Give `data` as usual. It is read here and each worker is sent a share, at one byte an answer. All
#' arguments work, and the fit is an ordinary one. Cluster, survey and replicate variances are
#' computed in the calling process.
#'
#' @section Data that the workers load:
#' Give as `data` a function of two arguments, the shard's number and the number of shards. Each
#' worker calls it once, and it must return a matrix, a data frame or an [irt_long()]. No process
#' then holds all the answers.
#'
#' * The function travels with its own environment but not with the global one. Use
#'   [parallel::clusterExport()] for global variables, and write `ltmrs::irt_long()`.
#' * Each person must be in one shard only, which is not checked.
#' * Tables must have the same columns. Long shards may have different items. A shard may lack
#'   categories or groups, or be empty: the codebook is made from the tallies of all.
#' * `group` and `weights` must be names of columns.
#' * `vce` may be `"oim"`, `"robust"`, `"itemwise"` or `"none"`. There is no `cluster`, `design` or
#'   `subset`; leave rows out in the function.
#' * The fit holds no answers. Its estimates, curves and likelihood are all there, and
#'   [person_scores()] takes `newdata`. Whatever needs the fitted answers stops with an error of
#'   class `ltmrs_no_data`.
#'
#' @section The cluster:
#' Every worker needs the same version of ltmrs. It uses the `threads` of [irt_control()] or this
#' process's `options(ltmrs.threads)`, and otherwise its own setting; use one thread for each of
#' several workers on one machine.
#'
#' The fit keeps no connection. The workers free their shards when `irt()` ends, also by an error or
#' an interrupt, and the cluster can then be used again. A worker that dies gives an error of class
#' `ltmrs_lost_worker`. A machine that falls silent does so after the `timeout` of `makeCluster()`.
#' The whole cluster must then be replaced.
#'
#' The package is tested with socket (`"PSOCK"`) workers on one machine. Clusters across machines
#' have not been run.
#'
#' @section Interrupts:
#' Ctrl-C or Esc stops the workers on this machine in the middle of a pass over their persons, and
#' `irt()` returns within a second. It takes longer in three cases, because a reply that is left
#' unread would be taken for the answer to the cluster's next call:
#'
#' * A function given as `data` runs to its end.
#' * A message that is on its way, such as a large shard, is completed.
#' * Workers that cannot see this process's [tempdir()], as on other machines, finish their pass. A
#'   message says so.
#'
#' A second interrupt ends that wait. A warning of class `ltmrs_broken_cluster` then says that the
#' cluster must be replaced. `irt()` refuses, with an error of that class, a cluster that still
#' holds replies to an earlier call.
#'
#' @seealso [irt()], [irt_control()], [irt_long()]
#' @examples
#' \donttest{
#' cl <- parallel::makeCluster(2)
#' control <- irt_control(workers = cl, threads = 1)
#' coef(irt(LSAT, control = control))
#'
#' # In practice each worker would read its own file.
#' load_shard <- function(shard, shards) ltmrs::LSAT[seq(shard, 1000, by = shards), ]
#' coef(irt(load_shard, control = control))
#' parallel::stopCluster(cl)
#' }
#' @name ltmrs-workers
NULL

# A fit whose persons are divided among the workers of a pool (irt-workers-pool.R).

# Stops if irt() cannot read `data`, given the `workers` of its control.
check_data <- function(data, workers) {
  if (!is.function(data)) {
    check_source(data, "data")
  } else if (is.null(workers)) {
    abort(
      "bad_argument", "`data` must be a matrix or a data frame. A function that loads shards ",
      "needs `workers` in irt_control()."
    )
  }
}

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

# The engine's data for `sample`; or, given a `pool`, a `worker_data` that stands for the workers'.
estimation_data <- function(object, sample, pool) {
  if (is.null(pool)) {
    return(fit_data(object, sample))
  }
  scale <- share_sample(sample, pool)
  ask_workers(pool, "lay_out_shard", object = object, scale = scale)
  structure(list(pool = pool), class = "worker_data")
}

send_shards <- function(pool, sample) {
  ends <- round(seq(0, nrow(sample$codes), length.out = length(pool$cluster) + 1L))
  shards <- lapply(seq_along(pool$cluster), function(k) {
    rows <- ends[k] + seq_len(ends[k + 1L] - ends[k])
    list(sample = new_sample(
      sample$codes[rows, , drop = FALSE], sample$codebook["categories"],
      persons = take_persons(sample, rows), groups = sample$groups, weight_type = sample$weight_type
    ))
  })
  ask_workers(pool, "keep_shard", own = shards)
}

# The sum of the workers' `parts`: numbers, or lists of them. An empty shard gives NULL.
add_up <- function(parts) {
  add <- function(a, b) if (is.list(a)) Map(add, a, b) else a + b
  Reduce(add, Filter(Negate(is.null), parts))
}
