# Points from 0 for `persons`, under the Rasch partial credit model with the list of `steps`.
credit_answers <- function(steps, persons = 400L) {
  withr::local_seed(5)
  theta <- rnorm(persons)
  list2DF(lapply(setNames(steps, paste0("q", seq_along(steps))), function(b) {
    p <- plain_probabilities(list(model = "pcm", a = 1, b = b), theta)
    rowSums(runif(persons) > t(apply(p, 1L, cumsum)))
  }))
}

# The highest log likelihood of `data` under the model in which an item's chosen answers k have log
# odds k a t + c_k, and no others occur.
scored_maximum <- function(data) {
  z <- seq(-6, 6, by = 0.25)
  scores <- lapply(data, function(x) sort(unique(x)))
  owner <- rep(seq_along(scores), lengths(scores) - 1L)
  loglik <- function(x) {
    joint <- 0.25 * dnorm(z)
    for (j in seq_along(data)) {
      odds <- exp(outer(x[1L] * z, scores[[j]]) + rep(c(0, x[-1L][owner == j]), each = length(z)))
      joint <- joint * (odds / rowSums(odds))[, match(data[[j]], scores[[j]])]
    }
    sum(log(colSums(joint)))
  }
  control <- list(fnscale = -nrow(data), reltol = 1e-13, maxit = 500)
  optim(c(1, 0 * owner), loglik, method = "BFGS", control = control)$value
}
