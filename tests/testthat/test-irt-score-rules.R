test_that("the default rule is accurate for long, steep and off-target tests", {
  banks <- list(
    data.frame(a = 2, b = seq(-1, 1, length.out = 60), link = "logit"),
    data.frame(a = c(12, 1), b = c(0.37, 0), link = "logit"),
    data.frame(a = 2, b = seq(4, 7, length.out = 20), link = "logit"),
    data.frame(a = 1.5, b = seq(-3, 3, length.out = 12), link = "probit")
  )
  for (bank in banks) {
    model <- irt_model(bank)
    answers <- rbind(0, 1, bank$b < median(bank$b), bank$b > median(bank$b))
    colnames(answers) <- model$codebook$items
    exact <- apply(answers, 1, tabled_posterior, table = tidy(model), step = 0.02)
    expect_lt(max(abs(as.matrix(person_scores(model, answers)) - t(exact[1:2, ]))), 1e-6)
  }
})

test_that("a named rule gives its own approximation", {
  model <- irt_model(data.frame(a = c(1, 2), b = c(0, 1)))
  nodes <- c(-sqrt(3), 0, sqrt(3))
  mass <- c(1, 4, 1) * plogis(nodes) * plogis(-2 * (nodes - 1))
  found <- person_scores(model, c(1, 0), intmethod = "ghermite", intpoints = 3)
  expect_equal(found$theta, weighted.mean(nodes, mass))
  expect_error(person_scores(model, c(1, 0), intmethod = "auto", intpoints = 3), "own points")
})

test_that("few answers to a large bank get a coarser grid that is as accurate", {
  bank <- data.frame(a = rep_len(c(0.7, 1.4, 2.8), 1024), b = seq(-3, 3, length.out = 1024))
  model <- irt_model(bank)
  answers <- matrix(NA, 5, 1024, dimnames = list(NULL, model$codebook$items))
  steepest <- which(bank$a == 2.8)
  answers[1, ] <- bank$b < 0.5
  answers[2, steepest[155:186]] <- c(TRUE, FALSE)
  answers[3, steepest[1:128]] <- FALSE
  answers[4, utils::tail(steepest, 32)] <- TRUE
  answers[5, 1:33] <- TRUE
  theta <- seq(-12, 12, by = 0.01)
  exact <- t(apply(answers, 1, function(x) {
    own <- which(!is.na(x))
    signed <- (2 * x[own] - 1) * bank$a[own] * outer(-bank$b[own], theta, "+")
    log_mass <- colSums(plogis(signed, log.p = TRUE)) - theta^2 / 2
    mass <- proportions(exp(log_mass - max(log_mass)))
    c(sum(mass * theta), sqrt(sum(mass * (theta - sum(mass * theta))^2)))
  }))
  found <- person_scores(model, answers)
  expect_lt(max(abs(as.matrix(found) - exact)), 1e-6)
  expect_identical(unlist(person_scores(model, answers[2, ])), unlist(found[2, ]))
  long <- irt_long(stack_answers(as.data.frame(answers)))
  expect_equal(person_scores(model, long)[-1], found, tolerance = 1e-12)
  parts <- rules_by_person(model$model, read_scored(model, long)$codes, scoring_rule(model))
  expect_identical(parts$rows, list(1L, c(2L, 4L), c(3L, 5L)))
  expect_gt(parts$rules[[2]]$spacing, 2 * parts$rules[[1]]$spacing)
})

test_that("scores on four traits resolve a steep item that has several of them", {
  slopes <- rbind(c(4, 4, 0, 0), diag(4))
  table <- data.frame(item = paste0("q", 1:5), a = slopes, d = c(1, 0, 0, 0, 0))
  names(table)[2:5] <- paste0("a", 1:4)
  model <- irt_model(table, "2pl", layout = "mirt")
  found <- person_scores(model, data.frame(q1 = 0:1, q2 = NA, q3 = NA, q4 = NA, q5 = NA))
  # The item depends on z = (theta1 + theta2) / sqrt(2), and E(theta1 | z) = z / sqrt(2).
  z <- seq(-8, 8, by = 0.01)
  exact <- vapply(c(-1, 1), function(sign) {
    weighted.mean(z, dnorm(z) * plogis(sign * (sqrt(32) * z + 1))) / sqrt(2)
  }, 0)
  expect_lt(max(abs(found$theta1 - exact)), 0.002)
})

test_that("the table of a fit with four traits scores as the fit does", {
  set.seed(4)
  theta <- rnorm(300) + matrix(rnorm(1200), 300)
  latent <- theta[, rep(1:4, each = 4)] + rlogis(4800)
  answers <- as.data.frame(1 + (latent > -1) + (latent > 1))
  factors <- split(names(answers), rep(c("a", "b", "c", "d"), each = 4))
  fit <- irt(answers, "nrm", factors = factors, vce = "none")
  expect_equal(person_scores(irt_model(tidy(fit)), answers), person_scores(fit), tolerance = 1e-8)
})
