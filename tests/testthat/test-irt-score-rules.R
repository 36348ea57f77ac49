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
