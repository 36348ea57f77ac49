#' ltmrs: fast item response theory models
#'
#' Fits and scores item response theory models by marginal maximum likelihood. [rasch()], [ltm()],
#' [tpm()], [grm()] and [gpcm()] take the arguments and return the objects of the ltm package.
#'
#' @section Threads:
#' The engine uses every core, or two under `R CMD check`. Set `options(ltmrs.threads = 1)` to use
#' another number. Results are identical to the last bit for any number of threads.
#'
#' @keywords internal
#' @import stats
#' @rawNamespace useDynLib(ltmrs, .registration = TRUE)
"_PACKAGE"
