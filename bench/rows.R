# What is compared with what. A row names a workload, one of ltmrs's tasks in contenders.R, and its
# rivals, each with the least ratio of its time to ours that we aim for (NA for no target).
# A rival does its own "fit" unless `rival_task` names another task. The rivals "one_thread" and
# "nodes_21" are ltmrs itself. Rows that are cheap, or near their target, get more `rounds`.

bench_row <- function(workload, task, ..., rival_task = "fit", scale = 1, rounds = 4) {
  list(
    workload = workload, task = task, targets = c(...), rival_task = rival_task, scale = scale,
    rounds = rounds
  )
}

bench_rows <- list(
  small = bench_row("small", "fit", pypi = 5, ltm = NA, mirt = NA, TAM = NA, rounds = 16),
  rasch = bench_row("rasch", "fit", pypi = NA, ltm = 1000, mirt = NA, TAM = NA),
  `2pl` = bench_row("2pl", "fit", pypi = 15, ltm = 1000, mirt = NA, TAM = NA),
  `3pl` = bench_row("3pl", "fit", pypi = 10, ltm = NA, mirt = NA, TAM = NA),
  grm = bench_row("grm", "fit", pypi = 15, ltm = 1000, mirt = NA),
  gpcm = bench_row("gpcm", "fit", pypi = 15, ltm = 1000, mirt = NA, TAM = NA),
  sparse = bench_row("sparse", "fit", pypi = 10, ltm = NA, mirt = NA, TAM = NA),
  scores = bench_row("2pl", "scores", pypi = 8, ltm = NA, mirt = NA, rival_task = "scores"),
  threads = bench_row("2pl", "two_threads", one_thread = 1.7, scale = 10, rounds = 12),
  `irt-2pl` = bench_row("2pl", "irt", mirt = 30, nodes_21 = 1 / 3),
  `irt-grm` = bench_row("grm", "irt", mirt = 30, nodes_21 = 1 / 3),
  `irt-gpcm` = bench_row("gpcm", "irt", mirt = 30, nodes_21 = 1 / 3),
  `irt-adaptive` = bench_row("2pl", "adaptive", mirt = 20),
  efa3 = bench_row("efa3", "exploratory", mirt = 100, rival_task = "exploratory"),
  bfi = bench_row("bfi", "confirmatory", mirt = NA, rival_task = "confirmatory")
)

# The measurements that stand for `rival` (string) in `row`: the table shows the fastest.
rival_runs <- function(rival, row) {
  switch(rival,
    one_thread = data.frame(package = "ltmrs", task = "one_thread"),
    nodes_21 = data.frame(package = "ltmrs", task = "fit"),
    pypi = data.frame(
      package = "pypi", task = c(row$rival_task, if (row$rival_task == "fit") "squarem")
    ),
    data.frame(package = rival, task = row$rival_task)
  )
}
