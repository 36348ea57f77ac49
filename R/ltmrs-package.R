#' ltmrs: fast item response theory models
#'
#' Fits and scores item response theory models by marginal maximum likelihood.
#'
#' * [irt()] fits binary, ordinal and nominal items with one or several traits, groups, constraints,
#'   weights and survey designs. Start with `vignette("ltmrs")`, or with `vignette("stata-and-sas")`
#'   if you know those programs.
#' * [rasch()], [ltm()], [tpm()], [grm()] and [gpcm()] take the arguments and return the objects of
#'   the ltm package; see `vignette("moving-from-ltm")`. [as_irt()] converts their fits.
#'
#' @section Threads:
#' The engine uses every core, or two under `R CMD check`. Set `options(ltmrs.threads = 1)` to use
#' another number. Results are identical to the last bit for any number of threads.
#'
#' @section Progress and interrupts:
#' In an interactive session, a step of the engine that takes longer than two seconds shows a line
#' of progress on the standard error stream. `options(ltmrs.progress = TRUE)` shows it in scripts
#' too, and `FALSE` never does. Ctrl-C or Esc stops a long call and leaves R usable, and so does a
#' limit from [setTimeLimit()], whose error [tryCatch()] can catch.
#'
#' @keywords internal
#' @import stats
#' @rawNamespace useDynLib(ltmrs, .registration = TRUE)
"_PACKAGE"
