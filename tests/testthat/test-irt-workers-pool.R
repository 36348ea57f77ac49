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

test_that("an interrupt stops the workers in the middle of a pass", {
  child <- start_child(quote({
    cluster <- parallel::makePSOCKcluster(rep("localhost", 2L), master = "localhost", outfile = "")
    parallel::clusterExport(cluster, "endless")
    parallel::clusterEvalQ(cluster, {
      library(ltmrs)
      stall <- quote(endless(trace = TRUE))
      trace("shard_sums", stall, where = asNamespace("ltmrs"), print = FALSE)
    })
    outcome <- tryCatch(
      irt(LSAT, control = irt_control(workers = cluster)),
      interrupt = function(condition) "interrupted"
    )
    held <- parallel::clusterEvalQ(cluster, length(asNamespace("ltmrs")$worker_state))
    parallel::stopCluster(cluster)
    cat("\n", outcome, " ", toString(held), "\nfinished\n", sep = "")
  }))
  await(child$output, "Iteration")
  child$interrupt()
  await(child$output, "^finished")
  expect_true("interrupted 0, 0" %in% child$output())
})

test_that("a worker that is silent past the timeout is lost, not waited for", {
  cluster <- local_cluster(1L)
  pool <- open_pool(cluster)
  socketTimeout(cluster[[1L]]$con, 1L)
  expect_refusal(receive_reply(pool, 1L), "lost_worker", "no reply")
})

test_that("replies that were left unread are discarded", {
  cluster <- local_cluster(1L)
  pool <- open_pool(cluster)
  send_call(pool, 1L, stop, list("stale"))
  send_call(pool, 1L, identity, list(NULL))
  catch_up(pool)
  expect_identical(parallel::clusterCall(cluster, sqrt, 4), list(2))
  pool$used <- pool$in_transit <- TRUE
  expect_warning(close_pool(pool), class = "ltmrs_broken_cluster")
})
