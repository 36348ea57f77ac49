# The level of dif_irt()'s Wald test when persons come in few clusters and no item differs.

# Two groups have these numbers of `clusters` of 30 persons. If `shared`, each cluster has both.
cluster_designs <- list(
  `15 a group, binary` = list(clusters = c(15, 15), steps = 0),
  `15 a group, five categories` = list(clusters = c(15, 15), steps = c(-1.5, -0.5, 0.5, 1.5)),
  `8 and 30, binary` = list(clusters = c(8, 30), steps = 0),
  `15 with both groups, binary` = list(clusters = c(15, 15), steps = 0, shared = TRUE)
)

# The results of dif_irt() for two of six items in one sample. Clusters hold a fifth of the trait's
# variance, and each also shifts every item's difficulty by a normal amount with an SD of 0.3.
cluster_sample <- function(design) {
  group <- rep(1:2, 30 * design$clusters)
  cluster <- rep(seq_len(sum(design$clusters)), each = 30)
  if (isTRUE(design$shared)) cluster <- (cluster - 1) %% design$clusters[1] + 1
  effect <- function(sd) stats::rnorm(max(cluster), sd = sd)[cluster]
  theta <- effect(sqrt(0.2)) + stats::rnorm(length(group), 0.3 * (group - 1), sqrt(0.8))
  answers <- vapply(c(-0.3, 0.3, -0.8, 0.8, -0.5, 0.5), function(b) {
    findInterval(theta - b + effect(0.3) + stats::rlogis(length(theta)) / 1.5, design$steps)
  }, integer(length(theta)))
  fit <- ltmrs::irt(answers, group = group, cluster = cluster, vce = "none")
  as.data.frame(ltmrs::dif_irt(fit, items = 1:2))
}

# For each design, the share of tests that reject at 5%, by chi-squared and as dif_irt() reports.
run_clusters <- function(replications) {
  rows <- lapply(seq_along(cluster_designs), function(k) {
    rejected <- vapply(seq_len(replications), function(replication) {
      set.seed(1e6 * k + replication)
      found <- cluster_sample(cluster_designs[[k]])
      plain <- stats::pchisq(found$statistic, found$df, lower.tail = FALSE)
      c(mean(plain < 0.05), mean(found$p.value < 0.05))
    }, numeric(2))
    errors <- apply(rejected, 1, stats::sd) / sqrt(replications)
    data.frame(
      design = names(cluster_designs)[k], replications = replications,
      chi_squared = mean(rejected[1, ]), chi_squared_mcse = errors[1],
      corrected = mean(rejected[2, ]), corrected_mcse = errors[2]
    )
  })
  do.call(rbind, rows)
}
