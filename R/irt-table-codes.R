# The column `codes` of a table of parameters.

# An item's answers (numbers, logicals or text) as a JSON array: [0, 1] or ["no", "yes"]. The
# bracket keeps a spreadsheet from seeing a number, a date or a formula. Within text, quotes,
# backslashes and control characters are written as \uXXXX, which no CSV dialect touches.
format_codes <- function(values) {
  text <- if (is.character(values)) {
    values <- enc2utf8(values)
    special <- gregexpr("[\"\\\\\001-\037]", values)
    regmatches(values, special) <- lapply(regmatches(values, special), function(found) {
      sprintf("\\u%04x", vapply(found, utf8ToInt, 0L))
    })
    paste0("\"", values, "\"")
  } else if (is.logical(values)) {
    tolower(values)
  } else {
    sprintf("%.15g", values)
  }
  paste0("[", paste(text, collapse = ", "), "]")
}

# The answers that the string `text` from format_codes() lists, or NULL if it is not of that form.
parse_codes <- function(text) {
  element <- "\"[^\"]*\"|[^][\",\\s\\h]+"
  spaced <- paste0("[\\s\\h]*(", element, ")[\\s\\h]*")
  whole <- paste0("^\\s*\\[", spaced, "(,", spaced, ")*\\]\\s*$")
  if (is.na(text) || !grepl(whole, text, perl = TRUE)) {
    return(NULL)
  }
  parts <- regmatches(text, gregexpr(element, text, perl = TRUE))[[1L]]
  if (all(startsWith(parts, "\""))) {
    parts <- substr(parts, 2L, nchar(parts) - 1L)
    escapes <- gregexpr("\\\\u[[:xdigit:]]{4}", parts)
    regmatches(parts, escapes) <- lapply(regmatches(parts, escapes), function(found) {
      intToUtf8(strtoi(substring(found, 3L), 16L), multiple = TRUE)
    })
    return(parts)
  }
  Find(Negate(anyNA), list(parse_numbers(parts), parse_logicals(parts)))
}
