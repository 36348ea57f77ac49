test_that("fits print their call, estimates and likelihood, and return themselves", {
  for (case in fitted_cases()) {
    printed <- capture.output(result <- withVisible(print(case$fit)))
    expect_identical(result, list(value = case$fit, visible = FALSE))
    expect_true(all(c("Call:", "Coefficients:") %in% printed))
    expect_true(paste("Log.Lik:", round(case$fit$log.Lik, 3L)) %in% printed)
    expect_output(print(summary(case$fit)), paste("quadrature points:", case$fit$control$GHk))
  }
  expect_output(print(rasch(LSAT), digits = 1), "-3.6 +-1.3 +-0.3")
  expect_error(print(rasch(LSAT), digits = -1), "digits", class = "ltmrs_bad_argument")
})

test_that("a summary marks the common items of an equating design", {
  joined <- testEquatingData(list(LSAT[c(TRUE, FALSE), 1:4], LSAT[c(FALSE, TRUE), 3:5]))
  printed <- capture.output(summary(rasch(joined)))
  expect_identical(substr(grep("\\*$", printed, value = TRUE), 1L, 13L), paste("Dffclt.Item", 3:4))
})

test_that("ltm prints our objects as we do", {
  skip_if(!nzchar(system.file(package = "ltm")), "ltm is not installed")
  fits <- lapply(fitted_cases(), `[[`, "fit")
  scores <- lapply(c("EB", "EAP", "MI", "Component"), function(method) {
    factor.scores(fits[[3L]], fits[[3L]]$X[1:3, ], method)
  })
  objects <- c(fits, lapply(fits, summary), scores, list(summary(grm(LSAT))))
  show <- quote(lapply(objects, function(x) utils::capture.output(print(x))))
  theirs <- in_new_process(call("{", quote(library(ltm)), show), list(objects = objects))$value
  withr::local_options(width = 80L)
  expect_identical(eval(show), theirs)
})
