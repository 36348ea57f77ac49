# The table of layers in docs/architecture.md, which a built package does not include.

root <- test_path("..", "..")
page <- file.path(root, "docs", "architecture.md")

# For each row of the table: the patterns of its `files`, and the numbers of the rows it `may_call`.
read_layers <- function(page) {
  lines <- readLines(page)
  lines <- lines[-seq_len(grep("| May call |", lines, fixed = TRUE) + 1L)]
  cells <- strsplit(lines[cumsum(!startsWith(lines, "|")) == 0L], " *[|] *")
  quoted <- function(text) gsub("`", "", regmatches(text, gregexpr("`[^`]+`", text))[[1L]])
  names <- vapply(cells, `[`, "", 2L)
  lapply(cells, function(row) {
    called <- setdiff(strsplit(row[5L], ", ")[[1L]], c("nothing", NA))
    list(files = quoted(row[3L]), may_call = match(c(row[2L], called), names))
  })
}

# The row of `layers` that each of `files` belongs to, or NA unless there is exactly one.
layer_of <- function(files, layers) {
  patterns <- vapply(layers, function(layer) paste(utils::glob2rx(layer$files), collapse = "|"), "")
  vapply(files, function(file) {
    rows <- which(vapply(patterns, grepl, NA, file))
    if (length(rows) == 1L) rows else NA_integer_
  }, 0L)
}

# The file that assigns each top-level name, named by it.
defining_files <- function(paths) {
  names <- lapply(paths, function(path) {
    assigns <- function(code) is.call(code) && identical(code[[1L]], quote(`<-`))
    vapply(Filter(assigns, as.list(parse(path))), function(code) as.character(code[[2L]])[1L], "")
  })
  setNames(rep(basename(paths), lengths(names)), unlist(names))
}

# The global names that a function uses, or the functions in a list.
names_used <- function(x) {
  if (is.function(x)) codetools::findGlobals(x) else if (is.list(x)) unlist(lapply(x, names_used))
}

test_that("each file calls only the layers that the architecture page allows it", {
  skip_if_not(file.exists(page), "the sources are absent")
  skip_if_not_installed("codetools")
  layers <- read_layers(page)
  for (row in seq_along(layers)) expect_true(all(layers[[row]]$may_call <= row))
  paths <- list.files(file.path(root, "R"), "[.]R$", full.names = TRUE)
  layer <- layer_of(basename(paths), layers)
  expect_identical(names(which(is.na(layer))), character())

  home <- defining_files(paths)
  expect_identical(names(home)[duplicated(names(home))], character())
  breaches <- lapply(names(home), function(name) {
    used <- intersect(names_used(get(name, asNamespace("ltmrs"))), names(home))
    barred <- used[!layer[home[used]] %in% layers[[layer[[home[[name]]]]]]$may_call]
    sprintf("%s (%s) uses %s (%s)", name, home[[name]], barred, home[barred])
  })
  expect_identical(unlist(breaches), character())
})

engine_root <- file.path(root, "src", "rust", "engine", "src")

# The first names after `prefix` in the paths of a Rust file, outside its tests and comments.
rust_imports <- function(path, prefix) {
  lines <- readLines(path)
  lines <- sub("//.*", "", lines[cumsum(lines == "#[cfg(test)]") == 0L])
  text <- paste(lines, collapse = " ")
  found <- regmatches(text, gregexpr(paste0(prefix, "::([{][^}]*|[a-z_]+)"), text))[[1L]]
  unique(unlist(strsplit(sub(".*?::[{]?", "", found), "[, ]+")))
}

test_that("a module of the engine imports only those above it on the architecture page", {
  skip_if_not(file.exists(page), "the sources are absent")
  lines <- readLines(page)
  lines <- lines[-seq_len(grep("| Module | Job |", lines, fixed = TRUE) + 1L)]
  cells <- vapply(strsplit(lines[cumsum(!startsWith(lines, "|")) == 0L], " *[|] *"), `[`, "", 2L)
  modules <- gsub("`", "", unlist(strsplit(cells, ", ")))
  files <- setdiff(list.files(engine_root, recursive = TRUE), "lib.rs")
  for (file in files) {
    own <- match(sub("[/.].*", "", file), modules)
    used <- match(rust_imports(file.path(engine_root, file), "crate"), modules, 0L)
    expect_true(all(used <= own), label = file)
  }
})

test_that("the files of a module of the engine import each other in no circle", {
  skip_if_not(file.exists(page), "the sources are absent")
  for (folder in list.dirs(engine_root)[-1L]) {
    paths <- list.files(folder, "[.]rs$", full.names = TRUE)
    needs <- setNames(lapply(paths, rust_imports, "super"), sub("[.]rs$", "", basename(paths)))
    needs$mod <- NULL
    # Files that need none of the others are taken away, until only circles are left.
    repeat {
      free <- !vapply(needs, function(own) any(own %in% names(needs)), NA)
      if (!any(free)) break
      needs <- needs[!free]
    }
    expect_identical(toString(names(needs)), "", label = basename(folder))
  }
})
