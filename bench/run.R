# Times ltmrs and its peers side by side: `make bench`. README.md has the options and the method.

for (part in c("workloads", "rows", "contenders", "likelihood", "harness", "report")) {
  source(file.path("bench", paste0(part, ".R")))
}

all_peers <- c("pypi", "ltm", "mirt", "TAM")
rows <- bench_rows[choice_option("ROWS", names(bench_rows))]
asked <- choice_option("PEERS", all_peers)
scale <- number_option("SCALE", 1)
timeout <- ceiling(number_option("TIMEOUT", 900))
folder <- output_folder(c("ROWS", "PEERS", "SCALE"))
machine <- describe_machine()

peers <- Filter(is_installed, asked)
if (length(peers) < length(asked)) {
  cat("Not installed:", toString(package_labels[setdiff(asked, peers)]), "\n")
}

# Rows share measurements: mirt's fit of 2pl serves three of them.
measured <- new.env()
measure_once <- function(package, task, row, staged) {
  key <- paste(package, task, row$workload, row$scale)
  if (is.null(measured[[key]])) {
    measured[[key]] <- measure(package, task, staged, timeout)
  }
  measured[[key]]
}

# One line of the results file. The common rule is ltm's where the row times ltm's interface, since
# that is the likelihood being maximised, and the fine grid where it times irt().
run_entry <- function(rival, package, task, row, staged) {
  found <- measure_once(package, task, row, staged)
  loglik_under <- function(rule) {
    if (is.null(found$estimates)) NA else marginal_loglik(found$estimates, staged$y, rule)
  }
  fine <- loglik_under(fine_grid(staged$design$traits))
  data.frame(
    workload = row$workload, persons = nrow(staged$y), items = ncol(staged$y),
    rival, package, task, target = unname(row$targets[rival]), measurement_columns(found),
    rule = if (uses_irt(row$task)) "fine grid" else "21 nodes",
    loglik_common = if (uses_irt(row$task)) fine else loglik_under(gauss_hermite_21()),
    loglik_fine = fine
  )
}

run_row <- function(row) {
  staged <- stage_workload(row$workload, row$scale * scale)
  entries <- run_entry("", "ltmrs", row$task, row, staged)
  rivals <- if (entries$status == "ok") setdiff(names(row$targets), setdiff(all_peers, peers))
  for (rival in rivals) {
    runs <- rival_runs(rival, row)
    for (i in seq_len(nrow(runs))) {
      entries <- rbind(entries, run_entry(rival, runs$package[i], runs$task[i], row, staged))
    }
  }
  entries
}

csv <- file.path(folder, "results.csv")
results <- NULL
for (name in names(rows)) {
  row <- rows[[name]]
  lacking <- setdiff(
    exports_needed(row$task, workloads[row$workload, ]), getNamespaceExports("ltmrs")
  )
  if (length(lacking)) {
    cat("\nSkipped ", name, ": ltmrs has no ", lacking[1], "().\n", sep = "")
    next
  }
  entries <- data.frame(row = name, run_row(row), machine)
  writeLines(c("", results_table(entries), results_notes(entries)))
  results <- rbind(results, entries)
  utils::write.csv(results, csv, row.names = FALSE)
}

if (!is.null(results)) {
  write_report(csv)
  cat("\nThe results, the table and the plot are in ", folder, ".\n", sep = "")
}
quit(status = as.integer(any(results$status[results$package == "ltmrs"] != "ok")))
