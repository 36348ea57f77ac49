# Usage: check.R FOLDER [FLAGS]. Runs R CMD check on the tarball in FOLDER. Errors and warnings
# fail, and so does every note but those that describe the machine rather than the code.
# The flags are R's, and --offline, which leaves out what --as-cran would ask of the network.

harmless_notes <- c(
  "CRAN incoming feasibility", "for future file timestamps", "package dependencies",
  "Rd cross-references", "examples", "compilation flags used", "installed package size"
)

arguments <- commandArgs(TRUE)
flags <- setdiff(arguments[-1], "--offline")
as_cran <- "--as-cran" %in% flags
setwd(arguments[1])

# The manual's default font, Inconsolata, is only in the largest LaTeX distributions.
Sys.setenv(`_R_CHECK_FORCE_SUGGESTS_` = "false", R_RD4PDF = "times,hyper")
if (!as_cran || !nzchar(Sys.which("pdflatex"))) flags <- c(flags, "--no-manual")

# R looks for dependency cycles and orphaned packages in CRAN's indexes. Empty ones keep the check
# off the network.
if (!as_cran || "--offline" %in% arguments) {
  dir.create("repository/src/contrib", recursive = TRUE, showWarnings = FALSE)
  invisible(file.create("repository/src/contrib/PACKAGES"))
  dir.create("repository/web/packages", recursive = TRUE, showWarnings = FALSE)
  maintainers <- data.frame(Package = character(), Maintainer = character())
  saveRDS(maintainers, "repository/web/packages/packages.rds")
  repository <- c(CRAN = paste0("file://", normalizePath("repository")))
  writeLines(deparse(call("options", repos = repository)), "profile.R")
  Sys.setenv(
    R_PROFILE_USER = normalizePath("profile.R"), R_CRAN_WEB = repository[[1]],
    `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false", `_R_CHECK_SYSTEM_CLOCK_` = "false"
  )
}

status <- tools::Rcmd(c("check", flags, Sys.glob("ltmrs_*.tar.gz")))

found <- tools::check_packages_in_dir_details(logs = "ltmrs.Rcheck/00check.log")
harmless <- found$Status %in% c("OK", "INFO", "SKIPPED", "Note_to_CRAN_maintainers") |
  found$Status == "NOTE" & found$Check %in% harmless_notes
if (status != 0 || !all(harmless)) {
  print(found[!harmless, ])
  stop("R CMD check did not pass.", call. = FALSE)
}
