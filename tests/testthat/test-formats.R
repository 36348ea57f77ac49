# Files as the first release wrote them. Every later release must open and score them, so they are
# never made again: a new format gets a folder of its own. scores.csv holds posterior means and
# standard deviations from tabled_posterior().

saved <- function(name) test_path("fixtures", "format-1", name)

expect_recorded <- function(scores, file) {
  recorded <- read.csv(saved("scores.csv"))
  recorded <- recorded[recorded$file == file, ]
  testthat::expect_gt(nrow(recorded), 0)
  testthat::expect_lt(max(abs(scores[recorded$row, ] - recorded[c("theta", "se")])), 1e-6)
}

test_that("saved fits of each class open, print and score", {
  for (class in c("rasch", "ltm", "tpm", "grm", "gpcm", "irt_fit")) {
    file <- paste0(class, ".rds")
    fit <- readRDS(saved(file))
    expect_s3_class(fit, class)
    expect_output(print(summary(fit)), "AIC")
    expect_true(all(diag(vcov(fit)) > 0))
    expect_recorded(person_scores(fit), file)
    data <- augment(fit)
    expect_recorded(person_scores(fit, data), file)
    expect_recorded(person_scores(irt_model(tidy(fit)), data, group = data$sex), file)
    if (class != "irt_fit") {
      means <- factor.scores(fit, fit$X[1:3, ], "EAP")$score.dat$z1
      expect_equal(means, person_scores(fit, intpoints = 21)$theta[1:3])
    }
  }
})

test_that("saved tables open and score", {
  answers <- data.frame(
    two = c(1, 0, 1), three = c(0, 1, 1), four = c(1, NA, NA), graded = c(2, 4, 1),
    partial = c(1, 2, NA), nominal = c("r", "b", "g")
  )
  for (table in list(saved("table.csv"), read.csv(saved("table.csv")))) {
    expect_recorded(person_scores(irt_model(table), answers, group = c("x", "x", "y")), "table.csv")
  }
  bank <- irt_model(saved("bank.csv"), codes = 1, scaling = 1.7)
  expect_recorded(person_scores(bank, c(q1 = 2, q2 = 1, q3 = 3)), "bank.csv")
})

# kinds.rds holds a fit of each kind with the results that the first release gave for it.
test_that("saved fits of every kind give the results that they gave", {
  kinds <- readRDS(saved("kinds.rds"))
  expect_named(kinds, c("rotated", "replicated", "groups", "long", "itemwise", "workers", "table"))
  for (kind in kinds) {
    fit <- kind$fit
    expect_identical(c(fit$version, as_irt(fit)$version), 1:2)
    expect_identical(as_irt(as_irt(fit)), as_irt(fit))
    expect_identical(as_irt(fit)[["replicates"]], fit[["replicates"]])
    expect_equal(coef(fit), kind$coef)
    expect_equal(tidy(fit)$std.error, kind$std.error)
    if (!is.null(kind$vcov)) expect_equal(vcov(fit), kind$vcov)
    expect_output(print(fit), fit$codebook$items[1L])
    traits <- as.matrix(person_scores(fit, kind$answers, group = kind$group))
    expect_equal(traits, kind$traits, tolerance = 1e-4)
  }
})

test_that("a saved rotated fit can be rotated again", {
  for (kind in readRDS(saved("kinds.rds"))[c("rotated", "replicated")]) {
    again <- irt_rotate(irt_rotate(kind$fit, "none"), kind$fit$spec$rotation$method)
    expect_equal(coef(again), kind$coef, tolerance = 1e-5)
    expect_equal(vcov(again), kind$vcov, tolerance = 1e-5)
    expect_equal(again[["replicates"]], kind$fit[["replicates"]], tolerance = 1e-5)
  }
})
