# The wording of the errors, warnings and messages that users meet most.

short <- exam[9:12]
essays <- exam[13:15]
fit <- irt(short)
with_item <- function(x, data = short) cbind(data, odd = rep_len(x, nrow(data)))

test_that("irt() refuses bad arguments", {
  expect_snapshot(transform = mask_rounding, {
    said(irt(short, "5pl"))
    said(irt(short, modle = "2pl"))
    said(irt(essays, "gpcm", link = "probit"))
    said(irt(short, irt_block("2pl", "short9")))
    said(irt(short, group = 1:3))
    said(irt(short, vce = "cluster"))
    said(irt(short, level = 95))
    said(irt(short, weights = rep(-1, 1500)))
    said(irt(short, weights = rep(1.5, 1500)))
    said(irt_control(intpoints = 0))
    said(irt_model(data.frame(x = 1)))
  })
})

test_that("irt() names what is wrong with the data", {
  words <- c("red", "green", "blue")
  miscoded <- replace(essays, cbind(1:40, 1), 99)
  expect_snapshot(transform = mask_rounding, {
    said(irt(short[0, ]))
    said(irt(short[1]))
    said(irt(essays, "2pl"))
    said(irt(with_item(1)))
    said(irt(with_item(NA)))
    said(irt(with_item(Inf)))
    said(irt(with_item(1:1500)))
    said(irt(with_item(words), "grm"))
    said(irt(miscoded))
    said(irt(replace(essays, cbind(1, 1), 1.37)))
    said(irt(short, group = c(NA, rep(1:2, 750)[-1])))
    said(irt(short, weights = rep(2:3, 750)))
  })
})

test_that("irt() says when a fit is in doubt", {
  reversed <- transform(exam[9:14], short2 = 1 - short2)
  expect_snapshot(transform = mask_rounding, {
    said(irt(short, control = list(maxit = 1)))
    said(irt(short[1:2]))
    said(irt(reversed, "pcm"))
    said(irt(with_item(short$short1)))
  })
})

test_that("the tools refuse what they cannot use", {
  expect_snapshot(transform = mask_rounding, {
    said(person_scores(fit, short[1:2]))
    said(person_scores(fit, short + 1))
    said(person_scores(fit, method = "best"))
    said(item_fit(short))
    said(irt_rotate(fit))
    said(dif_irt(fit))
    said(anova(fit, irt(short[1:900, ])))
    said(vcov(irt(short, vce = "none")))
  })
})

test_that("the ltm interface names its faults", {
  expect_snapshot(transform = mask_rounding, {
    said(rasch(essays))
    said(rasch(with_item(1)))
    said(rasch(short, constraint = cbind(9, 1)))
    said(ltm(short ~ z3))
    said(tpm(short, max.guessing = 2))
    said(gpcm(essays, start.val = 1:2))
    said(vcov(grm(essays)))
    said(anova(rasch(short), rasch(LSAT)))
    said(factor.scores(rasch(short), matrix(0, 1, 2)))
    said(margins(short))
  })
})
