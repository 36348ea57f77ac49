# Snapshots hold the wording and layout of what users read. Other tests check the numbers.
# After an intended change, read the difference and call testthat::snapshot_accept().

# Hides the figures in `lines` that depend on rounding or on the path of the search. The last
# sentence of a printed fit is joined first, because those figures decide where it wraps.
mask_rounding <- function(lines) {
  text <- paste(lines, collapse = "\n")
  sentence <- "(?s)(Converged in|NOT CONVERGED|Starting values,).*?\\.(?=\n|$)"
  found <- gregexpr(sentence, text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), chartr, old = "\n", new = " ")
  text <- gsub("[0-9]+ iterations?", "<n> iterations", text)
  label <- "(gradient|gradient is|integration error|max\\(\\|grad\\|\\):)"
  text <- gsub(paste(label, "<?[0-9.]*[0-9](e[-+][0-9]+)?"), "\\1 <x>", text)
  strsplit(paste0(text, "\n"), "\n", fixed = TRUE)[[1L]]
}

# Writes the class, the function and the text of each condition that `code` raises. testthat's own
# layout of conditions differs between its versions.
said <- function(code) {
  show <- function(condition) {
    writeLines(paste(toString(class(condition)[1:2]), "in", deparse(condition$call[[1L]])))
    writeLines(strwrap(mask_rounding(conditionMessage(condition)), 90L))
    if (inherits(condition, "warning")) invokeRestart("muffleWarning")
    if (inherits(condition, "message")) invokeRestart("muffleMessage")
  }
  tryCatch(withCallingHandlers(code, warning = show, message = show), error = show)
  invisible()
}
