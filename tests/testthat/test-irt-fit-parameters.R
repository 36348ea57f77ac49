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

test_that("codes survive a CSV file, and cannot be taken for a number or a date", {
  awkward <- c(
    "a, b", "say \"no\"", "back\\u0041slash", "]", " ", "1", "two\nlines", "\u00e9\u4e2d", "=A1"
  )
  sets <- list(
    c(0, 1), c(-1.5, 1e-7, 123456789012), c(FALSE, TRUE), awkward, c("1", "2"), c("true", "x")
  )
  file <- withr::local_tempfile()
  text <- vapply(sets, format_codes, "")
  expect_true(all(startsWith(text, "[")))
  expect_identical(lapply(text, parse_codes), sets)
  skip_if_not(l10n_info()[["UTF-8"]])
  write.csv(data.frame(codes = text), file)
  expect_identical(lapply(read.csv(file)$codes, parse_codes), sets)
})

test_that("malformed codes are not read", {
  for (text in c(NA, "", "0, 1", "[]", "[0 1]", "[0,, 1]", "[0, \"a\"]", "[no, yes]", "[\"a]")) {
    expect_null(parse_codes(text))
  }
})
