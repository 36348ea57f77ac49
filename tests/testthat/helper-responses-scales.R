# Graded answers from 1, with a category for each of the `cuts` and one more.
scale_answers <- function(persons = 800, items = 6, cuts = c(-2, -0.6, 0.6, 2)) {
  set.seed(3)
  theta <- rnorm(persons)
  answers <- replicate(items, findInterval(1.5 * theta + rlogis(persons), cuts) + 1)
  `colnames<-`(answers, paste0("q", seq_len(items)))
}

# `answers` with one of the `codes` in place of a `share` of them, which may differ by person.
with_codes <- function(answers, codes, share = 0.06) {
  hit <- runif(length(answers)) < share
  replace(answers, hit, codes[sample.int(length(codes), sum(hit), TRUE)])
}
