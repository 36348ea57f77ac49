spaced <- function(x) {
  at <- seq(1, length(x), by = 7)
  replace(x, at, sprintf(rep_len(c("%s ", " %s", "%s\u00a0", "\ufeff%s\t"), length(at)), x[at]))
}

long_exam <- function(ids = seq_len(nrow(exam))) {
  wide <- as.matrix(exam[9:12])
  data.frame(person = ids[c(row(wide))], item = colnames(wide)[col(wide)], response = c(wide))
}

test_that("stray spaces split neither groups nor clusters", {
  group <- ifelse(examinees$group == "focal", "New York", "Albany")
  school <- paste0("s", examinees$school)
  clean <- irt(exam[9:12], group = group, cluster = school)
  untidy <- spaced(replace(group, which(group == "New York")[1:9], "New\u00a0York"))
  stray_first <- factor(untidy, unique(c(" New York", "Albany", untidy)))
  for (given in list(untidy, factor(untidy), stray_first)) {
    fit <- expect_silent(irt(exam[9:12], group = given, cluster = spaced(school)))
    expect_identical(fit$groups, c("Albany", "New York"))
    expect_equal(vcov(fit), vcov(clean))
  }
  expect_equal(
    person_scores(clean, exam[9:12], group = untidy),
    person_scores(clean, exam[9:12], group = group)
  )
  expect_equal(dif_mh(exam[9:12], untidy), dif_mh(exam[9:12], group))
  expect_equal(item_statistics(clean, group = "Albany "), item_statistics(clean, group = "Albany"))
  fixed <- irt(exam[9:12], group = group, latent = list(variance = c(`New York ` = 1)))
  expect_length(fixed$free, length(clean$free) - 1L)
})

test_that("a label with one spelling keeps it, NA is a label, and a blank one is missing", {
  group <- ifelse(examinees$group == "focal", "NA", "EU ")
  expect_warning(
    fit <- irt(exam[9:12], group = replace(group, 3, "\u00a0")), "row 3",
    class = "ltmrs_dropped_rows"
  )
  expect_identical(fit$groups, c("EU ", "NA"))
  expect_equal(
    person_scores(fit, exam[1:3, 9:12], group = "EU"),
    person_scores(fit, exam[1:3, 9:12], group = "EU ")
  )
})

test_that("stray spaces split neither the persons nor the items of long data", {
  clean <- long_exam(paste0("p", seq_len(nrow(exam))))
  clean$group <- as.character(examinees$group)
  untidy <- clean
  untidy[c("person", "item", "group")] <- lapply(clean[c("person", "item", "group")], spaced)
  fit <- irt(irt_long(clean), group = "group")
  expect_equal(coef(irt(irt_long(untidy), group = "group")), coef(fit))
  expect_equal(person_scores(fit, irt_long(untidy)), person_scores(fit))
  clean$item <- paste0(clean$item, " ")
  expect_equal(person_scores(fit, irt_long(clean)), person_scores(fit))
})

test_that("identifiers of 16 digits stay exact, and longer doubles are doubted", {
  ids <- 1234567890123000 + seq_len(nrow(exam))
  scores <- person_scores(irt(irt_long(long_exam(ids))))
  expect_identical(scores$person, ids)
  fit <- irt(exam[9:12], group = 1234567890123000 + as.integer(examinees$group))
  expect_identical(fit$groups, c("1234567890123001", "1234567890123002"))
  expect_warning(irt_long(long_exam(ids * 1024)), class = "ltmrs_rounded_labels")
})

test_that("integer64 persons, groups and clusters stay exact", {
  skip_if_not_installed("bit64")
  school <- number_distinct(examinees$school)
  plain <- irt(exam[9:12], group = examinees$group, cluster = school)
  for (origin in c("9007199254740993000", "-500")) {
    big <- function(x) bit64::as.integer64(origin) + as.integer(x)
    fit <- irt(exam[9:12], group = big(examinees$group), cluster = big(school))
    expect_identical(fit$groups, as.character(big(1:2)))
    expect_equal(unname(vcov(fit)), unname(vcov(plain)))
    long <- long_exam(big(seq_len(nrow(exam))))
    long$group <- rep(big(examinees$group), 4)
    long$school <- rep(big(school), 4)
    fit <- irt(irt_long(long), group = "group", cluster = "school")
    expect_equal(unname(vcov(fit)), unname(vcov(plain)), tolerance = 1e-5)
    expect_identical(person_scores(fit)$person, big(seq_len(nrow(exam))))
  }
})

test_that("a group that is tiny or has no weight is named", {
  group <- replace(as.character(examinees$group), 1:4, "fcoal")
  expect_warning(
    irt(exam[9:12], group = group, latent = list(mean = 0, variance = 1)), "'fcoal' (4 persons)",
    fixed = TRUE, class = "ltmrs_small_group"
  )
  weights <- as.double(group != "fcoal")
  expect_warning(
    irt(exam[9:12], group = group, weights = weights), "'fcoal'", class = "ltmrs_empty_group"
  )
  expect_silent(irt(exam[9:12], group = group, subset = -(1:4)))
})

test_that("shards may spell a group or an item in different ways", {
  control <- irt_control(workers = local_cluster(), threads = 1)
  data <- long_exam()
  data$group <- as.character(examinees$group)
  data$weight <- 1
  expected <- irt(irt_long(data), group = "group")
  shards <- split(data, data$person %% 2)
  shards[[2]][c("item", "group")] <- lapply(shards[[2]][c("item", "group")], paste0, "\u00a0")
  shards[[1]] <- rbind(shards[[1]], list(0, "short1", 1, "unweighted", 0))
  loader <- shard_loader(lapply(shards, irt_long))
  expect_warning(
    fit <- irt(loader, group = "group", weights = "weight", control = control), "'unweighted'",
    class = "ltmrs_empty_group"
  )
  expect_equal(coef(fit), coef(expected), tolerance = 1e-4)
})

test_that("the tests of differential functioning name a tiny group", {
  group <- replace(as.character(examinees$group), 1:9, "other")
  warned <- function(code) grep("'other' (9 persons)", capture_warnings(code), fixed = TRUE)
  expect_length(warned(dif_mh(exam[9:12], group, listwise = FALSE)), 1L)
  expect_length(warned(dif_irt(irt(exam[9:12]), group, items = 1)), 1L)
})

test_that("a block finds its group and its items whatever their spaces", {
  blocks <- list(
    irt_block("2pl", paste0("short", 1:3)),
    irt_block("2pl", "short4", group = "focal"), irt_block("2pl", "short4", group = "reference")
  )
  data <- long_exam()
  data$group <- as.character(examinees$group)
  data <- data[-(1:40), ]
  expected <- irt(irt_long(data), blocks, group = "group", listwise = TRUE)
  data[c("item", "group")] <- lapply(data[c("item", "group")], paste0, " ")
  fit <- irt(irt_long(data), blocks, group = "group", listwise = TRUE)
  expect_equal(logLik(fit), logLik(expected))
  expect_equal(nobs(fit), nrow(exam) - 40)
})
