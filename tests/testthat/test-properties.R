# What must hold for any model and any data, tried on random ones. Set LTMRS_SEED to try others.

seed <- as.integer(Sys.getenv("LTMRS_SEED", "1"))

ltm_fitters <- list(
  `1pl` = function(data) rasch(data),
  `2pl` = function(data) ltm(data ~ z1),
  `3pl` = function(data) tpm(data, "rasch"),
  grm = function(data) grm(data, Hessian = TRUE),
  gpcm = function(data) gpcm(data)
)

for (model in every_model) {
  test_that(paste("irt() ignores order, coding and how repeats are given:", model), {
    withr::local_seed(100L * seed + match(model, every_model))
    link <- random_link(model)
    items <- random_items(model, 6L, link)
    # A reverse-keyed item, where the model allows one.
    if (model %in% c("2pl", "gpcm", "nrm")) items[[2L]]$a <- -items[[2L]]$a
    group <- if (runif(1L) < 0.5) sample(c("x", "y"), 400L, replace = TRUE)
    data <- random_answers(items, rnorm(400L, if (is.null(group)) 0 else (group == "y") / 2))
    door <- irt_door(model, link = link, vce = sample(c("oim", "robust"), 1L))
    expect_invariant(door, door(data, group), data, group = group)

    weights <- sample(3L, 400L, replace = TRUE)
    rows <- rep(1:400, weights)
    weighted <- door(data, group, weights)
    weighted$scores <- weighted$scores[rows, ]
    expect_same_result(door(data[rows, ], group[rows]), weighted)
  })
}

for (model in names(ltm_fitters)) {
  test_that(paste("ltm's fitters ignore order and coding, and count repeats:", model), {
    withr::local_seed(100L * seed + match(model, every_model))
    data <- random_answers(random_items(model, 6L), rnorm(500L))
    door <- ltm_door(ltm_fitters[[model]])
    usual <- door(data)
    expect_invariant(door, usual, data)

    # Four copies of each row have four times the information.
    repeated <- door(data[rep(1:500, 4L), ])
    repeated$log_likelihood <- repeated$log_likelihood / 4
    repeated$estimates[, 2L] <- repeated$estimates[, 2L] * 2
    repeated$scores <- repeated$scores[1:500, ]
    expect_same_result(repeated, usual)
  })
}

test_that("results have the same bits on any number of threads", {
  withr::local_seed(seed)
  for (model in every_model) {
    data <- random_answers(random_items(model, 10L), rnorm(3000L))
    fitter <- ltm_fitters[[model]]
    doors <- c(irt_door(model, vce = "robust"), if (!is.null(fitter)) ltm_door(fitter))
    on_threads <- function(threads, door) {
      withr::local_options(ltmrs.threads = threads)
      door(data)
    }
    for (door in doors) expect_identical(on_threads(2L, door), on_threads(1L, door))
  }
})

test_that("category probabilities follow the formulas and sum to one, however extreme", {
  withr::local_seed(seed)
  up_to <- function(most) function(n) sample(c(-most, most), n, TRUE) * 10^-rexp(n)
  for (model in every_model) {
    link <- random_link(model)
    items <- c(random_items(model, 2L, link), random_items(model, 6L, link, up_to(50), up_to(5)))
    names(items) <- paste0("q", 1:8)
    known <- irt_model(item_table(items), codes = 0)
    for (reach in c(3, 1e4)) {
      curves <- irt_curves(known, "ccc", range = c(-reach, reach), n = 9L)
      found <- unlist(lapply(split(curves$probability, curves$item), function(p) {
        expect_probabilities(matrix(p, 9L))
      }))
      # The plain formulas overflow where the package must not: those rows become NaN.
      plain <- lapply(items, plain_probabilities, seq(-reach, reach, length.out = 9L))
      plain <- unlist(lapply(plain, function(p) p / rowSums(p)))
      expect_lt(max(abs(found - plain), na.rm = TRUE), 1e-9)
    }
    if (length(items$q8$b) > 1L) {
      expect_probabilities(predict(known, rep(0L, 8L), items = "q8"))
      expect_probabilities(predict(known, rep(0L, 8L), items = "q8", marginal = TRUE))
    }
  }
})

test_that("the probabilities of ltm's fits sum to one, however extreme", {
  withr::local_seed(seed)
  for (model in names(ltm_fitters)) {
    data <- random_answers(random_items(model, 3L), rnorm(300L))
    fit <- suppressWarnings(ltm_fitters[[model]](data))
    patterns <- expand.grid(lapply(data, function(ranks) sort(unique(ranks))))
    for (size in c(1, 30, 1000)) {
      steep <- fit
      steep$coefficients <- rapply(list(fit$coefficients), `*`, how = "list", e2 = size)[[1L]]
      expect_probabilities(t(fitted(steep, patterns, "marginal-probabilities")[, 4L]))
    }
  }
})
