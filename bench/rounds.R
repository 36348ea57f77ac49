# Timing on a shared machine. Its speed drifts within seconds, so quick calls take turns in short
# rounds. A busy host also takes a core away, which hurts threads most, so rounds that lost time to
# it are replaced. Which rounds count never depends on the times that they measured.
#
# A *history* is the list of one call's results from measure(), one for each round.

most_stolen <- 0.02

stolen_shares <- function(history) {
  vapply(history, function(found) max(0, found$stolen, na.rm = TRUE), 0)
}

# Has the call had `wanted` rounds that lost at most the share `limit`? One that failed or was slow
# needs no more.
has_enough <- function(history, wanted, limit) {
  ended <- vapply(history, function(found) found$status != "ok" || found$slow, NA)
  any(ended) || sum(stolen_shares(history) <= limit) >= wanted
}

# Extends the list `histories` by `run(i)`, in turns, until each call has enough rounds or `seconds`
# have passed. `wanted` has a number for each call.
take_turns <- function(histories, run, wanted, limit = Inf, seconds = Inf) {
  began <- Sys.time()
  repeat {
    due <- which(!mapply(has_enough, histories, wanted, limit))
    if (!length(due) || difftime(Sys.time(), began, units = "secs") > seconds) {
      return(histories)
    }
    # Those that want more rounds get more turns.
    progress <- (lengths(histories) / wanted)[due]
    for (i in due[progress == min(progress)]) histories[[i]] <- c(histories[[i]], list(run(i)))
  }
}

# One result for a history: the median over its `wanted` least disturbed rounds.
pool_rounds <- function(history, wanted) {
  last <- history[[length(history)]]
  if (last$status != "ok" || last$slow) {
    return(last)
  }
  kept <- history[utils::head(order(stolen_shares(history)), wanted)]
  last$times <- unlist(lapply(kept, `[[`, "times"))
  last$seconds <- stats::median(last$times)
  last$stolen <- max(vapply(kept, `[[`, 0, "stolen"))
  last
}
