test_that("a binary test is described by the definitions", {
  described <- expect_silent(descript(LSAT))
  totals <- rowSums(LSAT)
  expect_equal(described$perc[, "logit"], qlogis(colMeans(LSAT)))
  expect_equal(described$items[1L, ], c(table(totals)))
  expect_equal(described$bisCorr, cor(LSAT, totals)[, 1L])
  expect_equal(described$ExBisCorr, unname(diag(cor(LSAT, totals - LSAT))))
  without <- vapply(1:5, function(j) cronbach.alpha(LSAT[-j])$alpha, 0)
  expect_equal(c(described$alpha), c(cronbach.alpha(LSAT)$alpha, without))
  weakest <- described$pw.ass[1L, ]
  p_value <- chisq.test(LSAT[[weakest[[1L]]]], LSAT[[weakest[[2L]]]])$p.value
  expect_equal(as.numeric(weakest$p.value), round(p_value, 3L))
})

test_that("the coding of a binary test changes nothing", {
  fields <- c("items", "pw.ass", "bisCorr", "ExBisCorr", "alpha")
  plain <- descript(LSAT)
  mixed <- LSAT
  mixed[] <- Map(
    function(x, codes) codes[x + 1L], LSAT,
    list(1:2, c(-1, 5), c("no", "yes"), factor(c("no", "yes")), c(FALSE, TRUE))
  )
  for (answers in list(LSAT + 1L, mixed)) {
    expect_equal(descript(answers)[fields], plain[fields])
    expect_equal(c(descript(answers)$perc), c(plain$perc))
  }
})

test_that("the table of totals loses nobody", {
  complete <- na.omit(attitudes)
  for (answers in list(complete - 1L, complete - 3L, complete / 4, complete * 1e4, attitudes)) {
    frequencies <- descript(answers, chi.squared = FALSE)$items[1L, ]
    expected <- table(rowSums(answers, na.rm = TRUE))
    expect_equal(unname(frequencies[frequencies > 0]), as.vector(expected))
    expect_equal(as.numeric(names(which(frequencies > 0))), as.numeric(names(expected)))
  }
  expect_equal(colnames(descript(complete - 1L, chi.squared = FALSE)$items), as.character(0:32))
})

test_that("with missing answers, alpha and the correlations come from the complete rows", {
  answers <- LSAT
  answers[seq(1L, 1000L, by = 7L), 2L] <- NA
  described <- descript(answers)
  fields <- c("bisCorr", "ExBisCorr", "alpha")
  expect_equal(described[fields], descript(na.omit(answers))[fields])
  expect_equal(described$missin[, 2L], c(Freq = 143, `(%)` = 14.3))
  expect_equal(described$perc[2L, "1"], mean(answers[[2L]], na.rm = TRUE))
  expect_output(print(described), "alpha (857 complete cases)", fixed = TRUE)
})

test_that("a booklet design is described as far as it can be", {
  answers <- LSAT
  answers[c(TRUE, FALSE), 1L] <- answers[c(FALSE, TRUE), 5L] <- NA
  expect_message(described <- descript(answers), class = "ltmrs_no_complete_rows")
  expect_true(all(is.na(described$alpha)))
  expect_equal(unname(as.list(described$pw.ass[10L, ])), list(1L, 5L, "NA"))
  expect_output(print(described), "1000 missing values")
})

test_that("constant, unanswered and differently coded items keep their own proportions", {
  expect_warning(described <- descript(cbind(LSAT, easy = 1, hard = 0)), "'easy'")
  expect_equal(described$perc[6:7, "1"], c(easy = 1, hard = 0))
  expect_equal(unname(is.na(described$bisCorr)), rep(c(FALSE, TRUE), c(5L, 2L)))
  shifted <- descript(cbind(a = c(1, 2, 3, 3), b = c(2, 3, 4, 4)), chi.squared = FALSE)
  expect_equal(c(shifted$perc$b), c(`2` = 0.25, `3` = 0.25, `4` = 0.5))
  expect_equal(c(shifted$alpha), c(1, NA, NA))
  unanswered <- suppressMessages(suppressWarnings(descript(cbind(attitudes[1:2], none = NA))))
  expect_output(print(unanswered), "none")
})

test_that("the plot puts each proportion at its own total", {
  withr::local_pdf(NULL)
  answers <- LSAT[rowSums(LSAT) >= 2, ]
  shares <- plot(descript(answers + 1L), items = "Item 3", xaxs = "i")
  expect_equal(shares[1L, ], c(tapply(answers[[3L]], rowSums(answers), mean))[c("3", "4")])
  expect_equal(graphics::par("usr")[1:2], c(3, 4))
  expect_equal(dim(plot(descript(LSAT), includeFirstLast = TRUE)), c(5L, 6L))
  expect_error(plot(descript(LSAT), items = 6), "`items`")
  expect_error(plot(descript(attitudes, chi.squared = FALSE)), class = "ltmrs_not_binary")
})

test_that("results and printing agree with ltm", {
  complete <- na.omit(attitudes)[1:150, 1:4]
  mixed <- cbind(complete, short = pmin(complete$q1, 2L))
  expect_as_in_ltm(
    descript(LSAT, 3), descript(unname(as.matrix(LSAT))), descript(complete, B = 100),
    descript(as.matrix(complete), B = 100), descript(unname(as.matrix(complete)), B = 100),
    descript(mixed, B = 100), descript(as.matrix(mixed), chi.squared = FALSE)
  )
})

test_that("printing checks `digits`", {
  expect_error(print(descript(LSAT), digits = "a"), "`digits`", class = "ltmrs_bad_argument")
})

test_that("an empty row has no total", {
  withr::local_pdf(NULL)
  for (answers in list(attitudes, LSAT)) {
    plain <- descript(answers, chi.squared = FALSE)
    padded <- descript(answers[c(NA, seq_len(nrow(answers)), NA), ], chi.squared = FALSE)
    expect_identical(padded$items, plain$items)
    expect_output(print(padded), "2 without any answer")
  }
  expect_identical(plot(padded), plot(plain))
  gifted <- rbind(LSAT[rowSums(LSAT) > 0, ], NA)
  expect_identical(colnames(plot(descript(gifted, chi.squared = FALSE))), c("2", "3", "4"))
})
