skip_if_not_installed("survey")

pupils <- cbind(exam[9:12], examinees, id = seq_len(nrow(exam)))
items <- names(exam)[9:12]
school_design <- function(data = pupils) {
  survey::svydesign(~school, strata = ~stratum, weights = ~weight, data = data)
}

test_that("rows in another order than the design's are refused", {
  sorted <- pupils[order(pupils$short1), ]
  design <- school_design()
  for (each in list(design, survey::as.svrepdesign(design))) {
    expect_refusal(irt(sorted[items], design = each), "design_order", "short1")
  }
  expect_refusal(irt(as.matrix(sorted[items]), design = design), "design_order")
  only_ids <- school_design(pupils[setdiff(names(pupils), items)])
  expect_refusal(irt(sorted, irt_block("2pl", items), design = only_ids), "design_order")
  expect_warning(irt(sorted[items], design = only_ids), "row names", class = "ltmrs_design_order")

  recoded <- `rownames<-`(sorted[items] + 1, NULL)
  expect_warning(irt(recoded, design = design), "short1", class = "ltmrs_design_order")

  long <- irt_long(data.frame(id = pupils$id, stack(pupils[items])), "id", "ind", "values")
  expect_equal(vcov(irt(long, design = design)), vcov(irt(pupils[items], design = design)))
  expect_refusal(irt(long, design = school_design(sorted)), "design_order", "irt_long")
})

test_that("items may be recoded or cleaned after the design is made", {
  pupils$short1 <- rep_len(c(0, 1, 1, 0), nrow(pupils))
  design <- school_design(pupils)
  changed <- transform(
    pupils[items], short1 = 1 - short1, short2 = short2 + 1, short3 = replace(short3, 1:50, NA)
  )
  expect_silent(check_design_order(design, changed))
})

test_that("a subpopulation has the degrees of freedom that survey gives it", {
  inside <- pupils$stratum == pupils$stratum[1] | pupils$school == pupils$school[nrow(pupils)]
  design <- school_design()
  replicated <- survey::as.svrepdesign(design)
  calibrated <- survey::calibrate(design, ~1, 2 * sum(pupils$weight))
  for (each in list(design, replicated, calibrated)) {
    fit <- irt(pupils[items], "1pl", design = each, subset = inside)
    expect_equal(df.residual(fit), survey::degf(subset(each, inside)))
    expect_lt(df.residual(fit), survey::degf(each))
  }
})

test_that("dif_irt() refuses a design whose rows have moved, though its weights are the same", {
  pupils$weight <- 2
  fit <- irt(pupils[items], group = pupils$group, design = school_design(pupils))
  moved <- school_design(pupils[order(pupils$short1), ])
  expect_refusal(dif_irt(fit, design = moved), "design_order")
})

test_that("negative replicate weights give the maxima of the weighted likelihoods", {
  withr::local_seed(4)
  factors <- matrix(rnorm(4 * nrow(LSAT), 1, 0.8), ncol = 4)
  expect_gt(mean(factors < 0), 0.05)
  design <- survey::svrepdesign(
    data = LSAT, repweights = factors, weights = rep(1, nrow(LSAT)), type = "other", scale = 0.25,
    rscales = 1, mse = TRUE
  )
  nodes <- seq(-6, 6, by = 0.2)
  patterns <- as.matrix(unique(LSAT))
  pattern <- match(do.call(paste, LSAT), do.call(paste, unique(LSAT)))
  maximum <- function(weights) {
    counts <- rowsum(weights, pattern)
    deviance <- function(x) {
      p <- plogis(outer(x[-1], x[1] * nodes, `+`))
      -sum(counts * log(exp(patterns %*% log(p) + (1 - patterns) %*% log(1 - p)) %*% dnorm(nodes)))
    }
    optim(rep(1, 6), deviance, method = "BFGS", control = list(reltol = 1e-14))$par
  }
  expected <- sqrt(rowMeans((apply(factors, 2, maximum) - maximum(rep(1, nrow(LSAT))))^2))
  controls <- list(
    irt_control(), irt_control(technique = "newton"),
    irt_control("mvaghermite", 15, technique = "newton")
  )
  for (control in controls) {
    fit <- expect_silent(irt(LSAT, "1pl", design = design, control = control))
    errors <- sqrt(diag(vcov(fit, "slope-intercept")))
    expect_equal(sort(unname(errors[!duplicated(errors)])), sort(expected), tolerance = 1e-3)
  }
})

test_that("the information is linear in the weights, whatever their signs", {
  weights <- rep_len(c(2, 1, -0.5, 1, -1), 300)
  answers <- exam[1:300, 1:12]
  bifactor <- list(all = 1:12, first = 1:4, second = 5:8, third = 9:12)
  apart <- list(covariance = 0)
  still <- function(...) irt_control(..., technique = "none")
  fits <- list(
    irt(answers, control = still("ghermite", 21), vce = "none"),
    irt(answers, control = still("mcaghermite", 7), vce = "none"),
    irt(answers, factors = bifactor, latent = apart, control = still("ghermite", 5), vce = "none")
  )
  for (fit in fits) {
    problem <- build_problem(fit$spec, fit$sample, fit$control)
    information <- function(weights) {
      data <- irt_data(fit, fit$sample$codes, weights)
      maximise(problem, data, fit$free, fit$rule, hessian = TRUE)$information
    }
    expect_equal(dim(information(weights)), rep(length(fit$free), 2))
    expect_equal(information(weights), information(weights + 2) - information(rep(2, 300)))
  }
})
