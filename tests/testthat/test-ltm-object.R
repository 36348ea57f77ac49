# Fits travel between ltm and ltmrs. ltm runs in other processes, because whichever package loads
# last owns the methods.
skip_if(!nzchar(system.file(package = "ltm")), "ltm is not installed")

inputs <- list(
  b = textbook_samples$binary, g = textbook_samples$guessed, p = textbook_samples$planar,
  o = textbook_samples$ordinal
)

fit_all <- quote(list(
  rasch(b), rasch(b, cbind(6, 1)), ltm(b ~ z1), tpm(g, constraint = cbind(1:6, 1, 0.2)),
  grm(o, Hessian = TRUE), gpcm(o), gpcm(o, "1PL", FALSE),
  ltm(p ~ z1 + z2, cbind(1, 3, 0), control = list(GHk = 7))
))

use_all <- quote(lapply(fits, function(fit) {
  rows <- fit$patterns$X[c(1, 8, 15, 22), ]
  list(
    coef(fit), AIC(fit), if (!inherits(fit, "grm")) vcov(fit), summary(fit)$logLik,
    factor.scores(fit, resp.patterns = rows)$score.dat,
    factor.scores(fit, resp.patterns = rows, method = "EAP")$score.dat,
    fitted(fit, resp.patterns = rows), plot(fit, items = 1:2, z = -2:2, plot = FALSE)
  )
}))

# ltm rounds expected counts, and its derivatives and modes are numerical.
agreement <- 1e-3

test_that("each package's methods give the other's results on the other's fits", {
  own <- eval(fit_all, inputs)
  found <- in_new_process(bquote({
    library(ltm)
    use <- function(fits) .(use_all)
    fits <- .(fit_all)
    list(fits = fits, on_theirs = use(fits), on_ours = use(own))
  }), c(inputs, list(own = own)))$value
  expect_equal(eval(use_all, list(fits = found$fits)), found$on_theirs, tolerance = agreement)
  expect_equal(found$on_ours, eval(use_all, list(fits = own)), tolerance = agreement)
  for (i in seq_along(own)) {
    expect_identical(head(names(own[[i]]), length(found$fits[[i]])), names(found$fits[[i]]))
    expect_equal(own[[i]]$patterns, found$fits[[i]]$patterns)
    expect_gt(own[[i]]$log.Lik, found$fits[[i]]$log.Lik - 1e-6)
  }
  expect_equal(vcov(found$fits[[5L]]), vcov(own[[5L]]), tolerance = 0.01)
})

test_that("a fit whose slopes ltm reflected gets the right errors", {
  y <- cbind(a = 1 - inputs$b[, 1L], inputs$b[, -1L])
  theirs <- in_new_process(quote(ltm::ltm(y ~ z1)), list(y = y))$value
  expect_equal(vcov(theirs), vcov(hushed(ltm(y ~ z1))), tolerance = 0.01)
})

test_that("a script works with the packages loaded in either order", {
  script <- quote({
    fit <- ltm(LSAT ~ z1)
    bounded <- suppressWarnings(ltmrs::tpm(LSAT))
    plot(fit)
    list(
      maker = environmentName(environment(ltm)), test = anova(rasch(LSAT), fit)$LRT,
      scores = factor.scores(fit, LSAT[c(1, 500), ])$score.dat$z1,
      theirs = ltm::factor.scores(ltmrs::rasch(LSAT), LSAT[c(1, 500), ])$score.dat$z1,
      ours = ltmrs::factor.scores(ltm::rasch(LSAT), LSAT[c(1, 500), ])$score.dat$z1,
      errors = summary(bounded)$coefficients[6:15, "std.err"]
    )
  })
  run <- function(first, last) {
    in_new_process(bquote({
      suppressMessages(library(.(first), character.only = TRUE))
      library(.(last), character.only = TRUE)
      .(script)
    }))
  }
  ours_last <- run("ltm", "ltmrs")
  theirs_last <- run("ltmrs", "ltm")
  expect_identical(c(ours_last$value$maker, theirs_last$value$maker), c("ltmrs", "ltm"))
  expect_equal(ours_last$value[-1L], theirs_last$value[-1L], tolerance = agreement)
  expect_equal(ours_last$value$theirs, ours_last$value$ours, tolerance = agreement)
  expect_false(any(grepl("masked", ours_last$output)))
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
