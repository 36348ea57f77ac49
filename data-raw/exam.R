# A simulated mixed-format exam and those who sat it. The help pages, in R/data.R, repeat the
# generating values.

set.seed(202)
schools_in_stratum <- c(urban = 400, suburban = 240, rural = 120)
schools_drawn <- 20
pupils_drawn <- 25

stratum <- gl(length(schools_in_stratum), schools_drawn, labels = names(schools_in_stratum))
enrolment <- sample(50:150, length(stratum), replace = TRUE)
weight <- unname(schools_in_stratum)[stratum] / schools_drawn * enrolment / pupils_drawn
school <- rep(seq_along(stratum), each = pupils_drawn)
persons <- length(school)
focal <- runif(persons) < 0.4

examinees <- data.frame(
  group = factor(focal, c(FALSE, TRUE), c("reference", "focal")),
  school = school,
  stratum = stratum[school],
  weight = weight[school]
)

theta <- -0.4 * focal + rnorm(length(stratum), sd = sqrt(0.15))[school] +
  rnorm(persons, sd = sqrt(0.85))

binary <- function(a, b, guessing = 0) {
  rbinom(persons, 1, guessing + (1 - guessing) * plogis(a * (theta - b)))
}

# The odds of k points against k - 1 are exp(a * (theta - steps[k])).
partial_credit <- function(a, steps) {
  odds <- exp(a * sweep(outer(theta, 0:length(steps)), 2, cumsum(c(0, steps))))
  apply(odds, 1, function(prob) sample.int(length(prob), 1, prob = prob)) - 1L
}

exam <- data.frame(
  mc1 = binary(1.2, -1.0, 0.2),
  mc2 = binary(1.5, -0.5, 0.2),
  mc3 = binary(1.0, -0.2, 0.2),
  mc4 = binary(1.6, 0.1, 0.2),
  mc5 = binary(1.3, 0.4, 0.2),
  mc6 = binary(1.4, 0.7, 0.2),
  mc7 = binary(1.1, 0.9, 0.2),
  mc8 = binary(1.6, 1.2, 0.2),
  short1 = binary(0.9, -1.2),
  short2 = binary(1.3, -0.4 + 0.6 * focal),
  short3 = binary(1.1, 0.2),
  short4 = binary(1.4, 0.8),
  essay1 = partial_credit(0.8, c(-1.4, -0.2, 0.9)),
  essay2 = partial_credit(1.0, c(-1.0, 0.1, 1.3)),
  essay3 = partial_credit(0.9, c(-0.7, 0.4, 1.5))
)

save(exam, file = "data/exam.rda", compress = "xz")
save(examinees, file = "data/examinees.rda", compress = "xz")
