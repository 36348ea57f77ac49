# A simulated questionnaire of three traits. The help page, in R/data.R, repeats the generating
# values.

set.seed(303)
persons <- 1000
scales <- c("mood", "sleep", "social")
correlation <- matrix(c(1, 0.4, 0.3, 0.4, 1, 0.2, 0.3, 0.2, 1), 3)
theta <- matrix(rnorm(3 * persons), persons) %*% chol(correlation)
slopes <- kronecker(diag(c(1.15, 1, 0.9)), c(1.8, 1.6, 1.4, 1.2))
shift <- rep(c(-0.6, -0.2, 0.2, 0.6), 3)

answers <- vapply(seq_along(shift), function(i) {
  1L + findInterval(theta %*% slopes[i, ] + rlogis(persons), shift[i] + c(-1, 1))
}, integer(persons))
colnames(answers) <- paste0(rep(scales, each = 4), 1:4)
wellbeing <- as.data.frame(answers)

save(wellbeing, file = "data/wellbeing.rda", compress = "xz")
