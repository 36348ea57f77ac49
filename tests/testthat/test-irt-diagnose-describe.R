test_that("the sample's summary describes the rows that were used", {
  found <- sample_summary(irt(attitudes, subset = 1:600))
  used <- attitudes[1:600, ]
  expect_equal(found$mean, unname(colMeans(used, na.rm = TRUE)))
  expect_equal(found$sd, unname(vapply(used, sd, 0, na.rm = TRUE)))
  expect_equal(found$missing, unname(colSums(is.na(used))))
  expect_equal(unlist(found[1, c("categories", "min", "max")], use.names = FALSE), c(5, 1, 5))
  expect_error(sample_summary(rasch(LSAT), by_group = TRUE), "has groups")
})

test_that("the summary follows weights and groups", {
  fit <- irt(
    exam[12:15],
    group = examinees$group, weights = examinees$weight, weight_type = "sampling"
  )
  focal <- examinees$group == "focal"
  found <- sample_summary(fit, "essay1", by_group = TRUE)[2, ]
  moments <- cov.wt(exam[focal, "essay1", drop = FALSE], examinees$weight[focal], method = "ML")
  expect_identical(found$group, "focal")
  expect_equal(found$mean, moments$center[[1]])
  expect_equal(found$sd, sqrt(moments$cov[[1]] * sum(focal) / (sum(focal) - 1)))
  expect_equal(sample_summary(fit, weighted = FALSE)$mean, unname(colMeans(exam[12:15])))
  fits <- frequency_fits()
  expect_equal(sample_summary(fits$patterns), sample_summary(fits$rows), ignore_attr = "title")
})

test_that("classical statistics follow SAS's definitions for each kind of tie", {
  complete <- na.omit(attitudes)
  sums <- rowSums(complete)
  ranks <- list(
    mean = rank(sums), high = rank(sums, ties.method = "max"),
    low = rank(sums, ties.method = "min"), dense = as.integer(factor(sums))
  )
  for (ties in names(ranks)) {
    found <- item_statistics(attitudes, 5, ties)
    n <- if (ties == "dense") max(ranks$dense) else length(sums)
    part <- floor(ranks[[ties]] * 5 / (n + 1))
    expect_equal(unlist(found[2, -(1:5)]), c(tapply(complete$q2, part, mean)), ignore_attr = TRUE)
    expect_equal(attr(found, "sizes"), c(table(part)), ignore_attr = TRUE)
  }
  expect_equal(found$mean, unname(colMeans(complete)))
  expect_equal(found$item_total, c(cor(complete, sums)))
  expect_equal(found$item_rest, unname(diag(cor(complete, sums - complete))))
  expect_output(print(found), "left out for missing answers: 76")
})

test_that("booklets use each person's share of the points", {
  answers <- exam[1:6]
  answers$mc1[1:750] <- answers$mc2[751:1500] <- NA
  expect_error(item_statistics(answers), "listwise = FALSE")
  found <- item_statistics(answers, listwise = FALSE)
  rest <- rowMeans(answers[-1], na.rm = TRUE)
  expect_equal(found$item_rest[1], cor(answers$mc1, rest, use = "complete.obs"))
  expect_equal(found$n, c(750, 750, rep(1500, 4)))
})

test_that("classical statistics follow weights, groups and factors, and allow empty groups", {
  fits <- frequency_fits()
  focal <- exam[examinees$group == "focal", c(9:11, 13:14)]
  expect_equal(item_statistics(fits$patterns, group = "focal"), item_statistics(focal))
  expect_equal(item_statistics(as.data.frame(lapply(focal, ordered))), item_statistics(focal))
  found <- item_statistics(exam, weights = examinees$weight, weight_type = "sampling")
  pair <- cbind(exam$mc1, rowSums(exam))
  expect_equal(found$item_total[1], cov.wt(pair, examinees$weight, cor = TRUE)$cor[1, 2])
  expect_true(anyNA(item_statistics(LSAT, 5)[1, ]))
  expect_error(item_statistics(LSAT, 1), "`partitions`")
})
