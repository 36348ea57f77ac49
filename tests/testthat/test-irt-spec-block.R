test_that("blocks pick columns by name or number, and ignore the others", {
  wide <- cbind(id = seq_len(nrow(exam)), when = Sys.Date(), exam)
  fit <- expect_silent(irt(wide, irt_block("2PL", paste0("short", 4:1))))
  expect_same_fit(fit, irt(short_answers()))
  expect_same_fit(irt(as.matrix(exam), irt_block("2pl", 9:12)), fit)
  unnamed <- irt(unname(as.matrix(exam)), irt_block("2pl", 9:12))
  expect_identical(names(coef(unnamed))[1L], "Item.9.a")
})

test_that("what a model shares is shared within one block only", {
  fit <- irt(exam, list(irt_block("1pl", 1:4), irt_block("1pl", 9:12)))
  expect_identical(rle(estimates_of(fit, "a"))$lengths, c(4L, 4L))
})

test_that("guessing is common, separate, or by group", {
  prior <- list(c = c(shape1 = 5, shape2 = 17))
  distinct <- function(parameter, ...) {
    fit <- irt(exam, irt_block("3pl", 1:8, ...), group = examinees$group, prior = prior)
    expect_lt(abs(logLik(fit) - sum(table_loglik(tidy(fit), exam, examinees$group))), 0.005)
    vapply(parameter, function(name) length(unique(estimates_of(fit, name))), 0L, USE.NAMES = FALSE)
  }
  expect_identical(distinct(c("b", "c")), c(8L, 1L))
  expect_identical(distinct(c("b", "c"), sepguessing = TRUE), c(8L, 8L))
  expect_identical(distinct(c("a", "b", "c"), gsepguessing = TRUE), c(8L, 8L, 2L))
  expect_identical(distinct(c("b", "c"), sepguessing = TRUE, gsepguessing = TRUE), c(8L, 16L))
})

test_that("bad blocks are refused", {
  expect_refusal(irt_block("2pl"), "bad_argument", "`items`")
  expect_refusal(irt_block("2pl", character()), "bad_argument", "`items`")
  expect_refusal(irt_block("2pl", c(1, 2.5)), "bad_argument", "`items`")
  expect_refusal(irt_block("2pl", c("a", "a")), "bad_argument", "repeats 'a'")
  expect_refusal(irt_block("2pl", 1:2, sepguessing = TRUE), "bad_argument", "`sepguessing`")
  expect_refusal(irt_block("2pl", 1:2, group = NA), "bad_argument", "`group`")
  expect_refusal(irt(LSAT, irt_block("2pl", 1:6)), "wrong_items", "column 6")
  expect_refusal(irt(LSAT, irt_block("2pl", c("Item 1", "100%s"))), "wrong_items", "'100%s'")
  expect_refusal(irt(cbind(LSAT, LSAT[1L])), "wrong_items", "more than one column")
  expect_refusal(
    irt(LSAT, list(irt_block("2pl", 1:3), irt_block("1pl", 3:5))), "wrong_items", "Item 3"
  )
  expect_refusal(irt(LSAT, irt_block("2pl", 1:5), group = "Item 1"), "wrong_items", "Item 1")
  expect_refusal(irt(LSAT, irt_block("2pl", 1:5, group = 1)), "bad_argument", "needs `group`")
  expect_refusal(
    irt(LSAT, irt_block("3pl", 1:5, gsepguessing = TRUE)), "bad_argument", "needs `group`"
  )
  expect_refusal(
    irt(exam, irt_block("2pl", 1:5, group = 1), group = examinees$group), "bad_argument", "'focal'"
  )
})

test_that("a block prints what it holds", {
  block <- irt_block("grm", c("x", "y"), list(b2 = 0), group = 2)
  expect_output(
    print(block), "Graded response block of items 'x' and 'y' in group '2'\nConstrained: b2"
  )
})

test_that("anchors can stand in a list beside other blocks", {
  anchors <- irt_anchors(irt(LSAT[1:3]))
  new <- irt_block("2pl", 4:5)
  latent <- list(mean = 0, variance = 1)
  expect_equal(
    coef(irt(LSAT, list(anchors, new), latent = latent)),
    coef(irt(LSAT, c(anchors, list(new)), latent = latent))
  )
  expect_error(irt(LSAT, list(anchors, "2pl")), "`model`", class = "ltmrs_bad_argument")
})
