unrotated <- irt(wellbeing[1:500, ], factors = 3, rotation = "none", control = list(inttol = 0.1))
zeros <- ifelse(outer(rep(1:3, each = 4L), c(2L, 3L, 1L), "=="), NA, 0)

# A general trait and two others. Within a group of items the two slopes are far from proportional,
# without which the bifactor criterion has no clear minimum.
nested_slopes <- cbind(
  c(2, 2, 0.6, 0.6, 1.3, 2, 2, 0.6, 0.6, 1.3), c(0.7, 0.5, 2, 2, 1.5, rep(0, 5L)),
  c(rep(0, 5L), 0.5, 0.5, 1.5, 1.5, 1)
)
nested <- withr::with_seed(1, {
  answers <- matrix(rnorm(6000L), ncol = 3L) %*% t(nested_slopes) + rlogis(20000L) > 0
  irt(answers + 0, factors = 3, rotation = "none", control = list(inttol = 0.1))
})

# The matrix that takes the loadings `x` to those of GPArotation's function `name`. Its search
# starts near the solution of `fit`, since these criteria can have several minima.
peer_turn <- function(fit, name, ...) {
  start <- qr.solve(factor_loadings(nested)$loadings, factor_loadings(fit)$loadings)
  function(x) {
    search <- getExportedValue("GPArotation", name)
    found <- suppressWarnings(search(x, Tmat = t(solve(start)), eps = 1e-7, maxit = 200, ...))
    t(solve(found$Th))
  }
}

test_that("estimates and errors equal those of GPArotation's rotating again for each parameter", {
  agrees <- function(fit, ...) expect_rotated_errors(nested, fit, peer_turn(fit, ...))
  rotated <- function(...) irt_rotate(nested, ..., starts = 3)
  agrees(rotated("oblimin", gamma = -0.5), "oblimin", gam = -0.5, normalize = TRUE)
  agrees(rotated("geomin", epsilon = 0.05), "geominQ", delta = 0.05)
  agrees(rotated("geominT", normalize = TRUE), "geominT", normalize = TRUE)
  partial <- replace(nested_slopes / 3, c(1L, 12L, 28L), NA)
  agrees(rotated("target", target = partial), "targetQ", Target = partial)
  aimed <- cbind(NA, nested_slopes[, -1L] / 3)
  agrees(rotated("targetT", target = aimed), "targetT", Target = aimed)
})

test_that("a bifactor rotation finds the general factor, with the errors of rotating again", {
  truth <- nested_slopes / sqrt(rowSums(nested_slopes^2) + 1.702^2)
  for (method in c("bifactorT", "bifactorQ")) {
    fit <- expect_silent(irt_rotate(nested, method))
    found <- factor_loadings(fit)
    expect_true(all(abs(found$loadings - truth) < 4 * found$se$loadings))
    expect_identical(unname(found$correlations[1L, ]), c(1, 0, 0))
    # The criterion is too flat here for differences of GPArotation's solutions, so this is Newton's
    # method, over all three angles of an orthogonal rotation or all six of an oblique one.
    start <- qr.solve(factor_loadings(nested)$loadings, found$loadings)
    turned <- function(angles) {
      moves <- replace(diag(0, 3L), c(2L, 3L, 6L, 4L, 7L, 8L)[seq_along(angles)], angles)
      turn <- diag(3L) + moves
      if (method == "bifactorT") turn <- solve(diag(3L) - moves + t(moves), turn - t(moves))
      turn <- turn %*% solve(start)
      solve(turn / sqrt(rowSums(turn^2)))
    }
    expect_rotated_errors(nested, fit, function(x) {
      criterion <- function(angles) sum((x %*% turned(angles)[, 2L] * x %*% turned(angles)[, 3L])^2)
      angles <- numeric(if (method == "bifactorT") 3L else 6L)
      hessian <- optimHess(angles, criterion, control = list(ndeps = angles + 1e-4))
      for (step in 1:4) angles <- angles - solve(hessian, c(differences_of(criterion, angles)))
      turned(angles)
    })
  }
})

test_that("the search finds as low a minimum as GPArotation does from random starts", {
  set.seed(1)
  x <- factor_loadings(unrotated)$loadings
  criteria <- list(
    geominQ = function(b) sum(apply(b^2 + 0.01, 1L, prod)^(1 / 3)),
    bifactorT = function(b) sum(b[, 2L]^2 * b[, 3L]^2)
  )
  for (name in names(criteria)) {
    search <- getExportedValue("GPArotation", name)
    peer <- replicate(5L, criteria[[name]](search(x, GPArotation::Random.Start(3L))$loadings))
    ours <- criteria[[name]](factor_loadings(irt_rotate(unrotated, name))$loadings)
    expect_lt(ours, min(peer) + 1e-8)
  }
})

test_that("promax is that of stats, with the errors of rotating again", {
  # promax() ends its own varimax early, so it is given a converged one.
  turn <- function(power) {
    function(x) {
      first <- varimax(x, eps = 1e-14)$rotmat
      first %*% promax(x %*% first, power)$rotmat
    }
  }
  expect_rotated_errors(unrotated, irt_rotate(unrotated, "promax"), turn(4))
  plain <- irt(two_scales(), factors = 2, group = rep(1:2, 200L), rotation = "none")
  expect_rotated_errors(plain, irt_rotate(plain, "promax", power = 2.5), turn(2.5))
})

test_that("a target sets the factors' order and direction, and its rows are matched by name", {
  loadings <- function(target) {
    factor_loadings(irt_rotate(unrotated, "target", target = target, starts = 1))$loadings
  }
  found <- loadings(zeros)
  expect_identical(max.col(abs(found)), max.col(is.na(zeros)))
  expect_equal(loadings(`rownames<-`(zeros, names(wellbeing))[12:1, ]), found)
  mirror <- found * rep(c(1, -1, 1), each = 12L)
  expect_equal(loadings(mirror), mirror, tolerance = 1e-5)
})

test_that("irt() takes the options, and a refit keeps them", {
  target <- cbind(rep(c(0, NA), each = 4L), rep(c(NA, 0), each = 4L))
  fit <- irt(two_scales(), factors = 2, rotation = list("target", target = target))
  again <- irt_rotate(irt_rotate(fit, "promax", power = 3), "target", target = target)
  expect_identical(tidy(again), tidy(fit))
  expect_equal(coef(update(again)), coef(fit))
  expect_equal(coef(irt_rotate(fit, "oblimin")), coef(irt_rotate(fit, "quartimin")))
})

test_that("options that are wrong, or are another method's, are refused", {
  refuse <- function(text, ...) expect_refusal(irt_rotate(unrotated, ...), "bad_argument", text)
  refuse("`gamma`", "oblimin", gamma = 2)
  refuse("`power`", "promax", power = 0.5)
  refuse("`epsilon`", "geomin", epsilon = 0)
  refuse("\"promax\", not of \"varimax\"", power = 3)
  refuse("numeric matrix", "target")
  refuse("numeric matrix", "target", target = is.na(zeros))
  refuse("11 by 3", "target", target = zeros[-1L, ])
  refuse("column 1 has 0", "target", target = cbind(NA, zeros[, -1L]))
  refuse("at least 3 numbers", "targetT", target = replace(zeros * NA, 1L, 0))
  refuse("column 3 is the same", "target", target = zeros[, c(1L, 2L, 2L)])
  misnamed <- `rownames<-`(zeros, c("other", names(wellbeing)[-1L]))
  expect_refusal(irt_rotate(unrotated, "target", target = misnamed), "wrong_items", "mood1")
  expect_refusal(irt(two_scales(), factors = 2, rotation = "bifactor"), "bad_argument", "3 factors")
})
