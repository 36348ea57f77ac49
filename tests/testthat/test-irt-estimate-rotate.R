unrotated <- irt(wellbeing[1:500, ], factors = 3, rotation = "none", control = list(inttol = 0.1))

test_that("each rotation is an optimum of its published criterion", {
  p <- 12
  m <- 3
  parts <- function(b) {
    list(q = sum(b^4), h = sum(rowSums(b^2)^2), v = sum(colSums(b^2)^2), z = sum(b^2)^2)
  }
  orthomax <- function(gamma) function(b) with(parts(b), gamma * v - p * q)
  ferguson <- function(kappa) function(b) with(parts(b), (1 - kappa) * (h - q) + kappa * (v - q))
  oblimin <- function(tau) function(b) with(parts(b), p * (h - q) - tau * (z - v))
  gamma <- c(quartimax = 0, biquartimax = 0.5, varimax = 1, equamax = m / 2)
  gamma["parsimax"] <- p * (m - 1) / (p + m - 2)
  criteria <- c(
    lapply(gamma, orthomax), setNames(lapply(gamma / p, ferguson), paste0("ob", names(gamma))),
    lapply(c(quartimin = 0, biquartimin = 0.5, covarimin = 1), oblimin)
  )
  weighted <- Filter(function(method) !is.null(method$weight), rotation_methods)
  expect_setequal(names(criteria), names(weighted))
  for (method in names(criteria)) {
    # Covarimin has no minimum for these three factors.
    fit <- if (method == "covarimin") irt(wellbeing[1:500, ], factors = 2) else unrotated
    k <- fit$model$factors
    before <- factor_loadings(fit)
    found <- factor_loadings(irt_rotate(fit, method, starts = 2))
    b <- found$loadings
    expect_equal(b %*% found$correlations %*% t(b), tcrossprod(before$loadings))
    expect_false(is.unsorted(-colSums(b^2)))
    turned <- function(x) {
      turn <- diag(k) + matrix(x, k)
      if (method %in% names(gamma)) turn <- qr.Q(qr(turn))
      turn <- turn / sqrt(diag(turn %*% found$correlations %*% t(turn)))
      criteria[[method]](b %*% solve(turn) / sqrt(found$communalities))
    }
    none <- numeric(k^2)
    expect_lt(max(abs(differences_of(turned, none))), 1e-3)
    expect_gt(min(apply(rbind(diag(k^2), -diag(k^2)) / 100, 1L, turned)), turned(none) - 1e-6)
  }
})

test_that("varimax errors equal those of rotating again for each parameter", {
  turn <- function(x) varimax(x, eps = 1e-14)$rotmat
  expect_rotated_errors(unrotated, irt_rotate(unrotated), turn)
})

test_that("oblique errors do too, with groups and a sandwich", {
  plain <- irt(two_scales(), factors = 2, group = rep(1:2, 200L), vce = "robust", rotation = "none")
  expect_rotated_errors(plain, irt_rotate(plain, "quartimin", normalize = FALSE), function(x) {
    solve(t(GPArotation::quartimin(x, eps = 1e-8)$Th))
  })
})

test_that("the result depends on neither the order of the items nor the random numbers", {
  set.seed(1)
  seed <- .Random.seed
  fit <- irt(two_scales(), factors = 2)
  expect_identical(.Random.seed, seed)
  expect_true(all(slope_table(fit)[cbind(1:8, rep(1:2, each = 4L))] > 0.5))
  reversed <- irt(two_scales()[8:1], factors = 2)
  expect_equal(slope_table(reversed)[8:1, ], slope_table(fit), tolerance = 1e-3)
  expect_identical(tidy(irt_rotate(irt_rotate(fit, "QMIN"), "v")), tidy(fit))
})

test_that("scores, predictions, gradients and refits follow the rotation", {
  plain <- irt(two_scales(), factors = 2, rotation = "none")
  fit <- irt_rotate(plain, "obparsimax", starts = 2)
  traits <- function(x, method) as.matrix(person_scores(x, two_scales(9L), method)[c(1L, 3L)])
  for (method in c("EAP", "MAP")) {
    expect_equal(
      traits(fit, method) %*% t(slope_table(fit)), traits(plain, method) %*% t(slope_table(plain)),
      tolerance = 1e-5
    )
  }
  expect_equal(traits(irt_model(tidy(fit)), "EAP"), traits(fit, "EAP"))
  predicted <- function(x) predict(x, two_scales(3L), se.fit = TRUE)
  expect_equal(predicted(fit), predicted(plain), tolerance = 1e-4)
  expect_identical(update(fit, start = fit)$iterations, 0L)
  robust <- update(fit, vce = "robust")
  meat <- crossprod(estfun.irt_fit(fit)) * 400 / 399
  expect_equal(vcov(fit) %*% meat %*% vcov(fit), vcov(robust), tolerance = 5e-3)
  expect_output(print(summary(fit)), "Rotation: obparsimax.*Factor correlations")
})

test_that("a search that only rounding stops has converged", {
  for (method in c("varimax", "quartimin", "biquartimin")) {
    finest <- expect_silent(irt_rotate(unrotated, method, starts = 2, tol = 1e-12, maxit = 200))
    usual <- irt_rotate(unrotated, method, starts = 2)
    expect_equal(coef(finest), coef(usual), tolerance = 1e-5)
  }
})

test_that("bad settings and failures are named", {
  expect_refusal(irt_rotate(irt(LSAT)), "not_exploratory")
  expect_refusal(irt_rotate(unrotated, "simplimax"), "bad_argument", "\"obequamax\"")
  expect_refusal(irt_rotate(unrotated, starts = 0), "bad_argument", "`starts`")
  expect_refusal(irt(LSAT, factors = 2, rotation = list(eps = 1)), "bad_argument", "`maxit`")
  expect_warning(irt_rotate(unrotated, maxit = 1), class = "ltmrs_rotation_not_converged")
  expect_refusal(irt_rotate(unrotated, "covarimin", starts = 1), "failed_rotation")
  idle <- irt_control(technique = "none")
  expect_warning(
    flat <- irt(two_scales(), factors = 2, start = "zero", control = idle),
    class = "ltmrs_failed_rotation"
  )
  expect_identical(flat$spec$rotation$method, "none")
})
