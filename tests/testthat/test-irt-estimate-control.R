fit_with <- function(...) irt(likert_items(), control = irt_control(...))

test_that("all optimisers meet, with analytic or numerical derivatives", {
  fit <- fit_with()
  for (technique in c("newton", "quasi-newton", "conjugate-gradient", "em")) {
    expect_same_fit(expect_silent(fit_with(technique = technique)), fit)
  }
  numerical <- expect_silent(irt(LSAT, "1pl", control = irt_control(numerical = TRUE)))
  expect_same_fit(numerical, irt(LSAT, "1pl"), 1e-4)
  expect_equal(vcov(numerical), vcov(irt(LSAT, "1pl")), tolerance = 1e-3)
})

test_that("all rules meet, and each reports its true error", {
  exact <- function(fit) sum(table_loglik(tidy(fit), likert_items()))
  fit <- fit_with()
  expect_lt(abs(logLik(fit) - exact(fit)), 0.001)
  for (method in c("ghermite", "mvaghermite", "mcaghermite")) {
    expect_same_fit(fit_with(method, 41), fit, 1e-4)
    rough <- fit_with(method)
    expect_identical(rough$rule, list(method = method, points = 7L))
    expect_lt(abs(rough$integration_error - abs(logLik(rough) - exact(rough))), 0.001)
  }
  expect_identical(irt_control(intpoints = 9)$intmethod, "mvaghermite")
})

test_that("each stopping rule ends the search sooner, without a warning", {
  full <- fit_with(technique = "em")
  rules <- list(
    gradient_tol = 0.1, gain_reltol = 1e-7, loglik_tol = 1e-3, loglik_reltol = 1e-7,
    step_tol = 1e-3, step_reltol = 1e-3, required_gain = 1e-3
  )
  for (name in names(rules)) {
    settings <- utils::modifyList(list(technique = "em", gradient_tol = 0), rules[name])
    fit <- expect_silent(irt(likert_items(), control = settings))
    expect_lt(fit$iterations, full$iterations)
    expect_lt(logLik(full) - logLik(fit), 0.02)
  }
})

test_that("limits end the search with a warning, and the log follows it", {
  expect_warning(fit <- fit_with(maxit = 2), "`maxit`", class = "ltmrs_not_converged")
  expect_identical(list(fit$converged, fit$status), list(FALSE, "iteration limit"))
  expect_equal(fit$log$iteration, 0:2)
  expect_output(print(fit), "NOT CONVERGED after 2 iterations")
  expect_warning(fit_with(maxeval = 3), "`maxeval`", class = "ltmrs_not_converged")
  expect_output(fit_with(trace = TRUE), "^Iteration 0: log likelihood = -59")
  expect_output(
    print(expect_silent(fit_with(technique = "none"))), "Starting values, not estimates"
  )
})

test_that("threads change neither the result nor the option", {
  withr::local_options(ltmrs.threads = 2L)
  expect_identical(vcov(fit_with(threads = 1)), vcov(fit_with()))
  expect_identical(getOption("ltmrs.threads"), 2L)
})

test_that("bad settings are refused", {
  expect_refusal(irt_control("simpson"), "bad_argument", "`intmethod`")
  expect_refusal(irt_control("auto", 9), "bad_argument", "named rule")
  expect_refusal(irt_control("mcaghermite", 2), "bad_argument", "from 3")
  expect_refusal(irt_control(technique = "bhhh"), "bad_argument", "`technique`")
  expect_refusal(irt_control(maxit = -1), "bad_argument", "`maxit`")
  expect_refusal(irt_control(step_tol = -1), "bad_argument", "`step_tol`")
  expect_refusal(irt_control(gradient_tol = 0), "bad_argument", "stopping rule")
  expect_refusal(irt_control(maxiter = 5), "bad_argument", "Did you mean `maxit`?")
  expect_refusal(irt(LSAT, control = "fast"), "bad_argument", "irt_control()")
})
