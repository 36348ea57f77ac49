# Reads a table of parameters, long or wide, as people and spreadsheets leave it.
#
# The result is *entries*: parallel vectors with an element for each number in the table. They are
# its `place` ("Row 3"), its `item` and `group`, the parameter's `name` as typed, its `stem` and
# `step` (NA if it has no number) and `second` number (as in a2_1), its `value`, and the row's
# `model`, `link`, `codes`, `factor` and `otherfactor` as text. `wide` marks those of a wide table.

table_format <- 1L

# Other spellings of the columns and parameters, without case or punctuation.
table_synonyms <- c(
  itemid = "item", itemname = "item", items = "item", value = "estimate",
  discrimination = "a", discrim = "a", dscrmn = "a", slope = "a",
  difficulty = "b", diff = "b", dffclt = "b", threshold = "b", extrmt = "b", catgr = "b",
  guessing = "c", guess = "c", gussng = "c", g = "c", ceiling = "d", u = "d"
)

item_stems <- c("a", "alpha", "b", "beta", "c", "d")

# The `stem`, `step` and `second` number of each of the column or parameter `names`. read.csv() can
# leave a byte-order mark at the start of the first.
split_names <- function(names) {
  plain <- sub("^(X[.]U[.]FEFF[.]|X[.]+|\u00ef[.]{2})", "", tidy_text(names))
  twice <- grepl("[0-9]_[1-9][0-9]?$", plain)
  second <- as.integer(ifelse(twice, sub(".*_", "", plain), NA))
  plain[twice] <- sub("_[0-9]+$", "", plain[twice])
  plain <- gsub("[^a-z0-9]", "", tolower(plain), perl = TRUE)
  stem <- sub("[1-9][0-9]?$", "", plain)
  step <- as.integer(substring(plain, nchar(stem) + 1L))
  known <- stem %in% names(table_synonyms)
  stem[known] <- table_synonyms[stem[known]]
  list(stem = stem, step = step, second = second)
}

# "long" or "wide" if the character vector `names` is the header of such a table, else NA.
table_shape <- function(names) {
  stems <- split_names(names)$stem
  if (all(c("parameter", "estimate") %in% stems)) {
    "long"
  } else if (any(stems %in% c("b", "beta")) && !"parameter" %in% stems) {
    "wide"
  } else {
    NA
  }
}

# Text without the spaces around it, and NA for an empty cell. The word NA is a name where the
# column has another way to say that a cell is empty.
cell_text <- function(x) {
  text <- if (is.numeric(x)) replace(group_text(x), is.na(x), NA) else as.character(x)
  tidy <- tidy_text(text)
  if (anyNA(x)) replace(tidy, text %in% "NA", "NA") else tidy
}

# Stops if any of `bad` (logical) holds. The pieces in `...` have one element, or one an entry.
refuse_entries <- function(entries, bad, ...) {
  first <- which(bad)[1L]
  if (is.na(first)) {
    return(invisible())
  }
  pieces <- vapply(list(...), function(x) as.character(x[min(first, length(x))]), "")
  item <- entries[["item"]][first]
  abort(
    "bad_table", entries$place[first], " of the table",
    if (isTRUE(!is.na(item))) paste0(" (item '", item, "')"), " ", paste(pieces, collapse = "")
  )
}

# The entries of `table` (a data frame, a matrix or a file's path), and whether its items are
# `named`.
table_entries <- function(table) {
  sheet <- if (is_column_name(table)) read_sheet(table) else as_sheet(table)
  check_table_format(sheet)
  parts <- split_names(names(sheet$columns))
  shape <- table_shape(names(sheet$columns))
  if (is.na(shape)) {
    abort(
      "bad_table", "The table needs the columns `item`, `parameter` and `estimate`, or a row for ",
      "each item with columns such as `a` and `b`, but it has ", enumerate(names(sheet$columns)),
      ". If it was read with the wrong separator or encoding, give irt_model() the file's path."
    )
  }
  fields <- c(
    "item", "group", "model", "link", "codes", "factor", "otherfactor", "parameter", "estimate"
  )
  wanted <- is.na(parts$step) & parts$stem %in% fields
  twice <- wanted & parts$stem %in% parts$stem[wanted][duplicated(parts$stem[wanted])]
  if (any(twice)) {
    abort("bad_table", "The columns ", enumerate(names(sheet$columns)[twice]), " mean the same.")
  }
  columns <- setNames(sheet$columns[wanted], parts$stem[wanted])
  rows <- lapply(setNames(nm = fields[1:7]), function(field) {
    cell_text(if (field %in% names(columns)) columns[[field]] else rep(NA, length(sheet$place)))
  })
  rows$place <- sheet$place
  for (column in columns) check_encoding(column, rows)
  rows$wide <- rep(shape == "wide", length(sheet$place))
  if (shape == "long") long_entries(rows, columns) else wide_entries(rows, sheet, parts)
}

check_encoding <- function(column, rows) {
  if (is.character(column) || is.factor(column)) {
    refuse_entries(
      rows, !validEnc(as.character(column)),
      "has text in another encoding. Read the file with its `fileEncoding`, such as \"CP1252\"."
    )
  }
}

check_table_format <- function(sheet) {
  for (column in sheet$columns[split_names(names(sheet$columns))$stem %in% "format"]) {
    # An item bank may describe its items' format in words.
    version <- parse_numbers(cell_text(column))
    if (any(version > table_format, na.rm = TRUE)) {
      abort(
        "later_format", "The table is in format ", max(version, na.rm = TRUE), ", and this ",
        "version of ltmrs reads format ", table_format, ". Update the package. If the column ",
        "`format` means something else, rename it."
      )
    }
  }
}

long_entries <- function(rows, columns) {
  name <- cell_text(columns$parameter)
  # A pasted name may differ from the item's other rows only by a no-break space.
  plain <- gsub("\\h+", " ", rows$item, perl = TRUE)
  rows$item <- ifelse(plain %in% rows$item, plain, rows$item)
  entries <- c(rows, list(name = name), split_names(name))
  refuse_entries(entries, is.na(name), "has no `parameter`.")
  entries$value <- cell_numbers(columns$estimate, entries)
  refuse_entries(entries, is.na(entries$value), "has no `estimate` of `", name, "`.")
  list(entries = entries, named = TRUE)
}

wide_entries <- function(rows, sheet, parts) {
  numeric <- parts$stem %in% item_stems
  warn_unread_steps(names(sheet$columns), parts$stem)
  if (!"item" %in% parts$stem[is.na(parts$step)]) {
    # write.csv() puts row names into the first column.
    first <- !numeric[1L] && !parts$stem[1L] %in% names(rows) &&
      anyNA(parse_numbers(cell_text(sheet$columns[[1L]])))
    labels <- sheet$columns[c(which(parts$stem %in% c("id", "name")), which(first))]
    if (length(labels)) check_encoding(labels[[1L]], rows)
    rows$item <- if (length(labels)) cell_text(labels[[1L]]) else sheet$names
  }
  named <- !is.null(rows$item)
  if (!named) rows$item <- paste("Item", seq_along(rows$place))
  last <- utils::tail(rows$item, 1L)
  if (grepl("^(totals?|sum|means?|average|median|s[.]?d[.]?|min|max):?$", tolower(last))) {
    warn("summary_row", "The last row, '", last, "', is read as an item. Remove it if it is none.")
  }
  entries <- bind_fields(lapply(which(numeric), function(j) {
    own <- c(list(name = names(sheet$columns)[j]), lapply(parts, `[`, j))
    own <- c(rows, lapply(own, rep, length(rows$place)))
    c(own, list(value = cell_numbers(sheet$columns[[j]], own), row = seq_along(rows$place)))
  }))
  given <- which(!is.na(entries$value))
  refuse_entries(rows, !seq_along(rows$place) %in% entries$row[given], "has no parameters.")
  list(entries = lapply(entries, `[`, given[order(entries$row[given])]), named = named)
}

# Warns of the columns, with `names` and `stems`, that would be parameters but for their number.
warn_unread_steps <- function(names, stems) {
  unread <- grepl("[0-9]$", stems) & split_names(sub("[0-9]+$", "", stems))$stem %in% item_stems
  if (any(unread)) {
    warn(
      "unread_column", "The table is read without ", enumerate(names[unread]), ". The number in ",
      "a parameter's name runs from 1 to 99, with no 0 in front."
    )
  }
}

# The column `x` as numbers. No parameter runs to thousands, so a comma is a decimal mark. A dash
# alone is an empty cell.
cell_numbers <- function(x, entries) {
  numbers <- if (is.numeric(x)) {
    text <- x
    as.double(bare_vector(x))
  } else {
    text <- tidy_text(as.character(x))
    spelt <- chartr(",\u2013\u2014", ".\u2212\u2212", text)
    text[grepl("^[-\u2212]+$", spelt) | toupper(text) %in% c("N/A", "#N/A", "NULL")] <- NA
    parse_numbers(spelt)
  }
  refuse_entries(
    entries, !is.na(text) & !is.finite(numbers),
    "has '", text, "' for `", entries$name, "`, which is not a finite number."
  )
  numbers
}
