# One line of progress on the console, for calls that take longer than two seconds.

progress_wanted <- function() {
  isTRUE(getOption("ltmrs.progress", interactive()))
}

# `show(text, seconds)` rewrites the line, given the seconds spent; `clear()` removes it.
progress_line <- function() {
  width <- 0L
  write <- function(text) {
    cat("\r", formatC(text, width = -width), "\r", sep = "", file = stderr())
    width <<- nchar(text)
  }
  list(
    show = function(text, seconds) {
      if (seconds >= 2) write(paste0(text, " (", floor(seconds), " s)"))
    },
    clear = function() {
      if (width > 0L) write("")
    }
  )
}
