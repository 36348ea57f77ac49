# Points from 0 for `persons`, under the Rasch partial credit model with the list of `steps`.
credit_answers <- function(steps, persons = 400L) {
  withr::local_seed(5)
  theta <- rnorm(persons)
  list2DF(lapply(setNames(steps, paste0("q", seq_along(steps))), function(b) {
    plain_draw(list(model = "pcm", a = 1, b = b), theta) - 1
  }))
}

# The highest log likelihood of `data` under the model in which an item's chosen answers k have log
# odds k a t + c_k, and no others occur.
scored_maximum <- function(data) {
  points <- lapply(data, function(x) sort(unique(x)))
  ranks <- mapply(match, data, points)
  owner <- rep(seq_along(points), lengths(points) - 1L)
  rule <- plain_rule(0.25, 6)
  loglik <- function(x) {
    items <- lapply(seq_along(points), function(j) {
      gaps <- points[[j]][-1L] - points[[j]][1L]
      list(model = "nrm", slopes = x[1L] * gaps, intercepts = x[-1L][owner == j])
    })
    sum(plain_loglik(ranks, items, rule = rule))
  }
  control <- list(fnscale = -nrow(data), reltol = 1e-13, maxit = 500)
  optim(c(1, 0 * owner), loglik, method = "BFGS", control = control)$value
}
