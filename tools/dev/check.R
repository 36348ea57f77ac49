# Usage: check.R FOLDER [FLAGS]. Runs R CMD check on the tarball in FOLDER. Errors and warnings
# fail, and so does every note but those that describe the machine rather than the code.

harmless_notes <- c(
  "CRAN incoming feasibility", "for future file timestamps", "installed package size",
  "package dependencies", "Rd cross-references", "examples", "compilation flags used"
)

arguments <- commandArgs(TRUE)
flags <- arguments[-1]
setwd(arguments[1])

Sys.setenv(`_R_CHECK_FORCE_SUGGESTS_` = "false")

# R looks for dependency cycles in CRAN's index. An empty one keeps the plain check off the network.
if (!"--as-cran" %in% flags) {
  dir.create("repository/src/contrib", recursive = TRUE, showWarnings = FALSE)
  invisible(file.create("repository/src/contrib/PACKAGES"))
  repository <- c(CRAN = paste0("file://", normalizePath("repository")))
  writeLines(deparse(call("options", repos = repository)), "profile.R")
  Sys.setenv(R_PROFILE_USER = normalizePath("profile.R"))
}

status <- tools::Rcmd(c("check", "--no-manual", flags, Sys.glob("ltmrs_*.tar.gz")))

found <- tools::check_packages_in_dir_details(logs = "ltmrs.Rcheck/00check.log")
harmless <- found$Status %in% c("OK", "INFO", "SKIPPED", "Note_to_CRAN_maintainers") |
  found$Status == "NOTE" & found$Check %in% harmless_notes
if (status != 0 || !all(harmless)) {
  print(found[!harmless, ])
  stop("R CMD check did not pass.", call. = FALSE)
}
