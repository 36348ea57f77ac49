# A simulated Likert scale. The help page, in R/data.R, repeats the generating values.

set.seed(101)
persons <- 1000
slope <- c(1.4, 1.1, 1.6, 0.9, 1.2, 1.5, 0.8, 1.3)
location <- c(-0.4, 0.2, 0, -0.6, 0.5, -0.2, 0.3, 0.6)
spacing <- c(-1.8, -0.6, 0.5, 1.7)
theta <- rnorm(persons)

# The graded response model is a logistic variable cut at the thresholds.
answers <- mapply(function(a, b) {
  1L + findInterval(theta + rlogis(persons) / a, b + spacing)
}, slope, location)
answers[sample(length(answers), 80)] <- NA
colnames(answers) <- paste0("q", seq_along(slope))
attitudes <- as.data.frame(answers)

save(attitudes, file = "data/attitudes.rda", compress = "xz")
