# Bias, coverage of 95% intervals and failed fits, with data from known parameters.

recovery_sizes <- c(300, 3000)

# The priors lie near the truth, but are not centred on each item's value.
weak_priors <- list(
  a = c(meanlog = 0.25, sdlog = 0.5), c = c(mean = 0.2, weight = 20), d = c(mean = 0.9, weight = 20)
)

# Each design has the `model` of irt(), and may have `sepguessing` and a `prior`.
designs <- c(
  sapply(c("rasch", "1pl", "2pl", "3pl"), function(model) list(model = model), simplify = FALSE),
  list(
    `3pl, own c` = list(model = "3pl", sepguessing = TRUE),
    `3pl, own c, priors` = list(model = "3pl", sepguessing = TRUE, prior = weak_priors[1:2]),
    `4pl` = list(model = "4pl"),
    `4pl, priors` = list(model = "4pl", prior = weak_priors)
  ),
  sapply(c("grm", "pcm", "gpcm", "rsm", "nrm"), function(x) list(model = x), simplify = FALSE)
)

# The true `a`, `b`, `c` and `d` of each item: 15 binary items, or 8 of four categories.
true_parameters <- function(design) {
  model <- design$model
  count <- if (model %in% binary_models) 15 else 8
  # Evenly from 0 to 1, in an order that differs with `step`.
  spread <- function(step) (rank((seq_len(count) * step) %% 1) - 1) / (count - 1)
  Map(function(u, v, w) {
    a <- switch(model, rasch = 1, `1pl` = , pcm = , rsm = 1.3, 0.8 + 1.2 * u)
    gaps <- c(-1, 0.1, 0.9) * if (model == "rsm") 1 else 0.7 + 0.6 * w
    own <- list(a = a, b = if (model %in% binary_models) 3 * v - 1.5 else v - 0.5 + gaps)
    if (model == "nrm") own <- list(a = a * c(0.5, 1, 1.5), b = own$b / 2)
    if (model == "3pl") own$c <- if (isTRUE(design$sepguessing)) 0.1 + 0.15 * w else 0.2
    if (model == "4pl") own <- c(own, c = 0.1 + 0.15 * w, d = 0.97 - 0.09 * w)
    own
  }, spread(0.618), spread(0.01), spread(0.414))
}

true_variance <- function(design) if (design$model == "rasch") 1.5 else 1

# The true values, named "item parameter" as in the rows of tidy().
true_values <- function(design) {
  items <- lapply(true_parameters(design), unlist)
  names <- paste0("i", rep(seq_along(items), lengths(items)), " ", unlist(lapply(items, names)))
  values <- setNames(unlist(items), names)
  if (design$model != "rasch") {
    return(values)
  }
  c(values[!endsWith(names, " a")], `NA variance` = true_variance(design))
}

# For one sample: whether the fit `failed`, and otherwise whether an asymptote is `bound`, and each
# parameter's `error` and whether its interval `covers` the truth. No interval counts as a miss.
replicate_fit <- function(design, items, truth, persons) {
  answers <- draw_answers(items, rnorm(persons, sd = sqrt(true_variance(design))))
  separate <- isTRUE(design$sepguessing)
  block <- ltmrs::irt_block(design$model, colnames(answers), sepguessing = separate)
  run <- observe(ltmrs::irt(answers, block, prior = design$prior))
  whole <- all(apply(answers, 2, function(y) all(tabulate(y, length(items[[1]]$beta) + 1) > 0)))
  if (is.null(run$value) || !whole || !is.null(Find(is_doubt, run$conditions))) {
    return(list(failed = TRUE))
  }
  table <- ltmrs::tidy(run$value)
  table <- table[match(names(truth), paste(table$item, table$parameter)), ]
  list(
    failed = FALSE, bound = !is.null(Find(is_asymptote_bound, run$conditions)),
    error = table$estimate - truth,
    covers = (table$conf.low <= truth & truth <= table$conf.high) %in% TRUE
  )
}

# A row for each kind of parameter. Replications are independent and a fit's parameters are not, so
# a Monte Carlo error comes from the replications' means. Errors count away from 0, or those of easy
# and hard items would cancel.
summarise_fits <- function(fits, truth) {
  failed <- vapply(fits, `[[`, NA, "failed")
  gather <- function(field) vapply(fits[!failed], `[[`, 0 * truth, field)
  errors <- gather("error") * ifelse(truth < 0, -1, 1)
  covers <- gather("covers")
  kinds <- gsub(".* |[0-9]", "", names(truth))
  monte_carlo <- function(x) sd(colMeans(x)) / sqrt(ncol(x))
  do.call(rbind, lapply(unique(kinds), function(kind) {
    error <- errors[kinds == kind, , drop = FALSE]
    cover <- covers[kinds == kind, , drop = FALSE]
    data.frame(
      replications = length(fits), failed = mean(failed),
      on_bound = mean(vapply(fits, function(fit) isTRUE(fit$bound), NA)), parameter = kind,
      bias = mean(error), bias_mcse = monte_carlo(error), rmse = sqrt(mean(error^2)),
      coverage = mean(cover), coverage_mcse = monte_carlo(cover)
    )
  }))
}

# Each sample has its own seed, so a longer run extends a shorter one.
run_recovery <- function(replications) {
  cells <- expand.grid(persons = recovery_sizes, name = names(designs), stringsAsFactors = FALSE)
  do.call(rbind, Map(function(name, persons) {
    design <- designs[[name]]
    items <- lapply(true_parameters(design), function(x) do.call(item_from, c(design["model"], x)))
    truth <- true_values(design)
    first <- 1e7 * match(name, names(designs)) + 1e6 * match(persons, recovery_sizes)
    fits <- lapply(first + seq_len(replications), function(seed) {
      set.seed(seed)
      replicate_fit(design, items, truth, persons)
    })
    data.frame(design = name, persons, summarise_fits(fits, truth))
  }, cells$name, cells$persons, USE.NAMES = FALSE))
}
