test_that("every kind of data gives a sample with the same fields and totals", {
  table <- cbind(LSAT, weight = rep(c(1, 2, 6, 3), 250L))
  fitted <- function(data, ...) {
    irt(data, weights = "weight", weight_type = "sampling", ...)$sample
  }
  stacked <- data.frame(
    person = c(row(LSAT)), item = names(LSAT)[col(LSAT)], response = unlist(LSAT),
    weight = table$weight
  )
  loader <- shard_loader(list(table[1:301, ], table[302:1000, ]))
  samples <- list(
    fitted(table), fitted(irt_long(stacked)),
    fitted(loader, control = irt_control(workers = local_cluster()))
  )
  for (sample in c(samples, list(as_irt(rasch(LSAT))$sample))) {
    expect_named(sample, names(samples[[1L]]))
    expect_equal(group_sizes(sample), 1000)
    expect_equal(c(sample$counts), c(rbind(1000 - colSums(LSAT), colSums(LSAT))))
  }
  expect_equal(vapply(samples, mean_weight, 0), c(3, 3, 3))
  expect_equal(vapply(lapply(samples, normalise_weights), mean_weight, 0), c(1, 1, 1))
  expect_null(samples[[3L]]$weights)

  # Format 1 kept the mean weight of remote data in the place of the weights.
  old <- samples[[3L]]
  old$weights <- 3
  old$totals <- c(old$totals[c("rows", "sizes", "uncounted")], weight = 3)
  expect_identical(migrate_sample_1(old), samples[[3L]])
})

test_that("a sample whose fields disagree is refused", {
  fit <- irt(LSAT)
  fit$sample$weights <- c(1, 2)
  expect_refusal(person_scores(fit), "bad_fit", "weights")
})
