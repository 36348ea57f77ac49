test_that("every family's expected scores and residuals follow from its probabilities", {
  table <- mixed_table()
  model <- irt_model(table)
  answers <- mixed_answers()
  found <- list(
    fitted = fitted(model, answers, group = "site"),
    response = residuals(model, newdata = answers, group = "site"),
    pearson = residuals(model, "pearson", answers, group = "site")
  )
  truth <- lapply(found, function(x) x * NA)
  for (person in seq_len(nrow(answers))) {
    site <- answers$site[person]
    theta <- tabled_posterior(table, answers[person, ], site)[["mean"]]
    for (rows in tabled_items(table, site)) {
      item <- rows$item[1]
      codes <- strsplit(gsub("[][\"]", "", rows$codes[1]), ", ")[[1]]
      points <- if (item == "nominal") 0:2 else as.numeric(codes)
      p <- drop(tabled_probabilities(rows, theta))
      mean <- sum(p * points)
      gap <- points[match(answers[person, item], codes)] - mean
      truth$fitted[person, item] <- mean
      truth$response[person, item] <- gap
      truth$pearson[person, item] <- gap / sqrt(sum(p * (points - mean)^2))
    }
  }
  expect_equal(found, truth, tolerance = 1e-5)
  expect_identical(is.na(found$fitted[, "four"]), c(FALSE, FALSE, TRUE, TRUE))
})

test_that("the tables line up with the data, left-out rows and constant items included", {
  data <- scoring_data()
  rownames(data) <- paste0("p", 1:500)
  fit <- irt(data, scoring_blocks(), group = "group", subset = -(2:4), listwise = TRUE)
  expect_equal(fitted(fit) + residuals(fit), as.matrix(data[1:5]))
  expect_false(anyNA(fitted(fit)))
  expect_equal(fitted(fit)[, 1:3], predict(fit, items = 1:3), ignore_attr = TRUE)
  expect_equal(fitted(fit, items = c("essay2", "short1")), fitted(fit)[, c(5, 1)])
  expect_equal(residuals(fit, newdata = data[7:9, ]), residuals(fit)[7:9, ])
  expect_identical(dim(fitted(fit, data[0, ])), c(0L, 5L))
  constant <- suppressWarnings(irt(cbind(easy = 1, LSAT)))
  expect_equal(fitted(constant), cbind(easy = NA, fitted(irt(LSAT))))
})

test_that("long data give the tables of wide data", {
  long <- data.frame(person = 1:1000, item = rep(names(LSAT), each = 1000), response = unlist(LSAT))
  wide <- replace(LSAT, cbind(1:50, 1), NA)
  expect_equal(residuals(irt(irt_long(long[-(1:50), ]))), residuals(irt(wide)), tolerance = 1e-4)
})

test_that("with several traits an item is predicted from all its slopes", {
  table <- data.frame(item = names(LSAT), a1 = 1:5 / 3, a2 = c(0, 1, -1, 2, 0.5), beta = 2:-2)
  model <- suppressMessages(irt_model(table))
  answers <- LSAT[c(1, 100, 1000), ]
  theta <- as.matrix(person_scores(model, answers)[c(1, 3)])
  truth <- plogis(cbind(theta, 1) %*% t(table[-1]))
  expect_equal(fitted(model, answers), truth, ignore_attr = TRUE)
})

test_that("the options choose the scores and the estimate of the trait", {
  fit <- irt(attitudes[1:4])
  expect_equal(fitted(fit, scores = "ranks"), fitted(fit) - 1)
  turned <- irt(attitudes[1:4], descending = TRUE)
  expect_equal(residuals(turned), residuals(fit), tolerance = 1e-4)
  # At the ML estimate of a Rasch model, the expected sum is the observed one.
  sums <- rowSums(fitted(irt(LSAT, "1pl"), method = "ML"))
  expect_equal(sums, replace(rowSums(LSAT), rowSums(LSAT) %in% c(0, 5), NA), tolerance = 1e-6)
  expect_error(residuals(fit, "deviance"), class = "ltmrs_bad_argument")
  expect_error(fitted(fit, metod = "ML"), "`method`", class = "ltmrs_bad_argument")
  expect_error(fitted(irt_model(tidy(fit))), class = "ltmrs_no_data")
})
