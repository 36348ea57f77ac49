draws_for_seed <- function(seed, count = 5L, replicate = function(i) c(i, rnorm(1), runif(1))) {
  withr::with_seed(seed, list(run_replicates(count, replicate, "draws"), after = runif(1)))
}

test_that("each replicate has its own stream, set by the user's seed", {
  draws <- draws_for_seed(1)
  expect_identical(draws, draws_for_seed(1))
  expect_false(identical(draws[[1L]], draws_for_seed(2)[[1L]]))
  table <- do.call(rbind, draws[[1L]])
  expect_equal(table[, 1L], 1:5)
  expect_equal(anyDuplicated(c(table[, -1L])), 0L)
  greedy <- draws_for_seed(1, 3L, function(i) c(i, rnorm(1), runif(100))[1:3])
  expect_identical(greedy, list(draws[[1L]][1:3], after = draws$after))
})

test_that("the user's generator keeps its kind and moves on", {
  withr::local_seed(1, .rng_kind = "Wichmann-Hill", .rng_normal_kind = "Kinderman-Ramage")
  kind <- RNGkind()
  first <- run_replicates(2L, function(i) runif(1), "draws")
  expect_false(identical(first, run_replicates(2L, function(i) runif(1), "draws")))
  expect_error(run_replicates(2L, function(i) stop("no"), "draws"))
  expect_identical(RNGkind(), kind)
})

test_that("failures are NULL and are reported once", {
  odd_only <- function(i) if (i %% 2L == 0L) stop("100% even ", i) else i
  expect_warning(
    values <- run_replicates(4L, odd_only, "draws"),
    "2 of 4 draws failed.*100% even 2", class = "ltmrs_failed_replicates"
  )
  expect_identical(values, list(1L, NULL, 3L, NULL))
  expect_error(
    run_replicates(3L, function(i) stop("never"), "draws"),
    "All 3 draws failed.*never", class = "ltmrs_failed_replicates"
  )
})

test_that("showing progress changes no draw", {
  quiet <- draws_for_seed(1)
  withr::local_options(ltmrs.progress = TRUE)
  expect_identical(draws_for_seed(1), quiet)
})

test_that("workers make the same draws, on one thread each", {
  local <- draws_for_seed(1)
  local_workers()
  expect_identical(draws_for_seed(1), local)
  withr::local_options(ltmrs.progress = TRUE)
  expect_identical(draws_for_seed(1), local)
  where <- function(i) if (i == 4L) stop("lost") else c(Sys.getpid(), engine_threads())
  expect_warning(seen <- run_replicates(4L, where, "draws"), class = "ltmrs_failed_replicates")
  seen <- do.call(rbind, seen)
  expect_length(setdiff(seen[, 1L], Sys.getpid()), 2L)
  expect_equal(seen[, 2L], rep(1, 3L))
})

test_that("every simulated test gives the same result on workers", {
  binary <- rasch(binary_answers(150L, 4L, gaps = 0.1))
  equal <- gpcm(attitudes[1:200, 1:3], "1PL")
  free <- gpcm(attitudes[1:200, 1:3])
  # A user's function may need the user's other objects.
  assign("ltmrs_test_weight", 2, globalenv())
  withr::defer(rm("ltmrs_test_weight", envir = globalenv()))
  own <- eval(quote(function(X, z, b) rowSums(X, TRUE) - ltmrs_test_weight * z), globalenv())
  run <- function() {
    withr::local_seed(1)
    list(
      GoF.rasch(binary, B = 9), unidimTest(binary, B = 4), anova(equal, free, TRUE, B = 4),
      item.fit(binary, simulate.p.value = TRUE, B = 9),
      person.fit(binary, FUN = own, simulate.p.value = TRUE, B = 9)
    )
  }
  here <- run()
  local_workers()
  expect_identical(run(), here)
})
