# The checks of responses-persons.R for shards that the workers hold. The tallies from which the
# codebook is made do not show who gave which answers, so each worker lends a few hundred rows.

# A worker's task, once its shard is coded.
shard_ranks <- function() {
  sample <- worker_state$sample
  if (nrow(sample$codes) > 0L) spread_ranks(sample$codes, frequencies(sample))
}

# `blocks` and `coding` are those from which irt_responses() made the `codebook`.
report_shard_codes <- function(pool, codebook, blocks, coding) {
  open <- ordered_by_data(codebook$items, blocks, coding) & codebook$categories > 2L
  if (!any(open)) {
    return(invisible())
  }
  parts <- ask_workers(pool, "shard_ranks")
  seen <- list(
    ranks = do.call(rbind, lapply(parts, `[[`, "ranks")),
    weights = unlist(lapply(parts, `[[`, "weights"))
  )
  if (coding$descending) {
    seen$ranks <- rep(codebook$categories + 1L, each = nrow(seen$ranks)) - seen$ranks
    fields <- c("values", "counts", "labels")
    codebook[fields] <- lapply(codebook[fields], lapply, rev)
  }
  # What the codebook alone shows has been reported already.
  suppressMessages({
    open <- open & !report_wide_items(codebook, !open) & !report_fractions(codebook, open)
    stray <- report_no_answer_labels(codebook, open, report_stray_codes(codebook, open))
  })
  if (any(open) && !report_stacked_codings(codebook, seen, open)) {
    report_unextreme_codes(codebook, seen, open, stray)
  }
}
