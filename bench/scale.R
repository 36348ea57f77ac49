# How time and peak memory grow with the number of persons: `make bench-scale`. The largest case,
# workload 2pl at scale 100, is two million persons by 40 items.

for (part in c("workloads", "contenders", "harness", "report")) {
  source(file.path("bench", paste0(part, ".R")))
}

scales <- c(1, 10, 100) * number_option("SCALE", 1)
timeout <- ceiling(number_option("TIMEOUT", 900))
folder <- output_folder("SCALE")
tasks <- c(ltm = "fit", irt = "irt")
tasks <- tasks[names(tasks) %in% getNamespaceExports("ltmrs")]

measure_scale <- function(scale) {
  staged <- stage_workload("2pl", scale)
  do.call(rbind, lapply(names(tasks), function(fitter) {
    found <- measure("ltmrs", tasks[[fitter]], staged, timeout)
    data.frame(
      package = "ltmrs", fitter, persons = nrow(staged$y), items = ncol(staged$y),
      measurement_columns(found),
      input_mb = 4 * length(staged$y) / 1e6,
      peak_mb = if (is.numeric(found$peak_mb)) found$peak_mb else NA
    )
  }))
}

results <- data.frame(do.call(rbind, lapply(scales, measure_scale)), describe_machine())
results <- results[order(results$fitter), ]
utils::write.csv(results, file.path(folder, "scale.csv"), row.names = FALSE)

cells <- data.frame(
  Call = paste0(results$fitter, "()"),
  Persons = format_number(results$persons),
  Time = ifelse(results$status == "ok", format_seconds(results$seconds), results$status),
  `Microseconds a person` = format_number(1e6 * results$seconds / results$persons),
  `Input (MB)` = format_number(results$input_mb),
  `Peak above it (MB)` = format_number(results$peak_mb),
  `Peak / input` = format_number(results$peak_mb / results$input_mb),
  check.names = FALSE
)
notes <- paste0("- ", cells$Call, ", ", cells$Persons, " persons: ", results$notes)
report <- c(
  describe_run(results), "", markdown_table(cells, names(cells) != "Call"), "",
  notes[nzchar(results$notes)]
)
writeLines(report)
writeLines(report, file.path(folder, "scale.md"))
quit(status = as.integer(any(results$status != "ok")))
