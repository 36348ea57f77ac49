# Living beside ltm, whose classes and function names this package shares.

# R keeps one method for each generic and class, that of the package loaded last. Any `ltm::` call
# loads ltm, and so does a package that imports it, so while ltmrs is attached a hook follows each
# loading of ltm.
.onAttach <- function(libname, pkgname) {
  setHook(packageEvent("ltm", "onLoad"), after_loading_ltm)
  if (isNamespaceLoaded("ltm")) restore_methods()
  if ("package:ltm" %in% search()) {
    hide_ltm_conflicts(paste0("package:", pkgname))
    packageStartupMessage("The functions of ltmrs now take the place of those of ltm.")
  }
}

.onDetach <- function(libpath) {
  event <- packageEvent("ltm", "onLoad")
  others <- Filter(function(hook) !identical(hook, after_loading_ltm), getHook(event))
  setHook(event, others, "replace")
}

# R has just reported that ltm overwrote the methods, so the user is told that they are back.
after_loading_ltm <- function(...) {
  restore_methods()
  packageStartupMessage("ltmrs has put its own methods back in place of those of ltm.")
}

# Registers again each method of this package that ltm also has. ltm's own functions still reach
# ltm's methods, because dispatch looks in the caller's namespace first.
restore_methods <- function() {
  home <- topenv(environment())
  ours <- getNamespaceInfo(home, "S3methods")
  theirs <- getNamespaceInfo("ltm", "S3methods")
  for (i in which(paste(ours[, 1L], ours[, 2L]) %in% paste(theirs[, 1L], theirs[, 2L]))) {
    .S3method(ours[[i, 1L]], ours[[i, 2L]], get(ours[[i, 3L]], home))
  }
}

# Standing in for ltm is the point of this package, so one line replaces library()'s list of the
# names that it masks there. If it shares a name with anything else, that list is left alone.
# `own` (string) is the package's name on the search path.
hide_ltm_conflicts <- function(own) {
  elsewhere <- unlist(lapply(setdiff(search(), c(own, "package:ltm")), ls))
  if (!any(ls(own) %in% elsewhere)) {
    assign(".conflicts.OK", TRUE, envir = as.environment(own))
  }
}
