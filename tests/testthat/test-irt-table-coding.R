test_that("a table keeps the key and the codes for no answer", {
  scored <- exam[1:400, c(paste0("short", 1:4), "essay1")]
  scored[1:30, c(2L, 5L)] <- NA
  want <- person_scores(irt(scored))$theta
  for (options in list(c("A", "B", "C", "omitted"), c(1, 2, 3, 9))) {
    raw <- scored
    raw[1:4] <- lapply(scored[1:4], function(x) options[ifelse(x == 1, 2L, c(1L, 3L))])
    raw[1:30, c(2L, 5L)] <- options[4L]
    fit <- irt(raw, key = c(rep(options[2L], 4L), NA), na_codes = options[4L])
    file <- withr::local_tempfile(fileext = ".csv")
    write.csv(tidy(fit), file)
    for (model in expect_silent(list(irt_model(file), irt_model(fit)))) {
      expect_equal(expect_silent(person_scores(model, raw))$theta, want, tolerance = 1e-6)
      expect_identical(tidy(model)$right_codes, tidy(fit)$right_codes)
    }
  }
  expect_false(any(c("right_codes", "na_codes") %in% names(tidy(irt(scored)))))
})

test_that("a typed table may have a key, which must be well formed", {
  bank <- data.frame(item = c("q1", "q2"), a = 1:2, b = 0:1)
  model <- irt_model(cbind(bank, right_codes = c("[2]", "[1, 3]"), wrong_codes = "[4]"))
  expect_equal(person_scores(model, c(4, 3)), person_scores(irt_model(bank), c(0, 1)))
  expect_refusal(irt_model(cbind(bank, na_codes = "8 or 9")), "bad_table", "`na_codes`")
  expect_refusal(irt_model(cbind(bank, right_codes = "[2]"), codes = 1), "bad_table", "0 and 1")
})

test_that("a table's \"rasch\" item may have several steps", {
  bank <- data.frame(item = c("q1", "q2"), b1 = c(0.5, -1), b2 = c(NA, 1))
  model <- irt_model(bank, model = "rasch", codes = 0)
  want <- irt_model(cbind(bank, a = 1), model = "pcm", codes = 0)
  expect_equal(person_scores(model, c(1, 1)), person_scores(want, c(1, 1)))
})
