test_that("three traits are recovered, with and without their pattern", {
  slopes <- kronecker(diag(c(1.15, 1, 0.9)), c(1.8, 1.6, 1.4, 1.2))
  expect_silent(explored <- irt(wellbeing, factors = 3, rotation = "quartimin"))
  expect_silent(confirmed <- irt(wellbeing, factors = list(a = 1:4, b = 5:8, c = 9:12)))
  for (fit in list(explored, confirmed)) {
    misses <- (slope_table(fit) - slopes) / slope_table(fit, "std.error")
    expect_lt(max(abs(misses), na.rm = TRUE), 3)
    pairs <- tidy(fit)[tidy(fit)$parameter == "covariance", ]
    expect_lt(max(abs(pairs$estimate - c(0.4, 0.3, 0.2)) / pairs$std.error), 3)
  }
  expect_identical(slope_table(confirmed) == 0, slopes == 0)
  expect_identical(anova(confirmed, explored)$npar, c(39, 57))
})

test_that("every family has the likelihood that its table states", {
  ordinal <- two_scales()
  binary <- as.data.frame((ordinal > 1) + 0)
  asymptotes <- irt_block("4pl", 1:8, list(c = 0.05, d = 0.98))
  cases <- list(
    list(ordinal, "grm", 2, "probit"), list(ordinal, "gpcm", 2), list(ordinal, "nrm", 2),
    list(binary, "2pl", 2), list(binary, asymptotes, 2), list(binary, "rasch", two_traits),
    list(ordinal, "rsm", two_traits), list(ordinal, "nrm", list(a = 1:5, b = 5:8)),
    list(ordinal, "sequential", 2), list(ordinal, "sequential", two_traits, "probit")
  )
  for (case in cases) {
    fit <- do.call(irt, case)
    expect_true(fit$converged)
    expect_lt(abs(two_factor_loglik(tidy(fit), case[[1L]]) - logLik(fit)), 0.02)
    expect_equal(tidy(irt_model(tidy(fit)))[1:6], tidy(fit)[1:6])
  }
})

test_that("a bifactor fit equals the same model integrated in full", {
  set.seed(6)
  theta <- matrix(rnorm(3 * 500), 500)
  general <- rep(c(1.8, 1.5, 1.2, 0.9, 0.6), 2L)
  specific <- kronecker(diag(2L), t(c(0.7, 0.9, 1.1, 1.2, 1.2)))
  data <- theta %*% rbind(general, specific) + rlogis(5000)
  data <- matrix(findInterval(data, c(-1, 1)), 500)
  pattern <- list(general = 1:10, first = 1:5, second = 6:10)
  nested <- irt(data, factors = pattern, latent = list(covariance = 0))
  expect_identical(nested$rule$method, "nested")
  full <- update(nested, control = irt_control("ghermite", 21), start = nested)
  expect_lt(abs(logLik(nested) - logLik(full)), 0.01)
  expect_equal(coef(nested), coef(full), tolerance = 1e-3)
  expect_equal(vcov(nested), vcov(full), tolerance = 5e-3)
})

test_that("specific factors are found only where the reduction is exact", {
  specific <- function(pattern, covariance) {
    spec <- c(read_factors(pattern, NULL, names(wellbeing)), list(
      blocks = as_blocks("grm", names(wellbeing), NULL), link = "logit",
      latent = list(covariance = covariance)
    ))
    object <- build_model(spec, as_sample(wellbeing))
    specific_factors(object$model, build_map(object, spec))
  }
  parts <- list(a = 1:4, b = 5:8, c = 9:12)
  expect_identical(specific(c(parts, g = list(1:12)), 0), rep(1:3, each = 4L))
  expect_identical(specific(parts, 0), rep(c(1L, 2L, NA), each = 4L))
  expect_null(specific(parts, NA))
  expect_null(specific(parts, c("a:b" = 0, "a:c" = 0)))
  expect_null(specific(list(a = 1:5, b = 5:9, g = 1:12), 0))
})

test_that("quasi-Monte Carlo comes near the exact fit, and a huge grid is refused", {
  exact <- irt(two_scales(), factors = two_traits)
  rough <- update(exact, control = irt_control("qmc", 251))
  expect_lt(max(abs(coef(rough) - coef(exact))), 0.02)
  expect_output(print(rough, table = FALSE), "qmc, 251")
  expect_refusal(
    irt(wellbeing, factors = 4, control = irt_control("ghermite", 40)), "too_large", "\"qmc\""
  )
})

test_that("groups, weights and long data work as with one trait", {
  data <- two_scales(300L)
  group <- rep(c("x", "y"), 150L)
  times <- rep(1:3, 100L)
  rows <- rep(1:300, times)
  weighted <- irt(
    data,
    factors = 2, group = group, weights = times, weight_type = "frequency", vce = "robust"
  )
  repeated <- irt(data[rows, ], factors = 2, group = group[rows], vce = "robust")
  expect_equal(tidy(weighted), tidy(repeated), tolerance = 2e-3)
  expect_length(coef(weighted), 36L)
  long <- data.frame(person = 1:300, item = rep(names(data), each = 300L), response = unlist(data))
  expect_same_fit(irt(irt_long(long), factors = 2), irt(data, factors = 2))
})

test_that("shards give the fit of their table", {
  data <- two_scales()
  control <- irt_control(workers = local_cluster())
  loader <- shard_loader(list(data[1:150, ], data[-(1:150), ]))
  sharded <- irt(loader, factors = 2, control = control)
  expect_equal(slope_table(sharded), slope_table(irt(data, factors = 2)), tolerance = 2e-3)
})

test_that("a cross-loading does not turn its factor round", {
  model <- new_model(letters[1:4], "graded", 2L, factors = 2L)
  slopes <- slope_positions(model)
  values <- replace(model$values, slopes, c(1, 1, -3, -0.5, 0, 0, 0, 2))
  expect_gt(slope_lean(model, values, slopes[, 1L]), 0)
})

test_that("factors that are one are reported", {
  set.seed(1)
  data <- (rnorm(300) * 1.5 + matrix(rlogis(1800), 300) > 0) + 0
  data[, 4:6] <- ifelse(runif(900) < 0.3, data[, 1:3], data[, 4:6])
  expect_warning(
    irt(data, factors = list(a = 1:3, b = 4:6), control = irt_control(maxit = 60)),
    "'a' and 'b' are perfectly correlated"
  )
})

test_that("among fifty traits, only those that cannot be told apart are named", {
  set.seed(1)
  data <- (rnorm(100L) + matrix(rlogis(15000L), 100L) > 0) + 0
  traits <- split(1:150, sprintf("t%02d", rep(1:50, each = 3L)))
  traits$t07 <- traits$t41 <- c(traits$t07, traits$t41)
  expect_refusal(irt(data, factors = traits), "not_identified", "factors 't07' and 't41' can be")
})

test_that("bad `factors` are named", {
  data <- two_scales()
  refuse <- function(kind, text, ...) expect_refusal(irt(data, ...), kind, text)
  refuse("bad_argument", "from 1 to 100", factors = 2.5)
  refuse("too_large", "at most 100 traits", factors = 101)
  refuse("too_large", "at most 100 traits", factors = setNames(as.list(1:101), paste0("t", 1:101)))
  refuse("not_identified", "50 exploratory factors need at least 61 items", factors = 50)
  refuse("bad_argument", "a different name", factors = list(1:4, 5:8))
  refuse("bad_argument", "`factors$b` repeats", factors = list(a = 1:4, b = c(5, 5)))
  refuse("wrong_items", "item 'zz'", factors = list(a = 1:4, b = "zz"))
  refuse("wrong_items", "no block has", irt_block("grm", 1:7), two_traits)
  refuse("wrong_items", "does not name", irt_block("grm", 1:8), list(a = 1:4, b = 5:7))
  refuse("bad_argument", "not rotated", factors = two_traits, rotation = "varimax")
  refuse("bad_argument", "no item-wise", factors = 2, vce = "itemwise")
  refuse("bad_argument", "no difficulty", factors = 2, prior = list(b = c(mean = 0, sd = 2)))
  refuse("not_exploratory", "\"pcm\"", "pcm", 2)
  refuse("not_exploratory", "on slopes", irt_block("grm", 1:8, list(a1 = 1)), 2)
  refuse("not_exploratory", "`latent`", factors = 2, latent = list(variance = 2))
  refuse("not_exploratory", "prior", factors = 2, prior = list(a = c(mean = 1, sd = 2)))
})

test_that("a model that is not identified is refused with the reason", {
  refuse <- function(text, ...) expect_refusal(irt(two_scales(), ...), "not_identified", text)
  refuse("at least 9 items", factors = 5)
  refuse("at least 15 items", factors = 10)
  refuse("scale of the trait 'sleep'", factors = two_traits, latent = list(variance = c(1, NA)))
  refuse("'a' has only one item", factors = list(a = 1, b = 2:8))
  refuse("only two items", factors = list(a = 1:2, b = 3:8), latent = list(covariance = 0))
  refuse("bifactor", factors = c(two_traits, general = list(1:8)))
  refuse("rotated into", factors = list(a = 1:8, b = 1:8), latent = list(covariance = 0))
})
