# Finds the header and the rows of a table in a data frame or a text file.

# A *sheet* has the named list of `columns` under the header, without empty rows, and each row's
# `place` and name (`names`, or NULL). The rows of `table` are called `unit` and counted from
# `from`. The `reading` is described in irt-table-headings.R.
as_sheet <- function(table, reading, unit = "Row", from = 1L) {
  if (!is.data.frame(table) && !is.matrix(table)) {
    abort_argument("table", "a data frame, a matrix, the path of a text file, or a fit", table)
  }
  columns <- lapply(seq_len(ncol(table)), column_of, columns = table)
  names(columns) <- item_names(table)
  columns <- Filter(function(x) is.atomic(x) && length(x) == nrow(table), columns)
  if (length(columns) == 0L) abort("bad_table", "The table has no columns of numbers or text.")
  rows <- seq_len(nrow(table))
  cells <- function(row) vapply(columns, function(x) as.character(x[row]), "")
  headed <- function() !is.na(table_shape(heading_parts(names(columns), reading)$stem))
  if (!headed()) {
    matches <- vapply(utils::head(rows, 20L), function(row) count_headings(cells(row), reading), 0L)
    if (any(matches > 0L)) {
      names(columns) <- cells(which.max(matches))
      rows <- rows[-seq_len(which.max(matches))]
    }
  }
  empty <- Reduce(`&`, lapply(columns, function(x) {
    if (is.numeric(x)) is.na(x) else is.na(tidy_text(as.character(x)))
  }))
  rows <- rows[!empty[rows]]
  if (length(rows) == 0L && headed()) abort("bad_table", "The table has no rows.")
  labels <- if (is.matrix(table) || is.character(attr(table, "row.names"))) rownames(table)
  place <- paste(unit, rows + from - 1L)
  list(columns = lapply(columns, `[`, rows), place = place, names = labels[rows])
}

# The sheet in the delimited text file at `path`. Every cell stays text, so an item called 007 keeps
# its name. The header is the line with the most known headings, since a title may have one too.
read_sheet <- function(path, reading) {
  lines <- sub("^```[a-z]*$", "", read_text_lines(path))
  tried <- utils::head(which(nzchar(lines)), 50L)
  headers <- lapply(lines[tried], as_header, reading)
  matches <- vapply(headers, `[[`, 0L, "score")
  if (!any(matches > 0L)) {
    abort(
      "bad_table", "The file '", path, "' has no header with the columns `item`, `parameter` and ",
      "`estimate`, or with `item` and parameters such as `a` and `b`.",
      if (length(tried)) {
        paste0(
          " It begins with '", strtrim(lines[tried[1L]], 200L), "'. In irt_model(), say what the ",
          "headings mean in `columns`, or name the `layout`."
        )
      }
    )
  }
  header <- headers[[which.max(matches)]]
  first <- tried[which.max(matches)]
  cells <- cells_under(header$cells, lines[-seq_len(first)], header$separator, first + 1L)
  as_sheet(cells, reading, "Line", first + 1L)
}

# The `cells` of `line` under the first `separator` that makes it a header, and its `score`.
as_header <- function(line, reading) {
  for (separator in c("\t", ";", ",", "|", "")) {
    cells <- c(suppressWarnings(split_lines(line, separator)))
    score <- if (length(cells) > 1L) count_headings(cells, reading) else 0L
    if (score > 0L) break
  }
  list(cells = cells, separator = separator, score = score)
}

# A character matrix with a row for each of `lines`, and at least `width` columns.
split_lines <- function(lines, separator, width = 0L) {
  cells <- lapply(lines, function(line) {
    scan(
      text = line, what = "", sep = separator, quote = "\"", na.strings = character(),
      quiet = TRUE, strip.white = TRUE
    )
  })
  width <- max(width, lengths(cells))
  matrix(as.character(unlist(lapply(cells, `[`, seq_len(width)))), length(lines), width, TRUE)
}

# The character matrix of `lines`, with the `header` as its column names.
cells_under <- function(header, lines, separator, from) {
  # A cell in quotes may run over several lines, and is put on the first of them.
  open <- cumsum(nchar(gsub("[^\"]", "", lines))) %% 2L == 1L
  start <- cummax(seq_along(lines) * !c(FALSE, open)[seq_along(lines)])
  places <- list(place = paste("Line", from - 1L + seq_along(lines)))
  unclosed <- open[length(lines)] & seq_along(lines) == start[length(lines)]
  refuse_entries(places, unclosed, "opens a quotation mark that is never closed.")
  joined <- character(length(lines))
  joined[unique(start)] <- vapply(split(lines, start), paste, "", collapse = " ")
  cells <- split_lines(joined, separator, length(header))
  beyond <- cells[, -seq_along(header), drop = FALSE]
  beyond[] <- tidy_text(beyond)
  refuse_entries(places, rowSums(!is.na(beyond)) > 0L, "has more cells than the header.")
  # write.csv() quotes the word NA, and leaves a missing value bare.
  if (any(grepl("\"NA\"", joined, fixed = TRUE))) {
    masked <- split_lines(gsub("\"NA\"", "\"na\"", joined, fixed = TRUE), separator, ncol(cells))
    cells[masked == "NA"] <- NA
  }
  `colnames<-`(cells[, seq_along(header), drop = FALSE], header)
}

# The lines of a file in UTF-8, or in the Unicode encoding that its first bytes show.
read_text_lines <- function(path) {
  if (!utils::file_test("-f", path)) {
    abort("bad_table", "There is no file '", path, "'.")
  }
  bytes <- readBin(normalizePath(path), "raw", file.size(path))
  opening <- paste(utils::head(bytes, 4L), collapse = "")
  marks <- c(
    `UTF-32LE` = "^fffe0000", `UTF-32BE` = "^0000feff", `UTF-16LE` = "^(fffe|..00..00)",
    `UTF-16BE` = "^(feff|00..00..)", workbook = "^(504b0304|d0cf11e0)", `UTF-8` = ""
  )
  encoding <- names(marks)[vapply(marks, grepl, NA, opening)][1L]
  if (encoding == "workbook") {
    abort("bad_table", "'", path, "' is a workbook. Save it as CSV, or read it with readxl first.")
  }
  text <- tryCatch(iconv(list(bytes), encoding, "UTF-8"), error = function(error) NA)
  if (is.na(text) || !validUTF8(text)) {
    abort(
      "bad_table", "'", path, "' is not text in UTF-8 or UTF-16. Save it as \"CSV UTF-8\", or ",
      "read it first with read.csv() and its `fileEncoding`."
    )
  }
  strsplit(gsub("^\ufeff|\u001a$", "", text), "\r*\n|\r")[[1L]]
}
