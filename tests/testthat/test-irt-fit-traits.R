# Seven traits with three items each, at the starting values. Item i1 loads on two traits.
seven_traits <- function(...) {
  set.seed(1)
  theta <- 0.6 * rnorm(300) + 0.8 * matrix(rnorm(2100), 300)
  answers <- (1.5 * theta[, rep(1:7, each = 3)] + rlogis(6300) > 0) + 0L
  colnames(answers) <- paste0("i", 1:21)
  pattern <- split(colnames(answers), rep(paste0("trait", 1:7), each = 3))
  pattern$trait7 <- c("i1", pattern$trait7)
  control <- irt_control(technique = "none")
  suppressWarnings(irt(answers, factors = pattern, vce = "none", control = control, ...))
}

# The lower triangle that the `lines` print under `title`, read back from its blocks.
read_triangle <- function(lines, title) {
  lines <- lines[-seq_len(match(title, lines))]
  lines <- grep("^[1-7] trait", lines[cumsum(grepl("^[A-Z]", lines)) == 0L], value = TRUE)
  cells <- lapply(strsplit(lines, " +"), function(words) as.numeric(words[-(1:2)]))
  unlist(split(cells, substr(lines, 1L, 1L)), use.names = FALSE)
}

by_rows <- function(x) x[upper.tri(x, diag = TRUE)]

fit <- seven_traits()

test_that("tidy() leaves out the zero slopes of many traits, and still describes the model", {
  short <- tidy(fit)
  full <- tidy(fit, zeros = TRUE)
  expect_identical(sum(grepl("^a[1-7]$", short$parameter)), 22L)
  expect_identical(sum(grepl("^a[1-7]$", full$parameter)), 147L)
  expect_identical(short$estimate, full$estimate[match(short$term, full$term)])
  expect_equal(tidy(irt_model(short), zeros = TRUE)$estimate, full$estimate)
  expect_error(tidy(fit, zeros = "no"), class = "ltmrs_bad_argument")
})

test_that("an item or a trait without any slope keeps its zeros", {
  table <- tidy(fit, zeros = TRUE)
  slope <- grepl("^a[1-7]$", table$parameter)
  table$estimate[slope & (table$item == "i2" | table$parameter == "a7")] <- 0
  again <- irt_model(tidy(irt_model(table)))
  expect_equal(tidy(again, zeros = TRUE)$estimate, table$estimate)
})

test_that("few traits keep their zero slopes in tidy() unless asked", {
  two <- irt(wellbeing[1:8], factors = list(mood = 1:4, sleep = 5:8))
  expect_identical(nrow(tidy(two)) - nrow(tidy(two, zeros = FALSE)), 8L)
})

test_that("correlations print as a triangle that fits the console, even under a cut table", {
  local_reproducible_output(width = 40)
  lines <- capture.output(print(fit, rows = 3))
  truth <- by_rows(latent_moments(fit$model)$covariance)
  expect_equal(read_triangle(lines, "Factor correlations"), round(truth, 4))
  expect_lte(max(nchar(lines[-seq_len(match("Factor correlations", lines))])), 40)
  for (shown in list(irt_report(fit), irt_model(tidy(fit)))) {
    expect_equal(read_triangle(capture.output(shown), "Trait covariances"), round(truth, 4))
  }
  expect_no_match(capture.output(summary(fit)), "Covariance")
  expect_match(capture.output(print(fit, legend = TRUE)), "covariance.trait1.trait2", all = FALSE)
})

test_that("each group has its own matrix", {
  grouped <- seven_traits(group = rep(c("x", "y"), 150))
  layout <- grouped$model$layout
  grouped$model$values[layout$role == "variance" & layout$group %in% 2L] <- 4
  covariance <- latent_moments(grouped$model, 2L)$covariance
  expect_equal(
    read_triangle(capture.output(grouped), "Factor correlations in group 'y'"),
    round(by_rows(cov2cor(covariance)), 4)
  )
  report <- capture.output(irt_report(grouped, by_group = TRUE))
  printed <- read_triangle(report, "Trait covariances in group 'y'")
  expect_equal(printed, round(by_rows(covariance), 4))
})

test_that("loadings and slopes that are mostly 0 are listed and drawn without the zeros", {
  loadings <- factor_loadings(fit)
  lines <- capture.output(loadings)
  expect_length(grep(" i[0-9]+ ", lines), 22L)
  expect_match(lines, sprintf("^trait7 +i1 +%.3f", loadings$loadings[1, 7]), all = FALSE)
  expect_output(print(irt_model(tidy(fit))), "i1 +a1 = [-.0-9]+, a7 = ")
  figure <- loading_figure(irt_curves(fit, "loadings"))
  axis <- figure$panel_y[[7]]
  bars <- subset(figure$layers[[1]]$data, panel == 7)
  expect_identical(axis$names, c("i1", "i19", "i20", "i21"))
  expect_equal(bars$xend, unname(loadings$loadings[axis$names, 7]))
  expect_equal((bars$y + bars$yend) / 2, axis$breaks)
})

test_that("the last line names expectation propagation", {
  fit$rule <- list(method = "ep")
  expect_match(trust_line(fit), "(auto, expectation propagation)", fixed = TRUE)
})
