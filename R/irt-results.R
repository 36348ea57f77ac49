# Numbers as text, and the table in which the tools return their statistics.

# The numbers `x` with `digits` decimals, or from `huge` on with an exponent. NA is blank, and what
# rounds to 0 has no sign.
decimals <- function(x, digits, huge = 1e6) {
  fixed <- sub("^-([0.]+)$", "\\1", sprintf("%.*f", digits, x))
  ifelse(is.na(x), "", ifelse(abs(x) < huge, fixed, sprintf("%.2e", x)))
}

# The data frame `table` with a `title` and `notes` (character) to print around it.
new_results <- function(table, title, notes = NULL) {
  rownames(table) <- NULL
  structure(table, title = title, notes = notes, class = c("irt_results", "data.frame"))
}

#' Tables of statistics
#'
#' [item_fit()], [dif_mh()] and their relatives return data frames of class `irt_results`, which
#' differ from plain ones only in how they print: with a title, notes and rounded numbers. The
#' columns keep their full precision.
#'
#' @param x Such a table.
#' @param digits The number of decimals.
#' @param rows The most rows to print.
#' @param ... Ignored.
#' @return `x`, invisibly.
#' @examples
#' fit <- item_fit(irt(LSAT))
#' print(fit, digits = 2)
#' fit$p.value
#' @export
print.irt_results <- function(x, digits = 3, rows = 100, ...) {
  check_digits(digits)
  check_rows(rows)
  shown <- utils::head(as.data.frame(x), rows)
  shown[] <- Map(format_result, shown, startsWith(names(shown), "p."), digits)
  writeLines(c(strwrap(attr(x, "title"), getOption("width")), if (length(attr(x, "title"))) ""))
  if (nrow(x) == 0L) writeLines("(no rows)") else print(shown, row.names = FALSE)
  if (nrow(x) > rows) writeLines(paste("...", with_commas(nrow(x) - rows), "more rows"))
  notes <- attr(x, "notes")
  writeLines(c(if (length(notes)) "", strwrap(notes, getOption("width"))))
  invisible(x)
}

# The column `x` as text if it holds numbers. `p_value` is a flag.
format_result <- function(x, p_value, digits) {
  if (!is.double(x) || is.object(x)) {
    return(if (is.character(x)) valid_text(x) else x)
  }
  whole <- !p_value && all(x == round(x), na.rm = TRUE)
  text <- decimals(x, if (whole) 0L else digits, huge = 1e9)
  if (p_value) text[which(round(x, digits) == 0)] <- sprintf("<%.*f", digits, 10^-digits)
  replace(text, is.na(x), "NA")
}

# The line of a table's notes that says how its p-values are adjusted.
adjustment_note <- function(adjust) {
  paste0("Adjustment for the number of tests: ", adjust, ".")
}

cluster_note <- function(fit) {
  if (!is.null(fit$clusters) || !is.null(fit$df.residual)) {
    "The tests take persons to be independent: clusters and strata are not allowed for."
  }
}

left_out_note <- function(count) {
  if (count > 0) paste0("Persons left out for missing answers: ", with_commas(count), ".")
}
