table_polychoric <- function(counts) {
  cells <- matrix(as.raw(arrayInd(seq_along(counts), dim(counts))), ncol = 2L)
  engine_polychoric(cells, dim(counts), as.double(counts))[2L, 1L]
}

test_that("polychoric correlations are polycor's, on lopsided and sparse tables too", {
  skip_if_not_installed("polycor")
  tables <- list(
    rbind(c(40, 10), c(15, 35)), rbind(c(99000, 400), c(550, 50)), rbind(c(3, 480), c(510, 7)),
    rbind(c(1, 1), c(1, 2)), rbind(c(5000, 12), c(9, 4000)), rbind(c(9, 3, 0), c(2, 8, 1), 0:2),
    rbind(c(12, 0, 5, 1), 0, c(4, 0, 9, 7)), unclass(table(attitudes[1:2]))
  )
  for (counts in tables) {
    # polycor searches with optimize()'s default tolerance.
    expect_lt(abs(table_polychoric(counts) - suppressWarnings(polycor::polychor(counts))), 1.3e-4)
  }
})

test_that("an empty cell gives a correlation near 1 or -1, and a constant item none", {
  expect_equal(table_polychoric(rbind(c(50, 20), c(0, 30))), 0.9999)
  expect_lt(table_polychoric(rbind(c(980, 10), c(10, 0))), -0.98)
  expect_identical(table_polychoric(rbind(c(5, 7), 0)), NA_real_)
})

test_that("the eigenvalues are those of the pairwise tetrachoric correlations", {
  skip_if_not_installed("polycor")
  answers <- binary_answers(items = 4L, gaps = 0.2)
  rho <- diag(0, 4L)
  for (i in 1:4) for (j in setdiff(1:4, i)) {
    rho[i, j] <- polycor::polychor(answers[, i], answers[, j])
  }
  found <- unidimTest(rasch(answers), B = 3)
  expect_equal(unname(found$Rho), rho + diag(4L), tolerance = 1e-4)
  expect_equal(found$Tobs, eigen(rho + diag(max(rho), 4L))$values, tolerance = 1e-4)
  expect_equal(found$p.value, (1 + sum(found$T.boot[, 2L] >= found$Tobs[2L])) / 4)
})

test_that("two traits are detected and one is not, in booklets too", {
  withr::local_seed(1)
  one <- binary_answers(800L, 6L)
  two <- cbind(one[, 1:3], binary_answers(800L, 6L, seed = 2L)[, 4:6])
  for (design in list(identity, in_booklets)) {
    expect_gt(expect_silent(unidimTest(rasch(design(one)), B = 39))$p.value, 0.05)
    expect_equal(unidimTest(rasch(design(two)), B = 39)$p.value, 1 / 40)
  }
})

test_that("an unknown correlation takes the value that one factor implies", {
  loadings <- c(0.8, -0.5, 0.6, 0.7, 0.4, 0)
  want <- `diag<-`(outer(loadings, loadings), 1)
  rho <- want
  rho[1L, 5L] <- rho[5L, 1L] <- rho[6L, -6L] <- rho[-6L, 6L] <- NA
  expect_equal(complete_correlations(rho), want)
})

test_that("an item that is constant in a sample does no harm", {
  withr::local_seed(1)
  thetas <- cbind(c(-1, 0, 1, -40), 1)
  found <- expect_silent(unidimTest(data = binary_answers(100L, 4L), thetas = thetas, B = 5))
  expect_true(all(is.finite(found$T.boot)))
  expect_no_match(capture_output(print(found)), "Call")
})

test_that("given parameters and traits are the ones simulated from", {
  answers <- binary_answers(3000L, 3L)
  thetas <- cbind(c(-0.5, 0, 0.5), 2, 0.1)
  simulated <- function(...) withr::with_seed(1, unidimTest(data = answers, B = 2, ...)$T.boot)
  additive <- cbind(c(1, 0, -1), 2, 0.1)
  expect_equal(simulated(thetas = thetas), simulated(thetas = additive, IRT = FALSE))
  expect_gt(min(simulated(thetas = thetas)[, 1L]), 1)
  expect_lt(max(simulated(thetas = thetas, z.vals = numeric(3000L))), 0.25)
  expect_error(simulated(thetas = thetas, z.vals = 1:3), "`z.vals`", class = "ltmrs_bad_argument")
  expect_error(simulated(thetas = thetas[1:2, ]), "`thetas`", class = "ltmrs_bad_argument")
  expect_error(unidimTest(data = answers), "both", class = "ltmrs_bad_argument")
})

test_that("items that were not fitted are left out, and the result prints and plots", {
  answers <- binary_answers()
  found <- unidimTest(with_idle_items(rasch, answers), B = 2)
  expect_equal(found$Tobs, unidimTest(rasch(answers), B = 1)$Tobs)
  expect_output(print(found), "constant +NA .*Monte Carlo samples: 2")
  withr::local_pdf(NULL)
  plot(found, type = "b", xaxs = "i", yaxs = "i")
  expect_equal(graphics::par("usr"), c(1, 5, range(found$Tobs, colMeans(found$T.boot))))
  expect_error(unidimTest(rasch(LSAT[1:2])), class = "ltmrs_too_few_items")
})
