test_that("constraints come for all items, in order, or by name", {
  slopes <- function(a) {
    block <- irt_block("2pl", paste0("short", 4:1), list(a = a))
    estimates_of(irt(exam, block, latent = list(variance = 1)), "a")
  }
  expect_equal(slopes(1.5), rep(1.5, 4L))
  expect_equal(slopes(c(1, 1.1, 1.2, 1.3)), c(1.3, 1.2, 1.1, 1))
  expect_equal(slopes(c(short2 = 0.7)), slopes(c(NA, NA, 0.7, NA)))
  mixed <- slopes(list(2, "s", NA, "s"))
  expect_identical(c(mixed[4L], mixed[1L]), c(2, mixed[3L]))
  expect_false(mixed[2L] == mixed[3L])
})

test_that("bad constraints are named", {
  refuse <- function(constraints, text, model = "2pl") {
    expect_refusal(irt_block(model, c("x", "y"), constraints), "bad_argument", text)
  }
  refuse(c(a = 1), "a named list")
  refuse(list(1), "a named list")
  refuse(list(slope = 1), "`slope`")
  refuse(list(c = 0.2), "`c`")
  refuse(list(d = 0.9), "`d`", "3pl")
  refuse(list(b2 = 0), "`b2`")
  refuse(list(a2_1 = 1), "`a2_1`", "grm")
  expect_refusal(irt(LSAT, irt_block("2pl", 1:5, list(a2 = 1))), "bad_argument", "one trait")
  refuse(list(a = 1, alpha = 1), "more than once")
  refuse(list(a = 1:3), "3 values")
  refuse(list(a = c(z = 1)), "the names 'z'")
  refuse(list(a = Inf), "finite")
  refuse(list(a = TRUE), "finite")
  refuse(list(a = NULL), "finite")
  refuse(list(a = c(1, "s")), "list()")
  refuse(list(b = c(-1, 1)), "`b1`", "grm")
  refuse(list(c = 1), "below 1", "3pl")
  refuse(list(d = 0), "above 0", "4pl")
})

test_that("latent fixes, frees and equates by group", {
  group <- rep(c("x", "y", "z"), 500L)
  latent <- function(..., model = "2pl") {
    fit <- irt(short_answers(), model, group = group, latent = list(...))
    rbind(estimates_of(fit, "mean"), estimates_of(fit, "variance"))
  }
  expect_equal(latent(mean = 0, variance = 1), matrix(c(0, 1), 2L, 3L))
  expect_length(unique(latent(variance = "v", model = "rasch")[2L, ]), 1L)
  usual <- latent()
  moved <- latent(mean = c(NA, 50, NA), variance = c(x = NA, y = 100))
  expect_equal(moved[2L, ], 100 * usual[2L, ] / usual[2L, 2L], tolerance = 1e-4)
  expect_equal(
    moved[1L, ], 50 + 10 * (usual[1L, ] - usual[1L, 2L]) / sqrt(usual[2L, 2L]), tolerance = 1e-4
  )
  expect_refusal(latent(sd = 1), "bad_argument", "`sd`")
  expect_refusal(latent(mean = 1:2), "bad_argument", "one for each group")
  expect_refusal(latent(variance = 0), "bad_argument", "positive")
})
