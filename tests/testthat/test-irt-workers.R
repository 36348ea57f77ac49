cluster <- local_cluster()
control <- irt_control(workers = cluster, threads = 1)
wide <- gappy_answers()
persons <- gappy_persons()

# Shard 1 has no focal pupil and shard 2 no 0 in essay1.
second <- persons$group == "focal" & !wide$essay1 %in% 0
wide$essay1[persons$group == "focal" & !second] <- NA
second <- persons$group == "focal" | (1:500 > 400 & !wide$essay1 %in% 0)
table <- cbind(wide, persons[c("group", "count", "weight")])[order(second), ]
loader <- shard_loader(split(table, sort(second)))
items <- list(irt_block("2pl", 1:4), irt_block("grm", 5:6))

test_that("workers give the local fit, which keeps no connection", {
  fit <- do.call(irt, list(wide, group = persons$group, vce = "robust", control = control))
  local <- irt(wide, group = persons$group, vce = "robust")
  expect_same_results(fit, local)
  expect_equal(person_scores(fit), person_scores(local), tolerance = 1e-5)
  expect_length(grepRaw("SOCKnode", serialize(fit, NULL)), 0L)
  expect_idle(cluster)
  long <- irt_long(stack_answers(wide))
  adaptive <- function(...) irt_control("mvaghermite", ...)
  expect_same_results(
    irt(long, cluster = persons$school, control = adaptive(workers = cluster)),
    irt(wide, cluster = persons$school, control = adaptive())
  )
})

test_that("shards that lack a category or a group give the fit of all the data", {
  same <- function(...) {
    expect_same_results(
      irt(loader, ..., control = irt_control("ghermite", 41, workers = cluster)),
      irt(table, ..., control = irt_control("ghermite", 41))
    )
  }
  same(items, group = "group", weights = "count", weight_type = "frequency", vce = "robust")
  same(items, weights = "weight", weight_type = "sampling", prior = list(b = c(mean = 0, sd = 2)))
  suppressMessages(
    same(irt_block("nrm", 3:6), response_order = "frequency", listwise = TRUE, vce = "itemwise"),
    classes = "ltmrs_arbitrary_direction"
  )
  expect_idle(cluster)
})

test_that("long shards may have different items, and a shard may be empty", {
  wide$short2[1:250] <- NA
  stacked <- stack_answers(wide, persons)
  shards <- lapply(split(stacked, stacked$person > 250), irt_long)
  expect_same_results(
    irt(shard_loader(shards), group = "group", control = control), irt(wide, group = persons$group)
  )
  expect_same_results(irt(shard_loader(list(wide[0L, ], wide)), control = control), irt(wide))
})

test_that("several factors are fitted from shards and from long data", {
  answers <- attitudes[1:400, c(1:3, 5:7)]
  traits <- list(first = names(answers)[1:3], second = names(answers)[4:6])
  fit <- function(data, ...) irt(data, factors = traits, control = irt_control("ghermite", 15, ...))
  halves <- shard_loader(split(answers, 1:400 > 150))
  expect_same_results(fit(halves, workers = cluster), fit(answers))
  expect_same_results(fit(irt_long(stack_answers(answers, all = TRUE))), fit(answers))
})

test_that("a fit from shards scores new data, and says what it cannot do", {
  fit <- irt(loader, items, control = control)
  expect_equal(person_scores(fit, wide), person_scores(irt(wide)), tolerance = 1e-5)
  expect_output(print(summary(fit)), "500 persons")
  simpler <- irt(loader, list(irt_block("1pl", 1:4), items[[2L]]), control = control)
  expect_s3_class(anova(simpler, fit), "data.frame")
  for (tool in list(person_scores, item_fit, model_fit, simulate, marginal_reliability)) {
    expect_refusal(tool(fit), "no_data", "only the workers held")
  }
  refused <- function(text, ...) {
    expect_refusal(irt(loader, items, ..., control = control), "bad_argument", text)
  }
  refused("The bootstrap", vce = "bootstrap")
  refused("`cluster`", cluster = "count")
  refused("`subset`", subset = count > 1)
  refused("A vector for `weights`", weights = table$count)
  expect_refusal(irt(loader), "bad_argument", "`workers`")
  expect_refusal(irt_control(workers = 2), "bad_argument", "makeCluster")
  expect_idle(cluster)
})

test_that("the workers' conditions reach the caller", {
  failing <- `environment<-`(function(shard, count) stop("no such file"), baseenv())
  expect_refusal(irt(failing, control = control), "worker", "In shard 1: no such file")
  expect_refusal(irt(shard_loader(list(wide, wide[-1L])), control = control), "wrong_items")
  table$count[500L] <- NA
  halves <- shard_loader(split(table, 1:500 > 250))
  expect_warning(
    irt(halves, items, weights = "count", weight_type = "frequency", control = control),
    "In shard 2", class = "ltmrs_dropped_rows"
  )
  expect_idle(cluster)
})

test_that("a worker that dies during the fit is an error, and the other is freed", {
  skip_on_os("windows")
  parallel::clusterEvalQ(cluster[1L], {
    die <- quote(tools::pskill(Sys.getpid(), tools::SIGKILL))
    trace("shard_sums", die, where = asNamespace("ltmrs"))
  })
  expect_refusal(irt(wide, control = control), "lost_worker")
  # The survivor's replies are now one call behind, so it is asked twice.
  parallel::clusterEvalQ(cluster[2L], ls(asNamespace("ltmrs")$worker_state))
  expect_idle(cluster[2L])
  expect_refusal(irt(wide, control = irt_control(workers = cluster[2L])), "broken_cluster")
  expect_refusal(irt(wide, control = control), "lost_worker")
})
