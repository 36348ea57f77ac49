b <- seq(-1, 2, length.out = 8)
names(b) <- paste0("q", 1:8)
draw <- function(theta) 1L * (outer(theta, b, "-") + rlogis(8 * length(theta)) > 0)
able <- withr::with_seed(1, draw(rnorm(1500, 1.2)))
usual <- withr::with_seed(2, draw(rnorm(1500)))
anchors <- irt_anchors(data.frame(item = names(b), a = 1, b = b)[1:4, ])
blocks <- c(anchors, list(irt_block("2pl", 5:8)))
fixed <- list(irt_block("2pl", names(b)[1:4], list(a = 1, b = b[1:4])), irt_block("2pl", 5:8))
free <- list(mean = NA, variance = NA)

test_that("anchors free the trait, unless `latent` is given", {
  expect_message(fit <- irt(able, blocks), "mean and the variance", class = "ltmrs_freed_trait")
  expect_equal(coef(fit), coef(expect_silent(irt(able, blocks, latent = free))))
  expect_lt(abs(mean(coef(fit)[paste0("q", 5:8, ".b")] - b[5:8])), 0.15)
  held <- expect_silent(irt(able, blocks, latent = list(mean = 0, variance = 1)))
  expect_false("mean" %in% names(coef(held)))
})

test_that("only what the anchors identify is freed", {
  expect_message(irt(able, c(anchors, list(irt_block("rasch", 5:8)))), "estimates the mean[.]")
  bank <- data.frame(item = c("q1", "q2"), a1 = 1, a2 = 0, beta = -b[1:2])
  two <- c(irt_anchors(bank), list(irt_block("2pl", 3:8)))
  spec <- list(first = 1:4, second = 5:8)
  expect_message(fit <- suppressWarnings(irt(able, two, spec, vce = "none")), "of first[.]")
  expect_equal(grep("^(mean|var)", names(coef(fit)), value = TRUE), paste0(names(free), ".first"))
})

test_that("a refit keeps the trait as its fit had it", {
  group <- rep(1:2, 750)
  fit <- suppressMessages(irt(able, blocks))
  expect_equal(
    dif_irt(fit, group, "q5")$statistic,
    dif_irt(irt(able, blocks, latent = free), group, "q5")$statistic
  )
  # A fit of the first release has anchors, no `latent`, and a standard normal trait.
  old <- irt(able, blocks, latent = list(mean = 0, variance = 1))
  refit <- fit_irt(replace(old$spec, "latent", list(NULL)), old$sample)
  expect_equal(coef(refit), coef(old))
})

test_that("plain constraints keep a standard normal trait, and warn if the data reject it", {
  freed <- sprintf("%.2f", coef(irt(able, fixed, latent = free))[["mean"]])
  expect_warning(fit <- irt(able, fixed), freed, class = "ltmrs_fixed_trait")
  expect_equal(coef(fit), coef(irt(able, fixed, latent = list(mean = 0, variance = 1))))
  expect_silent(irt(usual, fixed))
  expect_silent(irt(able, fixed, latent = list(mean = NA)))
  expect_warning(irt(usual, irt_block("2pl", 1:8, list(a = 2))), "list.variance = NA")
})

test_that("the test allows for clusters and for the unit of sampling weights", {
  weights <- rep(1000, 1500)
  expect_silent(irt(usual, fixed, weights = weights, weight_type = "sampling"))
  expect_warning(irt(able, fixed, cluster = rep(1:50, 30)), class = "ltmrs_fixed_trait")
  school <- rep(1:10, each = 150)
  theta <- 0.25 + 0.8 * qnorm(ppoints(10))[school]
  nested <- withr::with_seed(3, draw(rnorm(1500, theta, 0.6)))
  expect_warning(irt(nested, fixed), class = "ltmrs_fixed_trait")
  expect_silent(irt(nested, fixed, cluster = school))
})

test_that("answers that workers hold get the same treatment", {
  control <- irt_control(workers = local_cluster())
  shards <- shard_loader(list(able[1:700, ], able[701:1500, ]))
  here <- tryCatch(irt(able, fixed), warning = conditionMessage)
  expect_warning(irt(shards, fixed, control = control), here, fixed = TRUE)
  expect_message(fit <- irt(shards, blocks, control = control), class = "ltmrs_freed_trait")
  expect_equal(coef(fit), coef(irt(able, blocks, latent = free)), tolerance = 1e-5)
})
