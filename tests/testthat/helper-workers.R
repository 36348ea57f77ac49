# Sets a future plan with two worker processes on this machine until the calling test ends.
local_workers <- function(scope = parent.frame()) {
  testthat::skip_if_not_installed("future.apply")
  before <- future::plan(future::multisession, workers = 2L)
  withr::defer(future::plan(before), scope)
}

# A socket cluster of `count` processes on this machine, until the calling test ends.
local_cluster <- function(count = 2L, scope = parent.frame()) {
  testthat::skip_if_not(dir.exists(system.file("Meta", package = "ltmrs")), "not installed")
  withr::local_envvar(R_TESTS = "", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  cluster <- parallel::makePSOCKcluster(
    rep("localhost", count),
    master = "localhost", timeout = 120, methods = FALSE, socketOptions = "no-delay",
    rscript_args = "--default-packages=NULL"
  )
  withr::defer(envir = scope, for (k in seq_len(count)) {
    tryCatch(parallel::stopCluster(cluster[k]), error = function(error) close(cluster[[k]]$con))
  })
  cluster
}

# A function for irt()'s `data` that gives worker k the element k of the list `shards`.
shard_loader <- function(shards) {
  loader <- function(shard, count) shards[[shard]]
  `environment<-`(loader, list2env(list(shards = shards), parent = baseenv()))
}

expect_idle <- function(cluster) {
  held <- parallel::clusterEvalQ(cluster, ls(asNamespace("ltmrs")$worker_state))
  testthat::expect_identical(held, rep(list(character()), length(cluster)))
}
