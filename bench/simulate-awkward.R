# Does each fit to an awkward data set converge, or say why not?
#
# A fit is judged by its *estimates*: `items` and a list of `traits` as in simulate-models.R, the
# `answers` numbered as those items number them, the `errors` of the parameters, which of them are
# `shared` by the items or `fixed`, and the `rule` that defines the likelihood.

# The most that the log likelihood may be off, and the largest gradient, per unit of weight. irt()
# may leave an integration error of 0.001, whose derivative is far larger if an item is steep.
loglik_limit <- 0.01
gradient_limit <- 0.01

# A standard error above this, in logits, belongs to an estimate that the data do not determine.
error_limit <- 1000

awkward_outcomes <- c("converged", "on a bound", "warned", "refused", "failure")

# The irt door ------------------------------------------------------------------------------------

fit_with_irt <- function(case) {
  ltmrs::irt(
    case$answers, case$model,
    group = case$group, weights = case[["weights"]], weight_type = case$weight_type
  )
}

irt_estimates <- function(fit, case) {
  table <- ltmrs::tidy(fit, metric = "slope-intercept")
  rows <- split(table, factor(table$item, unique(table$item)))
  latent <- table[is.na(table$item), ]
  items <- lapply(rows, function(own) {
    values <- split(own$estimate, sub("[0-9]+$", "", own$parameter))
    utils::modifyList(list(model = case$model, c = 0, d = 1), values)
  })
  answers <- vapply(rows, function(own) {
    codes <- scan(text = gsub("[][,]", " ", own$codes[1]), quiet = TRUE)
    match(case$answers[, own$item[1]], codes)
  }, integer(nrow(case$answers)))
  traits <- lapply(split(latent, paste(latent$group)), function(own) {
    as.list(setNames(own$estimate, own$parameter))
  })
  shared <- switch(case$model, `1pl` = , pcm = , rsm = "alpha", `3pl` = "c")
  list(
    items = items, traits = traits, answers = answers, rule = even_grid(), shared = shared,
    fixed = c(if (case$model == "rasch") "alpha", if (case$model != "4pl") "d"),
    errors = sqrt(diag(vcov(fit, metric = "slope-intercept")))
  )
}

use_irt_fit <- function(fit) {
  utils::capture.output(print(summary(fit)))
  unlist(ltmrs::person_scores(fit))
}

# The ltm door, which has neither groups nor weights -----------------------------------------------

# The nearest model that it has.
ltm_models <- c(
  rasch = "rasch", `1pl` = "1pl", `2pl` = "2pl", `3pl` = "3pl", `4pl` = "3pl", grm = "grm",
  pcm = "pcm", gpcm = "gpcm", rsm = "pcm", nrm = "gpcm"
)

as_ltm_case <- function(case) {
  list(model = ltm_models[[case$model]], answers = case$answers, kind = case$kind)
}

fit_with_ltm <- function(case) {
  y <- case$answers
  switch(case$model,
    rasch = ltmrs::rasch(y, constraint = cbind(ncol(y) + 1, 1)),
    `1pl` = ltmrs::rasch(y),
    `2pl` = ltmrs::ltm(y ~ z1),
    `3pl` = ltmrs::tpm(y),
    grm = ltmrs::grm(y, Hessian = TRUE),
    pcm = ltmrs::gpcm(y, "1PL", IRT.param = FALSE),
    gpcm = ltmrs::gpcm(y, IRT.param = FALSE)
  )
}

# The item that the `stored` coefficients stand for, in ltm's layout.
ltm_item <- function(stored, model) {
  last <- length(stored)
  beta <- switch(model,
    `3pl` = stored[2],
    grm = stored[-last],
    cumsum(stored[-last])
  )
  guess <- if (model == "3pl") plogis(stored[1]) else 0
  list(model = model, alpha = stored[last], beta = beta, c = guess, d = 1)
}

ltm_estimates <- function(fit, case) {
  stored <- fit$coefficients
  if (is.matrix(stored)) stored <- asplit(stored, 1)
  answers <- apply(case$answers, 2, function(y) match(y, sort(unique(y))))
  varied <- colSums(answers > 1, na.rm = TRUE) > 0
  errors <- sqrt(diag(vcov(fit)))
  if (case$model == "3pl") errors <- errors[!startsWith(names(errors), "c.")]
  list(
    items = lapply(stored[varied], function(x) ltm_item(as.vector(x), case$model)),
    traits = list(list(mean = 0, variance = 1)), answers = answers[, varied, drop = FALSE],
    rule = gauss_hermite(21), shared = if (case$model %in% c("1pl", "pcm")) "alpha",
    fixed = c(if (case$model == "rasch") c("alpha", "variance"), "d"), errors = errors
  )
}

use_ltm_fit <- function(fit) {
  utils::capture.output(print(summary(fit)))
  unlist(ltmrs::factor.scores(fit, method = "EAP")$score.dat[c("z1", "se.z1")])
}

doors <- list(
  irt = list(case = identity, fit = fit_with_irt, estimates = irt_estimates, use = use_irt_fit),
  ltm = list(case = as_ltm_case, fit = fit_with_ltm, estimates = ltm_estimates, use = use_ltm_fit)
)

# The independent check ---------------------------------------------------------------------------

# The derivatives in the free parameters of one `kind`, given each item's in its own (`parts`).
item_derivatives <- function(kind, parts, estimates) {
  gradients <- lapply(parts, `[[`, kind)
  if (kind == "beta" && estimates$items[[1]]$model == "rsm") {
    # An item's location moves its k-th beta k times, and a step moves that beta in every item.
    steps <- do.call(cbind, gradients)
    return(c(seq_len(nrow(steps)) %*% steps, rowSums(steps)))
  }
  gradient <- as.double(unlist(gradients))
  if (kind %in% estimates$shared) gradient <- rep(sum(gradient), length(gradient))
  if (kind %in% c("c", "d")) {
    value <- vapply(estimates$items, `[[`, 0, kind)
    pressing <- if (kind == "c") value < 1e-6 & gradient < 0 else value > 1 - 1e-6 & gradient > 0
    gradient <- gradient[!pressing]
  }
  gradient
}

# The `log_likelihood` at `estimates`, and the `steepest` derivative that no bound blocks.
check_estimates <- function(estimates, case) {
  persons <- nrow(case$answers)
  weights <- if (is.null(case[["weights"]])) rep(1, persons) else case$weights
  groups <- lapply(seq_along(estimates$traits), function(g) {
    rows <- if (is.null(case$group)) seq_len(persons) else case$group == names(estimates$traits)[g]
    answers <- estimates$answers[rows, , drop = FALSE]
    likelihood(estimates$items, estimates$traits[[g]], answers, weights[rows], estimates$rule)
  })
  parts <- Reduce(function(x, y) Map(Map, list(`+`), x, y), lapply(groups, `[[`, "items"))
  kinds <- setdiff(names(parts[[1]]), estimates$fixed)
  free_variance <- case$model == "rasch" && !"variance" %in% estimates$fixed
  gradient <- c(
    lapply(kinds, item_derivatives, parts, estimates), lapply(groups[-1], `[[`, "trait"),
    if (free_variance) groups[[1]]$trait$variance
  )
  list(
    log_likelihood = sum(vapply(groups, `[[`, 0, "log_likelihood")),
    steepest = max(abs(unlist(gradient))) / mean(weights), unit = mean(weights)
  )
}

# For a `fit` that raised no doubt: its `gradient`, and its `fault` if it has one.
check_silent_fit <- function(fit, estimates, case) {
  found <- check_estimates(estimates, case)
  scale <- if (identical(case$weight_type, "sampling")) 1 else sqrt(found$unit)
  error <- max(estimates$errors) * scale
  fault <- if (!isTRUE(abs(found$log_likelihood - logLik(fit)) < loglik_limit * found$unit)) {
    "the log likelihood is wrong"
  } else if (!isTRUE(found$steepest < gradient_limit)) {
    "silent, but not at a maximum"
  } else if (!isTRUE(error < error_limit)) {
    paste("silent, with a standard error of", signif(error, 2))
  }
  list(gradient = found$steepest, fault = fault)
}

# Not from the package, or a panic or another fault of its own.
is_foreign <- function(condition) {
  !inherits(condition, c("ltmrs_error", "ltmrs_warning", "ltmrs_message")) ||
    inherits(condition, c("ltmrs_internal", "ltmrs_engine_input"))
}

# As check_silent_fit(), for any `run` from observe().
check_run <- function(run, door, case) {
  fit <- run$value
  used <- if (!is.null(fit)) observe(c(door$estimates(fit, case), list(scores = door$use(fit))))
  foreign <- Find(is_foreign, c(run$conditions, used$conditions))
  if (!is.null(foreign)) {
    return(list(fault = paste("unclassed:", conditionMessage(foreign))))
  }
  if (is.null(fit)) {
    return(NULL)
  }
  estimates <- used$value
  if (is.null(estimates)) {
    return(list(fault = paste("unusable:", conditionMessage(rev(used$conditions)[[1]]))))
  }
  numbers <- unlist(c(lapply(estimates$items, `[`, c("alpha", "beta", "c")), estimates$traits))
  # A person with no answers has a score of NA.
  scores <- estimates$scores[!is.na(estimates$scores) | is.nan(estimates$scores)]
  if (!all(is.finite(c(numbers, logLik(fit), scores)))) {
    return(list(fault = "an estimate or score is not finite"))
  }
  if (is.null(Find(is_doubt, run$conditions))) check_silent_fit(fit, estimates, case)
}

# One row of results for case `number` at the door called `name`.
judge_case <- function(number, name) {
  door <- doors[[name]]
  case <- door$case(awkward_case(number))
  run <- observe(door$fit(case))
  found <- check_run(run, door, case)
  raised <- function(test) !is.null(Find(test, run$conditions))
  holds <- c(
    TRUE, raised(is_asymptote_bound), raised(is_doubt), is.null(run$value), !is.null(found$fault)
  )
  classes <- vapply(run$conditions, function(x) sub("^ltmrs_", "", class(x)[1]), "")
  data.frame(
    case = number, kind = case$kind, door = name, model = case$model,
    outcome = awkward_outcomes[max(which(holds))],
    conditions = paste(unique(classes), collapse = " "),
    gradient = signif(c(found$gradient, NA)[1], 2), fault = c(found$fault, "")[1]
  )
}

run_awkward <- function(numbers) {
  runs <- expand.grid(name = names(doors), number = numbers, stringsAsFactors = FALSE)
  do.call(rbind, Map(judge_case, runs$number, runs$name))
}
