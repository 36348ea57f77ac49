# Printing of ltm-shaped fits and their summaries, in ltm's layout.

# `after` (string) follows the call.
print_call <- function(call, after = "\n\n") {
  cat("\nCall:\n", paste(deparse(call), collapse = "\n"), after, sep = "")
}

# The line that closes the heading of a test whose p-values may be simulated.
print_sample_count <- function(x) {
  if (x$simulate.p.value) cat("\nMonte Carlo samples:", x$B, "")
  cat("\n\n")
}

# ltm shows three decimals, or `more`, and follows options(digits) upwards.
default_digits <- function(more = 0L) {
  max(3L, getOption("digits") - 4L + more)
}

#' @rawNamespace S3method(print, rasch, print.ltm)
#' @rawNamespace S3method(print, tpm, print.ltm)
#' @rawNamespace S3method(print, grm, print.ltm)
#' @rawNamespace S3method(print, gpcm, print.ltm)
#' @export
print.ltm <- function(x, digits = default_digits(), ...) {
  check_count(digits, 0)
  shown <- if (is_binary_fit(x)) {
    round(shown_coefficients(x), digits)
  } else {
    rounded_coefficients(x, digits)
  }
  if (inherits(x, "rasch")) {
    rows <- table_rows(x, ltm_slots(x))
    shown <- setNames(shown[rows], names(rows))
  }
  print_call(x$call)
  cat("Coefficients:\n")
  print(shown, print.gap = 2L)
  cat("\nLog.Lik: ", format(round(x$log.Lik, max(digits, 3L))), "\n\n", sep = "")
  invisible(x)
}

# A binary fit's table, with the marks that testEquatingData() gives common items.
print_marked_table <- function(x, digits) {
  table <- round(x$coefficients, digits)
  if (is.null(x[["attr"]])) {
    return(print(table))
  }
  marks <- rep(x$attr, nrow(table) %/% length(x$attr))
  print(data.frame(table, ` ` = c(marks, "")[seq_len(nrow(table))], check.names = FALSE))
  cat("\n'*' denotes", if (x$ancr) "an anchoring" else "a linking", "item\n\n")
}

#' @rawNamespace S3method(print, summ.rasch, print.summ.ltm)
#' @rawNamespace S3method(print, summ.tpm, print.summ.ltm)
#' @rawNamespace S3method(print, summ.grm, print.summ.ltm)
#' @rawNamespace S3method(print, summ.gpcm, print.summ.ltm)
#' @export
print.summ.ltm <- function(x, digits = default_digits(is.matrix(x$coefficients)), ...) {
  check_count(digits, 0)
  print_call(x$call)
  cat("Model Summary:\n")
  print(data.frame(log.Lik = c(x$logLik), AIC = x$AIC, BIC = x$BIC, row.names = ""))
  cat("\nCoefficients:\n")
  if (is.matrix(x$coefficients)) {
    print_marked_table(x, digits)
  } else {
    print(lapply(x$coefficients, round, digits))
  }
  if (length(x$zero.guessing)) {
    writeLines(c("", strwrap(paste0(
      "Note: the guessing value of ", name_items(x$zero.guessing), " is at its bound of 0, which ",
      "is usual. The standard errors allow for its being estimated, and err on the large side. ",
      "Its z value is no test. To treat it as known, fix it at 0 with `constraint`."
    ))))
  }
  control <- x$control
  writeLines(c(
    "", "Integration:", "method: Gauss-Hermite", paste("quadrature points:", control$GHk, ""),
    "", "Optimization:",
    if (inherits(x, "summ.tpm")) {
      method <- if (control$optimizer == "optim") paste0(" (", control$method, ")")
      paste0("Optimizer: ", control$optimizer, method)
    },
    paste("Convergence:", x$conv, ""),
    paste("max(|grad|):", format.pval(x$max.sc, digits = 2L, eps = 1e-6), ""),
    if (inherits(x, "summ.gpcm")) paste("optimizer:", control$optimizer, ""),
    if (!inherits(x, c("summ.tpm", "summ.gpcm"))) paste("quasi-Newton:", control$method, ""),
    "", if (!inherits(x, "summ.ltm")) ""
  ))
  invisible(x)
}
