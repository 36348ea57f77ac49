# Standing in for ltm is the point of this package, so one line replaces library()'s list of the
# names that it masks there. If it shares a name with anything else, that list is left alone.
.onAttach <- function(libname, pkgname) {
  if (!"package:ltm" %in% search()) {
    return(invisible())
  }
  own <- paste0("package:", pkgname)
  elsewhere <- unlist(lapply(setdiff(search(), c(own, "package:ltm")), ls))
  if (!any(ls(own) %in% elsewhere)) {
    assign(".conflicts.OK", TRUE, envir = as.environment(own))
  }
  packageStartupMessage("The functions of ltmrs now take the place of those of ltm.")
}
