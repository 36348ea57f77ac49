test_that("p-values are shown in fixed notation", {
  expect_identical(
    format_p_value(c(0.25, 1, 1e-4, 4e-5, NA), 4L), c("0.25", "1", "0.0001", "<0.0001", "NA")
  )
})

test_that("what needs one linear trait refuses other fits", {
  curved <- suppressWarnings(ltm(LSAT ~ z1 + I(z1^2)))
  for (method in list(item.fit, person.fit, unidimTest, function(x) information(x, 0:1))) {
    expect_error(method(curved), "one factor", class = "ltmrs_bad_argument")
    expect_error(method(LSAT), "`object` must be of class", class = "ltmrs_bad_argument")
  }
})

test_that("coding, empty rows and dropped rows change no statistic", {
  answers <- binary_answers(200L)
  statistics <- function(fit) {
    withr::local_seed(1)
    list(
      item.fit(fit, simulate.p.value = TRUE, B = 5)[1:2], GoF.rasch(fit, B = 5)[1:2],
      unidimTest(fit, B = 2)[1:4], margins(fit)$margins,
      na.omit(person.fit(fit)$Tobs)[, "Lz"], residuals(fit, order = FALSE)[1:20, ]
    )
  }
  plain <- statistics(rasch(answers))
  expect_equal(statistics(rasch(5 * answers - 2)), plain)
  expect_equal(statistics(rasch(rbind(NA, answers, NA))), plain, tolerance = 1e-6)
  partial <- rbind(answers, c(1, NA, 0, 0, 1))
  expect_equal(statistics(rasch(partial, na.action = na.exclude)), plain)
})

test_that("the methods take the binary fits that ltm made", {
  expect_methods_as_in_ltm(
    ltm(LSAT ~ z1),
    fitted(fit), fitted(fit, LSAT[c(9, 900), ], "conditional"), residuals(fit), margins(fit),
    margins(fit, "three", nprint = 2), information(fit, c(-1, 2), 2:3), item.fit(fit, 6, mean),
    person.fit(fit), person.fit(fit, "two.sided", LSAT[c(9, 900), ]), anova(rasch(LSAT), fit)
  )
})

test_that("the methods take the ordinal fits that ltm made", {
  expect_methods_as_in_ltm(
    grm(Environment[1:4]),
    fitted(fit), fitted(fit, type = "conditional"), residuals(fit), margins(fit),
    margins(fit, "three"), information(fit, c(-1, 2)), simulate(fit, 2, seed = 1)
  )
  expect_methods_as_in_ltm(
    gpcm(data.matrix(Environment[1:3])),
    fitted(fit, type = "conditional"), GoF.gpcm(fit, FALSE), simulate(fit, seed = 1)
  )
})

test_that("every simulated test gives the same result on workers", {
  binary <- rasch(binary_answers(150L, 4L, gaps = 0.1))
  equal <- gpcm(attitudes[1:200, 1:3], "1PL")
  free <- gpcm(attitudes[1:200, 1:3])
  # A user's function may need the user's other objects.
  assign("ltmrs_test_weight", 2, globalenv())
  withr::defer(rm("ltmrs_test_weight", envir = globalenv()))
  own <- eval(quote(function(X, z, b) rowSums(X, TRUE) - ltmrs_test_weight * z), globalenv())
  run <- function() {
    withr::local_seed(1)
    list(
      GoF.rasch(binary, B = 9), unidimTest(binary, B = 4), anova(equal, free, TRUE, B = 4),
      item.fit(binary, simulate.p.value = TRUE, B = 9),
      person.fit(binary, FUN = own, simulate.p.value = TRUE, B = 9)
    )
  }
  here <- run()
  local_workers()
  expect_identical(run(), here)
})
