# For each model: true coefficients in the order of coef(), and the items that they stand for.
binary_b <- c(-1, -0.6, -0.3, 0, 0.1, 0.4, 0.7, 1)
binary_a <- rep(c(2, 2.6), 4L)
steps <- rbind(c(-1, -0.5, 0.2, -0.8), c(0.3, 0.8, 1.2, 0.9))
slopes <- c(0.8, 1.2, 1.5, 1)

by_item <- function(x, sizes) {
  columns <- matrix(x, sum(sizes))
  lapply(seq_len(ncol(columns)), function(i) split(columns[, i], rep(names(sizes), sizes)))
}
with_common <- function(items, ...) lapply(items, c, list(...))

families <- list(
  rasch = list(truth = c(binary_b, 1.7), items = function(x) {
    with_common(by_item(x[1:8], c(b = 1)), a = 1)
  }),
  `1pl` = list(truth = c(1.3, binary_b), items = function(x) {
    with_common(by_item(x[-1L], c(b = 1)), a = x[1L])
  }),
  `2pl` = list(
    truth = c(rbind(binary_a, binary_b)), items = function(x) by_item(x, c(a = 1, b = 1))
  ),
  `3pl` = list(truth = append(c(rbind(binary_a, binary_b)), 0.2, 2L), items = function(x) {
    with_common(by_item(x[-3L], c(a = 1, b = 1)), c = x[3L])
  }),
  `4pl` = list(truth = c(rbind(binary_a, binary_b, 0.15, 0.9)), items = function(x) {
    by_item(x, c(a = 1, b = 1, c = 1, d = 1))
  }),
  grm = list(truth = c(rbind(slopes, steps)), items = function(x) by_item(x, c(a = 1, b = 2))),
  gpcm = list(truth = c(rbind(slopes, steps)), items = function(x) by_item(x, c(a = 1, b = 2))),
  pcm = list(truth = c(1.1, steps), items = function(x) {
    with_common(by_item(x[-1L], c(b = 2)), a = x[1L])
  }),
  rsm = list(truth = c(1.1, -1, 0.3, -0.5, 0.2, -0.8), items = function(x) {
    with_common(by_item(rbind(x[-c(1, 3)], x[-c(1, 3)] + x[3L] - x[2L]), c(b = 2)), a = x[1L])
  }),
  nrm = list(truth = c(rbind(slopes, c(2, 0.5, 2.2, -0.6), steps)), items = function(x) {
    by_item(x, c(a = 2, b = 2))
  })
)

for (model in names(families)) {
  for (link in c("logit", if (!model %in% c("gpcm", "pcm", "rsm", "nrm")) "probit")) {
    test_that(paste(model, link, "has the right derivatives and recovers its parameters"), {
      family <- families[[model]]
      shape <- family$items(family$truth)
      patterns <- as.matrix(expand.grid(lapply(shape, function(item) 0:length(item$b) + 1L)))
      each <- function(x) {
        items <- with_common(family$items(unname(x)), model = model, link = link)
        plain_loglik(patterns, items, 0, if (model == "rasch") x[9L] else 1)
      }
      counts <- withr::with_seed(4, drop(rmultinom(1L, 2e5, exp(each(family$truth)))))
      loglik <- function(x) sum(counts * each(x))
      fit_counts <- function(...) {
        suppressMessages(
          irt(patterns, model, link = link, weights = counts, ...),
          classes = "ltmrs_arbitrary_direction"
        )
      }
      fit <- expect_silent(fit_counts())
      x <- coef(fit)
      expect_lt(abs(logLik(fit) - loglik(x)), 0.005)
      expect_lt(max(abs(x - family$truth) / sqrt(diag(vcov(fit)))), 4)

      # The curvature along each axis and some other directions, scaled by the standard errors.
      information <- solve(vcov(fit))
      directions <- cbind(diag(length(x)), matrix(sin(seq_len(5L * length(x))^2), length(x)))
      directions <- 0.3 * directions / sqrt(diag(information))
      fall <- apply(directions, 2L, function(v) 2 * loglik(x) - loglik(x + v) - loglik(x - v))
      expect_equal(fall, colSums(directions * information %*% directions), tolerance = 1e-3)

      away <- x + 0.03 * cos(seq_along(x))
      there <- fit_counts(start = away, control = irt_control(technique = "none"))
      expect_equal(coef(there), away)
      gradient <- solve(t(as.matrix(coef_jacobian(there))), there$gradient)
      expect_equal(gradient, differences_of(loglik, away), tolerance = 1e-5)
    })
  }
}

test_that("the LSAT fits are the known ones, and the Rasch model is the 1PL", {
  expect_equal(c(logLik(irt(LSAT))), -2466.653, tolerance = 1e-6)
  one_slope <- irt(LSAT, "1pl")
  expect_equal(estimates_of(one_slope, "a"), rep(0.755, 5L), tolerance = 1e-3)
  rasch <- irt(LSAT, "rasch")
  expect_equal(logLik(rasch), logLik(one_slope))
  expect_equal(estimates_of(rasch, "variance"), coef(one_slope)[[1L]]^2, tolerance = 1e-5)
})

test_that("the default model suits each item, and a hybrid has the likelihood of its table", {
  fit <- expect_silent(irt(exam[c(13, 9, 10, 14)]))
  expect_identical(unique(tidy(fit)[c("item", "model")])$model, c("grm", "2pl", "2pl", "grm", NA))
  blocks <- list(
    irt_block("3pl", 1:8), irt_block("rasch", 9:12), irt_block("nrm", "essay1"),
    irt_block("grm", "essay2"), irt_block("gpcm", "essay3")
  )
  gaps <- exam
  gaps[cbind(1:300, 1:15)] <- NA
  expect_message(fit <- irt(gaps, blocks, link = "probit"), class = "ltmrs_logit_only")
  expect_lt(abs(logLik(fit) - sum(table_loglik(tidy(fit), gaps))), 0.005)
})

test_that("a fit is plain data", {
  withr::local_seed(1)
  fit <- irt(LSAT, vce = "bootstrap", replicates = 2)
  types <- rapply(fit[names(fit) != "call"], typeof)
  expect_true(all(types %in% c("logical", "integer", "double", "character", "raw", "NULL")))
  expect_identical(vcov(unserialize(serialize(fit, NULL))), vcov(fit))
  expect_s3_class(fit, c("irt_fit", "irt_model"), exact = TRUE)
})

test_that("bad arguments are named", {
  expect_refusal(irt(), "bad_argument", "`data`")
  expect_refusal(irt(1:5), "bad_argument", "`data`")
  expect_refusal(irt(LSAT[1L]), "too_few_items")
  expect_refusal(irt(LSAT[0L, ]), "no_persons")
  expect_refusal(irt(LSAT, "5pl"), "bad_argument", "\"rasch\"")
  expect_refusal(irt(LSAT, list("2pl")), "bad_argument", "irt_block()")
  expect_refusal(irt(LSAT, factors = 0), "bad_argument", "`factors`")
  expect_refusal(irt(LSAT, link = "cloglog"), "bad_argument", "`link`")
  expect_refusal(irt(likert_items(), "pcm", link = "probit"), "bad_argument", "no probit form")
  expect_refusal(irt(likert_items(), "2pl"), "not_binary", "\"grm\"")
  expect_refusal(irt(LSAT, level = 95), "bad_argument", "`level`")
  expect_refusal(irt(LSAT, listwise = NA), "bad_argument", "`listwise`")
  expect_refusal(irt(LSAT, subst = 1:9), "bad_argument", "Did you mean `subset`?")
  expect_refusal(irt(LSAT, intpoints = 9), "bad_argument", "irt_control()")
  expect_refusal(irt(LSAT, sepguessing = TRUE), "bad_argument", "irt_block()")
})
