# Run in a copy of the package: packs the crates into src/rust/vendor.tar.xz, and credits their
# authors in inst/AUTHORS.

run <- function(command, ...) {
  output <- system2(command, c(...), stdout = TRUE)
  if (!is.null(attr(output, "status"))) stop(command, " failed.", call. = FALSE)
  invisible(output)
}

# Crates that only the engine's tests need stay out. cargo then drops them from the lock file, and
# keeps the versions of the others.
drop_engine_tests <- function(crate = "src/rust/engine") {
  file <- file.path(crate, "Cargo.toml")
  lines <- readLines(file)
  heading <- startsWith(lines, "[")
  section <- c("", lines[heading])[cumsum(heading) + 1]
  writeLines(lines[section != "[dev-dependencies]"], file)
  unlink(file.path(crate, "tests"), recursive = TRUE)
}

# The crates' own tests would take the tarball past CRAN's 5 MB. cargo verifies each file that the
# crate's list names, so they leave the list too.
drop_crate_tests <- function(crate, folders = c("tests", "test_data")) {
  unlink(file.path(crate, folders), recursive = TRUE)
  file <- file.path(crate, ".cargo-checksum.json")
  sums <- jsonlite::read_json(file)
  sums$files <- sums$files[!sub("/.*", "", names(sums$files)) %in% folders]
  jsonlite::write_json(sums, file, auto_unbox = TRUE)
}

drop_engine_tests()
manifest <- "--manifest-path src/rust/Cargo.toml"

run("cargo", "vendor --quiet --versioned-dirs", manifest, "vendor")
for (crate in list.dirs("vendor", recursive = FALSE)) drop_crate_tests(crate)
Sys.setenv(XZ_OPT = "-9", COPYFILE_DISABLE = "1")
run("tar", "-cJf src/rust/vendor.tar.xz vendor")
unlink("vendor", recursive = TRUE)

metadata <- run("cargo", "metadata --locked --format-version 1", manifest)
crates <- jsonlite::fromJSON(metadata, simplifyVector = FALSE)$packages
crates <- Filter(function(crate) !is.null(crate$source), crates)

credit <- function(crate) {
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  c(
    "",
    paste(crate$name, crate$version),
    paste("  Authors:", if (length(authors)) toString(authors) else "the crate's contributors"),
    paste("  Licence:", c(crate$license, crate$license_file)[1]),
    sprintf("  Source: %s", crate$repository)
  )
}

dir.create("inst", showWarnings = FALSE)
writeLines(c(
  "The source package includes the following Rust crates, each with its licence text where the",
  "crate has one, in src/rust/vendor.tar.xz. Their authors hold the copyright.",
  unlist(lapply(crates, credit))
), "inst/AUTHORS")
write("Copyright: The authors of the included Rust crates are listed in inst/AUTHORS.",
  "DESCRIPTION",
  append = TRUE
)
