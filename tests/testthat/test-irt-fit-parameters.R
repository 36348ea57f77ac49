test_that("the slope-intercept metric is Stata's, and its covariance follows by the delta method", {
  forms <- list(
    grm = function(a, b) c(a, a * b), gpcm = function(a, b) c(a, -a * cumsum(b)),
    nrm = function(a, b) c(a, -a * b)
  )
  for (model in names(forms)) {
    fit <- irt(likert_items(), model)
    change <- function(x) {
      c(
        apply(matrix(x, ncol = 4L), 2L, function(own) forms[[model]](head(own, -4L), tail(own, 4L)))
      )
    }
    expect_equal(unname(coef(fit, "slope-intercept")), change(coef(fit)))
    jacobian <- differences_of(change, coef(fit))
    expect_equal(
      unname(vcov(fit, "slope-intercept")), jacobian %*% vcov(fit) %*% t(jacobian), tolerance = 1e-6
    )
  }
  x <- coef(irt(LSAT))
  expect_equal(coef(irt(LSAT), "slope-intercept")[["Item.1.beta"]], -x[[1L]] * x[[2L]])
})

test_that("a parameter that follows from others has their error", {
  fit <- irt(likert_items(), "rsm")
  contrast <- (names(coef(fit)) %in% c("q2.b1", "q1.b3")) - (names(coef(fit)) == "q1.b1")
  row <- subset(tidy(fit), item == "q2" & parameter == "b3")
  expect_equal(row$estimate, sum(contrast * coef(fit)))
  expect_equal(row$std.error^2, drop(contrast %*% vcov(fit) %*% contrast))
})

test_that("a slope of 0 has an intercept in place of a difficulty", {
  fit <- irt(short_answers(), irt_block("2pl", 1:4, list(a = c(0, NA, NA, NA))))
  expect_equal(coef(fit)[1L], c(short1.beta = qlogis(mean(exam$short1))), tolerance = 1e-6)
})

test_that("names are syntactic and distinct, whatever the items are called", {
  data <- setNames(short_answers(), c("a b", "a.b", "100%s", "if"))
  fit <- irt(data, group = rep(c("x y", "-1"), 750L))
  names <- names(coef(fit))
  expect_identical(names, make.names(names, unique = TRUE))
  expect_identical(unique(tidy(fit)$item), c(names(data), NA))
})

test_that("an item's name may hold bytes that are no text", {
  answers <- LSAT
  names(answers)[1] <- `Encoding<-`(rawToChar(as.raw(c(0x6d, 0xfc, 0x64, 0x65))), "UTF-8")
  fit <- irt(answers)
  expect_identical(names(coef(fit))[1], "m.fc.de.a")
  for (shown in list(fit, irt_report(fit), item_fit(fit))) expect_output(print(shown), "m<fc>de")
})
