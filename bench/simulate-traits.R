# Bias and coverage of 95% intervals for five correlated traits, with five items on each.

trait_designs <- data.frame(model = c("grm", "grm", "2pl"), persons = c(300, 1500, 1500))

# Products of the traits' loadings on a common factor, from -0.32 to 0.56.
trait_correlations <- `diag<-`(tcrossprod(c(0.8, 0.7, 0.6, 0.5, -0.4)), 1)

# The items of one trait, as in simulate-models.R. A graded item has four categories.
trait_items <- function(model) {
  gaps <- if (model == "grm") c(-1, 0.1, 0.9) else 0
  Map(function(a, b) item_from(model, a, b + gaps), c(1.4, 2, 0.8, 1.7, 1.1), seq(-0.8, 0.8, 0.4))
}

# The true values of `items` on each trait, and the correlations. They have the names of coef().
true_trait_values <- function(items) {
  count <- nrow(trait_correlations)
  values <- Map(function(item, trait, number) {
    steps <- if (length(item$beta) > 1) seq_along(item$beta)
    labels <- c(paste0("alpha", trait), paste0("beta", steps))
    setNames(c(item$alpha, item$beta), paste0("i", number, ".", labels))
  }, rep(items, count), rep(seq_len(count), each = length(items)), seq_len(count * length(items)))
  pairs <- which(upper.tri(trait_correlations), arr.ind = TRUE)
  names <- paste0("covariance.T", pairs[, 1], ".T", pairs[, 2])
  c(unlist(values), setNames(trait_correlations[pairs], names))
}

# As replicate_fit(), for a sample of `persons` who answer `items` on each trait.
replicate_traits <- function(items, truth, persons) {
  count <- nrow(trait_correlations)
  theta <- matrix(rnorm(persons * count), persons) %*% chol(trait_correlations)
  answers <- do.call(cbind, lapply(seq_len(count), function(k) draw_answers(items, theta[, k])))
  colnames(answers) <- paste0("i", seq_len(ncol(answers)))
  pattern <- split(colnames(answers), rep(paste0("T", seq_len(count)), each = length(items)))
  run <- observe(ltmrs::irt(answers, items[[1]]$model, factors = pattern))
  if (is.null(run$value) || !is.null(Find(is_doubt, run$conditions))) {
    return(list(failed = TRUE))
  }
  table <- ltmrs::tidy(run$value, metric = "slope-intercept")
  table <- table[match(names(truth), table$term), ]
  list(
    failed = FALSE, error = table$estimate - truth,
    covers = (table$conf.low <= truth & truth <= table$conf.high) %in% TRUE
  )
}

# Each sample has its own seed, so a longer run extends a shorter one.
run_traits <- function(replications) {
  do.call(rbind, lapply(seq_len(nrow(trait_designs)), function(i) {
    design <- trait_designs[i, ]
    items <- trait_items(design$model)
    truth <- true_trait_values(items)
    fits <- lapply(5e8 + 1e6 * i + seq_len(replications), function(seed) {
      set.seed(seed)
      replicate_traits(items, truth, design$persons)
    })
    kinds <- c(alpha = "slopes", beta = "intercepts", covariance = "correlations")
    names(truth) <- kinds[gsub("^i[0-9]+[.]|[0-9]*([.]T.*)?$", "", names(truth))]
    data.frame(design = design$model, persons = design$persons, summarise_fits(fits, truth))
  }))
}
