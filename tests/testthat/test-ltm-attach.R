skip_if(!nzchar(system.file(package = "ltm")), "ltm is not installed")

test_that("startup messages can be suppressed, and other conflicts are still listed", {
  quiet <- in_new_process(quote(suppressPackageStartupMessages({
    library(ltm)
    library(ltmrs)
  })))
  expect_length(quiet$output, 0L)
  shared <- in_new_process(quote({
    suppressMessages(library(ltm))
    assign("grm", identity, globalenv())
    library(ltmrs)
  }))
  expect_match(shared$output, "GlobalEnv", all = FALSE)
})

test_that("while ltmrs is attached, loading ltm does not bring back its methods", {
  session <- in_new_process(quote(suppressPackageStartupMessages({
    owners <- function() {
      methods <- getNamespaceInfo("ltm", "S3methods")
      methods <- methods[!methods[, 1] %in% c("IRT.parm", "factor.scores", "margins"), ]
      owner <- function(generic, class) {
        table <- environment(match.fun(generic))[[".__S3MethodsTable__."]]
        environmentName(environment(table[[paste(generic, class, sep = ".")]]))
      }
      writeLines(toString(unique(mapply(owner, methods[, 1], methods[, 2]))))
    }
    library(ltmrs)
    invisible(ltm::rasch(LSAT))
    owners()
    detach("package:ltmrs")
    unloadNamespace("ltm")
    loadNamespace("ltm")
    owners()
    library(ltmrs)
    owners()
  })))
  expect_identical(session$output, c("ltmrs", "ltm", "ltmrs"))
})
