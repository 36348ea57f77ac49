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
  socketTimeout(cluster[[1L]]$con, 1L)
  expect_refusal(call_workers(open_pool(cluster), Sys.sleep, list(list(3))), "lost_worker", "lost")
})

test_that("a reply that was left unread is not taken for an answer", {
  cluster <- local_cluster(1L)
  parallel:::sendCall(cluster[[1L]], identity, list("stale"))
  expect_refusal(irt(LSAT, control = irt_control(workers = cluster)), "broken_cluster", "earlier")
})

test_that("an exchange that was cut short is reported", {
  pool <- open_pool(local_cluster(1L))
  pool$state <- "busy"
  expect_warning(close_pool(pool), class = "ltmrs_broken_cluster")
})

test_that("a cluster whose node is this process gives the fit", {
  reply <- NULL
  send <- function(node, data) reply <<- do.call(data$data$fun, data$data$args, quote = TRUE)
  receive <- function(node) list(value = reply)
  registerS3method("sendData", "own_node", send, asNamespace("parallel"))
  registerS3method("recvData", "own_node", receive, asNamespace("parallel"))
  cluster <- structure(list(structure(list(), class = "own_node")), class = "cluster")
  fit <- irt(LSAT, control = irt_control(workers = cluster))
  expect_equal(coef(fit), coef(irt(LSAT)), tolerance = 1e-5)
  expect_length(worker_state, 0L)
})
