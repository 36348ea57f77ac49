#' Data sets of the ltm package
#'
#' `Abortion`, `Environment`, `Mobility`, `Science` and `WIRS` belong to the ltm package and are not
#' shipped with ltmrs. So that scripts written for ltm run unchanged, these names read the data from
#' an installed copy of ltm. They work bare, after `ltmrs::` and in [data()]. ltm itself is not
#' loaded.
#'
#' Without ltm, using one of the names is an error of class `ltmrs_missing_data`. Run
#' `install.packages("ltm")` and try again. After `data()` the error comes at the first use, which
#' also takes the name out of the workspace.
#'
#' @format Data frames with a row for each respondent and a column for each item.
#'
#' | Name | Rows | Items | Subject |
#' |---|---|---|---|
#' | `Abortion` | 379 | 4 binary | attitudes to abortion |
#' | `Environment` | 291 | 6 with three categories | concern for the environment |
#' | `Mobility` | 8,445 | 8 binary | women's freedom of movement in Bangladesh |
#' | `Science` | 392 | 7 with four categories | attitudes to science and technology |
#' | `WIRS` | 1,005 | 6 binary | consultation of workers by management |
#'
#' @source Dimitris Rizopoulos's package ltm, whose help pages describe the items and credit the
#'   surveys, after Bartholomew, Steele, Moustaki and Galbraith (2002), *The Analysis and
#'   Interpretation of Multivariate Data for Social Scientists*, Chapman and Hall.
#' @seealso [LSAT], [attitudes] and [exam], which need no other package.
#' @examples
#' if (nzchar(system.file(package = "ltm"))) {
#'   head(Science)
#' }
#' @name ltm-data
#' @aliases Abortion Environment Mobility Science WIRS
#' @keywords datasets
NULL

ltm_data_names <- c("Abortion", "Environment", "Mobility", "Science", "WIRS")

ltm_data_cache <- new.env(parent = emptyenv())

has_ltm_data <- function(name) {
  !is.null(ltm_data_cache[[name]]) || nzchar(system.file(package = "ltm"))
}

missing_ltm_data <- function(name) {
  problem <- new_condition("missing_data", "error", paste0(
    "The data set '", name, "' belongs to the package ltm, which is not installed. ",
    "Run install.packages(\"ltm\") to get it; there is no need to load ltm."
  ))
  problem["call"] <- list(NULL)
  problem
}

# The data set called `name` (string). `frame` (integer) numbers the call that wants it.
ltm_data_set <- function(name, frame = sys.nframe() - 1L) {
  if (!has_ltm_data(name)) {
    return(if (is_listing(frame)) missing_ltm_data(name) else stop(missing_ltm_data(name)))
  }
  if (is.null(ltm_data_cache[[name]])) {
    utils::data(list = name, package = "ltm", envir = ltm_data_cache)
  }
  ltm_data_cache[[name]]
}

# The value of the promise that data() leaves for `name` (string). A promise keeps its value, so
# without ltm it must not get one, or the workspace would hold a condition in place of the data. It
# is taken out of the workspace instead. Only two callers are spared the error: exists(), by which
# library() looks for conflicts, and R CMD check, which loads each set into a scratch environment.
promised_ltm_data <- function(name) {
  if (has_ltm_data(name)) {
    return(ltm_data_set(name))
  }
  frame <- sys.nframe() - 1L
  callers <- lapply(seq_len(frame), sys.function)
  spared <- if (is_being_forced(name, globalenv())) {
    rm(list = name, envir = globalenv())
    frame > 0L && identical(callers[[frame]], exists)
  } else {
    is_listing(frame) && any(vapply(callers, is_from_tools, NA))
  }
  if (spared) missing_ltm_data(name) else stop(missing_ltm_data(name))
}

# Is `name` in `env` a promise that is being evaluated? R refuses to evaluate one from within.
is_being_forced <- function(name, env) {
  tryCatch(
    {
      get0(name, env, inherits = FALSE)
      FALSE
    },
    error = function(error) !inherits(error, "ltmrs_error")
  )
}

is_from_tools <- function(fun) {
  environmentName(topenv(environment(fun))) == "tools"
}

# Whether call number `frame` only takes stock of an environment. library(), R CMD check and editors
# fetch every object of a package, and must not be stopped by one that nobody asked for.
is_listing <- function(frame) {
  if (frame == 0L) {
    return(FALSE)
  }
  fun <- sys.function(frame)
  is_one_of <- function(...) any(vapply(list(...), identical, NA, fun))
  if (is_one_of(get, get0)) {
    return(!identical(topenv(sys.frame(sys.parents()[frame])), globalenv()))
  }
  is_one_of(exists, mget, eapply, as.list.environment, save) || is_from_tools(fun)
}

# The scripts in data/ leave promises in `env`, the package's data environment. A promise keeps its
# first outcome, whereas an active binding finds an ltm that is installed later in the session.
bind_ltm_data <- function(env) {
  rm(list = intersect(ltm_data_names, names(env)), envir = env)
  lapply(ltm_data_names, function(name) {
    makeActiveBinding(name, function() ltm_data_set(name, sys.nframe() - 1L), env)
  })
}

.onLoad <- function(libname, pkgname) {
  bind_ltm_data(getNamespaceInfo(pkgname, "lazydata"))
}
