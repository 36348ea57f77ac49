wide <- gappy_answers()
persons <- gappy_persons()
stacked <- stack_answers(wide, persons)
long <- irt_long(stacked)

test_that("long data give the fit of the wide table", {
  expect_identical(dim(long), dim(wide))
  expect_output(print(long), "answers by 500 persons to 6 items")
  same <- function(...) expect_same_results(irt(long, ...), irt(wide, ...))
  same()
  same("gpcm", response_order = "frequency", weights = persons$count, weight_type = "frequency")
  same("nrm", response_order = "data", descending = TRUE)
  same(listwise = TRUE)
  same(list(irt_block("1pl", 1:3), irt_block("grm", "essay2")), subset = 101:500)
  same(weights = persons$weight, weight_type = "sampling", cluster = persons$school)
  same(irt_anchors(irt(wide), 1:5), latent = list(mean = NA, variance = NA))
  expect_s3_class(irt(long)$sample$codes, "long_codes")
})

test_that("persons' variables are columns, or vectors by row, by name or in order", {
  expected <- irt(wide, group = persons$group, weights = persons$count, weight_type = "frequency")
  counted <- function(...) irt(long, ..., weight_type = "frequency")
  expect_same_results(counted(group = "group", weights = "count"), expected)
  named <- rev(setNames(persons$count, 1:500))
  expect_same_results(counted(group = stacked$group, weights = named), expected)
  expect_same_results(
    irt(long, subset = school > 10 & person != 400),
    irt(wide, subset = persons$school > 10 & 1:500 != 400)
  )
  expect_refusal(irt(long, weights = named[-1L]), "bad_argument", "none for person '500'")
  expect_refusal(irt(long, weights = seq_len(nrow(stacked))), "bad_argument", "must be the same")
  expect_refusal(irt(long, group = 1:7), "bad_argument", "each person or row")
  expect_refusal(irt(long, group = "class"), "bad_argument", "none of that name")
})

test_that("a group's own items may lack categories or be unlisted", {
  wide$essay1[persons$group == "focal" & wide$essay1 %in% 1] <- 2L
  blocks <- list(
    irt_block("2pl", 1:4), irt_block("grm", 5:6, group = "reference"),
    irt_block("grm", 5, group = "focal")
  )
  long <- irt_long(stack_answers(wide))
  for (listwise in c(FALSE, TRUE)) {
    expect_identical(
      conditions_of(fit <- irt(long, blocks, group = persons$group, listwise = listwise)),
      conditions_of(other <- irt(wide, blocks, group = persons$group, listwise = listwise))
    )
    expect_same_results(fit, other)
  }
})

test_that("the input layer says the same of long data", {
  wide$short2 <- 1L
  wide$short3 <- NA_integer_
  wide$essay1[1:5] <- 99L
  wide[7L, ] <- NA
  text <- as.data.frame(lapply(wide, function(x) ifelse(is.na(x), " ", x)))
  said <- conditions_of(fit <- irt(irt_long(stack_answers(text))))
  expect_identical(said, conditions_of(other <- irt(wide)))
  expect_true(all(c("ltmrs_constant_item", "ltmrs_unanswered_item", "ltmrs_stray_code") %in% said))
  expect_same_results(fit, other)
  scores <- person_scores(fit, irt_long(stack_answers(text)))
  expect_equal(scores[-1L], person_scores(other), tolerance = 1e-5)
  expect_refusal(irt(long, "2pl"), "not_binary", "essay1")
  expect_same_results(irt(irt_long(stack_answers(likert_items()))), irt(likert_items()))
})

test_that("irt_long() finds its columns and refuses what is not one answer a row", {
  data <- data.frame(who = c("b", "a", "b"), what = c(10, 2, 2), how = c(0, 1, 1))
  column <- "how"
  found <- irt_long(data, who, "what", column)
  expect_identical(found$id, data.frame(who = c("b", "a")))
  expect_identical(colnames(found), c("2", "10"))
  expect_refusal(irt_long(data, who, what, score), "bad_argument", "'score'")
  expect_refusal(irt_long(data, who, who, how), "bad_argument", "three different")
  expect_refusal(irt_long(as.matrix(data)), "bad_argument", "data frame")
  expect_refusal(
    irt_long(data[c(1:3, 2L), ], who, what, how), "repeated_answer",
    "Person 'a' has more than one row for item '2' (rows 2 and 4)"
  )
  expect_refusal(irt(irt_long(data[0L, ], who, what, how)), "too_few_items")
  data$who[2L] <- ""
  expect_refusal(irt_long(data, who, what, how), "bad_argument", "missing in row 2")
})

test_that("scores have a row for each person, with the identifier", {
  fit <- irt(long, group = "group", subset = 51:500)
  other <- irt(wide, group = persons$group, subset = 51:500)
  expected <- cbind(person = 1:500, person_scores(other))
  expect_equal(person_scores(fit), expected, tolerance = 1e-5)
  expect_equal(person_scores(fit, long), expected, tolerance = 1e-5)
  expect_equal(person_scores(other, long, group = persons$group), expected)
  expect_equal(
    person_scores(other, long, "WLE", group = "focal", items = c(5, 1))[-1L],
    person_scores(other, wide, "WLE", group = "focal", items = c(5, 1))
  )
  expect_named(augment(fit, newdata = long), c("person", ".theta", ".se"))
})

test_that("new long data may have some of the items, and no unknown answer", {
  fit <- irt(wide)
  new <- data.frame(person = c("z", "z", "y"), item = c("essay1", "short2", "essay1"), response = 1)
  table <- `[<-`(wide[1:2, ], TRUE, TRUE, NA)
  table[cbind(c(1, 1, 2), c(5, 2, 5))] <- 1
  expected <- cbind(person = c("z", "y"), person_scores(fit, table))
  expect_equal(person_scores(fit, irt_long(new)), expected)
  new$item[2L] <- "oral"
  expect_warning(person_scores(fit, irt_long(new)), "'oral'", class = "ltmrs_unknown_items")
  expect_refusal(person_scores(fit, irt_long(new[2L, ])), "wrong_items")
  new[2:3, c("item", "response")] <- list(c("short1", "essay1"), c(1, 17))
  expect_refusal(person_scores(fit, irt_long(new)), "unseen_code", "17 (first in row 3)")
})

test_that("other tools give for long data what they give for the table", {
  fits <- list(irt(long), irt(wide))
  tools <- list(
    item_fit, person_fit, model_fit, residual_correlations, item_statistics, polychoric_matrix,
    marginal_reliability, predict, sample_summary, function(fit) simulate(fit, seed = 1),
    function(fit) dif_mh(fit, persons$group)
  )
  for (tool in tools) {
    found <- lapply(fits, function(fit) suppressMessages(tool(fit)))
    expect_equal(found[[1L]], found[[2L]], tolerance = 1e-4, ignore_attr = "dimnames")
  }
  expect_equal(item_statistics(long), item_statistics(wide))
  compare <- function(data) anova(irt(data, "pcm"), irt(data, "gpcm"))
  expect_equal(compare(long), compare(wide), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("tools refuse a wide table that is too large, and take columns of long data", {
  long <- irt_long(stack_answers(gappy_answers(), gappy_persons()))
  expect_equal(dif_mh(long, "group"), dif_mh(gappy_answers(), gappy_persons()$group))
  fit <- irt(long)
  fit$sample$codes$persons <- fit$sample$input_rows <- 1e8L
  fit$sample$rows <- seq_len(1e8L)
  expect_refusal(residual_correlations(fit), "too_large")
  expect_refusal(answer_frame(fit, fit$sample$codes, NULL), "too_large")
})
