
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

test_that("the codebook of a fit by ltm repeats what ltm did", {
  answers <- data.frame(
    a = c("never", "often", "always", ""), b = c("9", "10", "8", "9"),
    c = structure(c(1, 2, 9, 1), na_values = 9)
  )
  codebook <- expect_silent(legacy_codebook(answers, "gpcm"))
  as_ltm <- unname(vapply(answers, function(x) as.integer(factor(x)), integer(4L)))
  expect_equal(as_ranks(recode_responses(answers, codebook)), as_ltm)

  gaps <- cbind(1:3, c(1, 2, NA))
  expect_identical(legacy_codebook(gaps, "grm", na.omit)$categories, c(2L, 2L))
  expect_identical(legacy_codebook(gaps, "gpcm", na.omit)$categories, c(3L, 2L))
  constant <- legacy_codebook(cbind(0:1, 0, 1, 2), "rasch")
  expect_equal(constant$values, list(0:1, 0:1, 0:1, 1:2))
})
