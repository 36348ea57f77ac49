test_that("the trait needs a location and a scale", {
  expect_refusal(irt(LSAT, latent = list(mean = NA)), "not_identified", "location of the trait.")
  expect_refusal(irt(LSAT, latent = list(variance = NA)), "not_identified", "scale of the trait.")
  both <- list(mean = NA, variance = NA)
  pinned <- function(...) irt(short_answers(), irt_block("2pl", 1:4, list(...)), latent = both)
  # With one difficulty fixed, the trait can still be stretched about that point.
  expect_refusal(pinned(b = c(2, NA, NA, NA)), "not_identified", "scale")
  expect_refusal(pinned(a = c(2, NA, NA, NA)), "not_identified", "location")
  expect_equal(logLik(pinned(b = c(-1, NA, NA, 1))), logLik(irt(short_answers())), tolerance = 1e-7)
})

test_that("groups must be linked by answers to common parameters", {
  thirds <- rep(c("x", "y", "z"), 500L)
  own <- function(group, ...) irt_block("2pl", 9:12, list(...), group = group)
  refuse <- function(blocks, text, data = exam) {
    expect_refusal(irt(data, blocks, group = thirds), "not_identified", text)
  }
  refuse(list(own(c("x", "y")), own("z")), "location of the trait in group 'z'")
  refuse(list(own("x"), own(c("y", "z"))), "location of the trait in group 'y' and 'z'")
  labels <- letters[1:4]
  refuse(
    list(own(c("x", "y"), a = labels), own("z", a = labels)), "location of the trait in group 'z'"
  )
  refuse(
    list(own(c("x", "y"), beta = labels), own("z", beta = labels)),
    "scale of the trait in group 'z'"
  )
  linked <- lapply(list(c("x", "y"), "z"), own, a = labels, b = toupper(labels))
  expect_equal(
    logLik(irt(exam, linked, group = thirds)), logLik(irt(short_answers(), group = thirds))
  )

  booklets <- exam[1:12]
  booklets[thirds == "x", 5:12] <- NA
  booklets[thirds == "y", 1:4] <- NA
  chained <- expect_silent(irt(booklets, group = thirds))
  expect_true(chained$converged)
  booklets[thirds == "z", 1:4] <- NA
  refuse("2pl", "in group 'y' and 'z'", booklets)
})

test_that("there must be enough response patterns", {
  expect_refusal(irt(LSAT[1:2]), "not_identified", "4 free parameters")
  expect_refusal(irt(exam[1:3], "4pl"), "not_identified", "at most 7")
  expect_true(irt(LSAT[1:2], "1pl")$converged)
  expect_true(irt(LSAT[1:2], prior = list(a = c(meanlog = 0, sdlog = 0.5)))$converged)
})

test_that("what the checks cannot see shows as singular information", {
  pairs <- short_answers()
  pairs[1:750, 1:2] <- NA
  pairs[751:1500, 3:4] <- NA
  expect_warning(fit <- irt(pairs), class = "ltmrs_singular_information")
  expect_gt(fit$inflation, 1e7)
})
