test_that("standard errors in the IRT metric follow the delta method", {
  skip_if_not_installed("numDeriv")
  for (case in fitted_cases()[c(1L, 3L, 4L, 8L, 9L, 10L)]) {
    own <- textbook_parameters(case$fit, case$free, natural = TRUE)
    shown <- function(par) {
      fit <- own$refit(par)
      if (is.matrix(fit$coefficients)) {
        return(c(coef(fit)))
      }
      unlist(lapply(fit$coefficients, function(x) c(head(x, -1L) / tail(x, 1L), tail(x, 1L))))
    }
    jacobian <- numDeriv::jacobian(shown, own$par)
    for (robust in c(FALSE, TRUE)) {
      table <- summary(case$fit, robust.se = robust)$coefficients
      if (is.list(table)) table <- as.matrix(do.call(rbind, table))
      rows <- seq_len(nrow(table))
      se <- sqrt(diag(jacobian %*% vcov(case$fit, robust) %*% t(jacobian)))
      se[is.na(case$free)] <- NA
      expect_equal(c(table), unname(c(shown(own$par)[rows], se[rows], (shown(own$par) / se)[rows])))
    }
  }
})

test_that("standard errors on the stored scale are those of vcov()", {
  for (case in fitted_cases()[c(6L, 11:15)]) {
    table <- summary(case$fit)$coefficients
    if (is.list(table)) table <- do.call(rbind, table)
    expect_equal(unname(table[, "std.err"]), unname(sqrt(diag(vcov(case$fit)))[case$free]))
  }
})

test_that("fixed slopes give the errors and criteria of the Rasch model", {
  one <- summary(rasch(LSAT, cbind(6, 1.5)))
  fixed <- summary(ltm(LSAT ~ z1, cbind(1:5, 2, 1.5)))
  expect_equal(fixed$coefficients[1:5, ], one$coefficients[1:5, ], tolerance = 1e-6)
  expect_equal(fixed[c("AIC", "BIC")], one[c("AIC", "BIC")])
  three <- summary(tpm(LSAT, constraint = rbind(cbind(1:5, 1, 0), cbind(1:5, 3, 1.5))))
  expect_equal(three$coefficients[6:10, ], one$coefficients[1:5, ], tolerance = 1e-6)
  expect_equal(three$AIC, one$AIC)
})

test_that("a graded fit without its Hessian has values alone", {
  expect_identical(colnames(summary(grm(LSAT))$coefficients[[1L]]), "value")
})
