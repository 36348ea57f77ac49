test_that("every class of fit has the three verbs", {
  fits <- list(
    rasch(LSAT), ltm(LSAT ~ z1), tpm(LSAT, constraint = cbind(1:5, 1, 0.1)), grm(concern),
    gpcm(concern), irt(concern)
  )
  for (fit in fits) {
    data <- if (inherits(fit, "irt_fit")) concern else fit$X
    expect_equal(tidy(fit, conf.level = 0.9), tidy(as_irt(fit), conf.level = 0.9))
    free <- length(coef(as_irt(fit)))
    likelihood <- as.double(logLik(fit))
    expect_equal(glance(fit), data.frame(
      nobs = nrow(data), items = ncol(data), factors = 1, groups = 1, npar = free,
      logLik = likelihood, AIC = 2 * free - 2 * likelihood,
      BIC = log(nrow(data)) * free - 2 * likelihood, converged = TRUE
    ))
    augmented <- augment(fit, method = "MAP")
    expect_equal(as.matrix(augmented[names(data)]), as.matrix(data), ignore_attr = TRUE)
    expect_equal(augmented$.theta, person_scores(fit, method = "MAP")$theta)
  }
})

test_that("augment() keeps every row and column of the data", {
  data <- scoring_data()
  fit <- irt(data, scoring_blocks(), group = "group", subset = -(1:3))
  scores <- setNames(person_scores(fit), c(".theta", ".se"))
  expect_equal(augment(fit, data), cbind(data, scores))
  expect_equal(augment(fit), cbind(data[1:6], scores))
  expect_equal(augment(fit, newdata = data[5:4, ]), cbind(data, scores)[5:4, ])
  expect_error(augment(fit, data[1:9, ]), "`newdata`")
})

test_that("a model with product terms is tidied by term", {
  yes_no <- (data.matrix(concern) > 1) + 0
  fit <- suppressWarnings(ltm(yes_no ~ z1 * z2, cbind(c(1, 4), 4, 0), control = list(GHk = 7)))
  table <- tidy(fit)
  shown <- summary(fit)$coefficients[paste0(table$parameter, ".", table$item), ]
  expect_equal(cbind(table$estimate, table$std.error), unname(shown[, 1:2]))
  scores <- factor.scores(fit, yes_no, "EAP")$score.dat[c("z1", "se.z1", "z2", "se.z2")]
  expect_equal(augment(fit)[c(".theta1", ".se1", ".theta2", ".se2")], scores, ignore_attr = TRUE)
  expect_equal(glance(fit)$factors, 2)
})

test_that("`term` names each row once, as coef() does", {
  fit <- irt(scoring_data(), scoring_blocks(), group = "group")
  for (metric in c("irt", "slope-intercept")) {
    table <- tidy(fit, metric)
    free <- coef(fit, metric)
    expect_equal(table$estimate[match(names(free), table$term)], unname(free))
  }
  expect_identical(tidy(irt(LSAT, "1pl"))$term[1:3], c("Item.1.a", "Item.1.b", "Item.2.a"))
  curved <- hushed(ltm(LSAT ~ z1 + I(z1^2)))
  expect_identical(tidy(curved)$term[1:2], c("Item.1.Intercept", "Item.1.z1"))
})

test_that("tidy() uses the covariance that it is given", {
  robust <- irt(LSAT, "1pl", vce = "robust")
  plain <- irt(LSAT, "1pl")
  expect_equal(tidy(plain, vcov = vcov(robust)), tidy(robust))
  other <- vcov(robust, "slope-intercept")
  expect_equal(tidy(plain, "slope-intercept", vcov = other), tidy(robust, "slope-intercept"))
  expect_error(tidy(plain, vcov = other), "alpha", class = "ltmrs_bad_argument")
  fits <- list(
    rasch(LSAT), grm(attitudes[1:3], Hessian = TRUE), gpcm(attitudes[1:3], "1PL"),
    ltm(LSAT ~ z1, cbind(1, 2, 1)), hushed(ltm(LSAT ~ z1 + I(z1^2)))
  )
  for (fit in fits) {
    expect_equal(tidy(fit, vcov = 4 * vcov(fit))$std.error, 2 * tidy(fit)$std.error)
  }
})
