# Doubtful codes that show only when each person's answers are compared. `seen` comes from
# spread_ranks(), `open` (logical) marks the items to judge, and `stray` lists for each item the
# codes that have been reported already.

# The most codes at one end of a scale that can be found to mean no answer.
most_end_codes <- 3L

# Codes that hold more than this share of the answers are taken for answers. Without them, too
# little of the scale would be left to say who is extreme.
most_end_share <- 0.3

# Reports the codes at the ends of the scales whose persons are not extreme on the other items, and
# adds them to `stray`. The items that end in the same code are judged together.
report_unextreme_codes <- function(codebook, seen, open, stray) {
  kept <- lapply(codebook$categories, seq_len)
  for (j in which(lengths(stray) > 0L)) {
    kept[[j]] <- which(!codebook$values[[j]] %in% stray[[j]])
    seen$ranks[!seen$ranks[, j] %in% kept[[j]], j] <- NA
  }
  found <- vector("list", length(open))
  for (end in scale_ends(codebook, which(open & lengths(kept) > 2L), kept)) {
    inward <- if (end$side > 0) lapply(kept[end$pool], rev) else kept[end$pool]
    depth <- unextreme_depth(seen, end$pool, inward, end$side)
    for (k in which(depth > 0L)) {
      j <- end$pool[k]
      ranks <- inward[[k]][seq_len(depth[k])]
      kept[[j]] <- setdiff(kept[[j]], ranks)
      found[[j]] <- setdiff(codebook$values[[j]][-kept[[j]]], stray[[j]])
      seen$ranks[seen$ranks[, j] %in% ranks, j] <- NA
    }
  }
  report_item_values(
    inform, "stray_code", "A code at the end of the scale may mean no answer in ", codebook$items,
    found, paste0(
      ": the persons who chose it are not extreme on the other items. It counts as the most ",
      "extreme answer. If it is none, ", no_answer_cure(), "."
    )
  )
  Map(c, stray, found)
}

# The ends of the scales of `items` (numbers), whose ranks are listed in `kept`. Each has a `side`,
# 1 for the top and -1 for the bottom, and the `pool` of items that have one code there. The rarest
# comes first: it is the likeliest to mean no answer, and would blur the test of the others.
scale_ends <- function(codebook, items, kept) {
  ends <- list()
  for (side in c(1, -1)) {
    last <- vapply(kept[items], if (side > 0) max else min, 0L)
    code <- unlist(Map(function(x, k) as.character(x[k]), codebook$values[items], last))
    share <- unlist(Map(function(n, k) n[k] / sum(n), codebook$counts[items], last))
    ends <- c(ends, lapply(split(seq_along(items), match(code, code)), function(at) {
      list(side = side, pool = items[at], share = mean(share[at]))
    }))
  }
  # Each end costs a pass over the answers, so only those that most items have are judged.
  ends <- utils::head(ends[order(-vapply(ends, function(end) length(end$pool), 0L))], 12L)
  ends[order(vapply(ends, `[[`, 0, "share"))]
}

# For each of the items `pool`, how many codes at one end mean no answer. `inward` lists their ranks
# from the end on that `side`. Codes are peeled off until one is clearly more extreme than its
# neighbour, since "refused" may lie beyond "don't know".
unextreme_depth <- function(seen, pool, inward, side) {
  found <- integer(length(pool))
  # An end that is a true answer usually shows it in a few hundred persons, at far less cost.
  rows <- seq(1L, nrow(seen$ranks), by = max(1L, nrow(seen$ranks) %/% 300L))
  few <- list(ranks = seen$ranks[rows, , drop = FALSE], weights = seen$weights[rows])
  if (length(rows) < nrow(seen$ranks) && end_standing(few, pool, inward, 1L, side) == "extreme") {
    return(found)
  }
  for (depth in seq_len(most_end_codes)) {
    deep <- lengths(inward) >= depth + 2L
    if (!any(deep)) break
    standing <- end_standing(seen, pool[deep], inward[deep], depth, side)
    if (standing == "unextreme") found[deep] <- depth
    if (standing != "unclear") break
  }
  found
}

# Compares the persons who chose one of the `depth` outermost codes with those who chose the next.
# The result is that of compare_ends(), with a score on the other items in which the outer codes
# count as that next one; or "unused" if nobody chose them.
end_standing <- function(seen, pool, inward, depth, side) {
  weights <- seen$weights
  own <- seen$ranks[, pool, drop = FALSE]
  given <- !is.na(own)
  edge <- rep(vapply(inward, `[`, 0L, depth + 1L), each = nrow(own))
  outer <- given & side * (own - edge) > 0
  chosen <- rowSums(outer)
  answered <- rowSums(given)
  share <- sum(weights * chosen) / sum(weights * answered)
  if (!isTRUE(share > 0)) {
    return("unused")
  }
  if (share > most_end_share) {
    return("extreme")
  }
  # Persons who gave no answer at all have the code throughout, and hardly anyone else has it.
  blank <- chosen > 3L & chosen == answered
  if (sum(weights[blank]) >= 5 && sum((weights * chosen)[blank]) > 0.95 * sum(weights * chosen)) {
    return("unextreme")
  }
  # Those who decline one item often decline others, and would seem extreme for that reason alone.
  # So codes that cluster within persons are left out of the score. Others are not, because on a
  # weak scale the score would then measure little but the habit of agreeing.
  repeats <- sum(weights * chosen * (chosen - 1)) / sum(weights * chosen * (answered - 1))
  clustered <- isTRUE(repeats > 2.5 * share)
  seen$ranks[, pool] <- replace(own, outer, if (clustered) NA else edge[outer])
  compare_ends(seen, pool, outer, given & own == edge, side)
}

# `outer` and `inner` (logical, persons by the items of `pool`) mark the answers at the end and next
# to it. Under any ordered model the outer persons lie further out on the other items. The result is
# "extreme" if they clearly do, "unextreme" if they lie less than half as far from the mean as the
# inner ones and four standard errors short of them, and otherwise "unclear".
compare_ends <- function(seen, pool, outer, inner, side) {
  component <- first_component(seen$ranks, seen$weights)
  given <- !is.na(seen$ranks)
  others <- rowSums(given) - given[, pool, drop = FALSE]
  # A score is a mean over the other items answered, and points towards this end of each item.
  scores <- component$rest[, pool, drop = FALSE] / pmax(others, 1)
  loadings <- side * component$loadings[pool]
  standing <- function(cells) {
    cells <- cells & others > 0
    clustered_mean(drop((cells * scores) %*% loadings), drop(cells %*% abs(loadings)), seen$weights)
  }
  far <- standing(outer)
  near <- standing(inner)
  z <- (far$mean - near$mean) / sqrt(sum(seen$weights * (far$influence - near$influence)^2))
  if (!is.finite(z) || min(far$persons, near$persons) < 10 || near$mean <= 0) {
    "unclear"
  } else if (z < -4 && far$mean < near$mean / 2) {
    "unextreme"
  } else {
    if (z > 3) "extreme" else "unclear"
  }
}

# The ratio `mean` of the persons' `sums` to their `sizes`, each person's `influence` on it, whose
# weighted squares add up to its variance, and the number of `persons` who take part.
clustered_mean <- function(sums, sizes, weights) {
  size <- sum(weights * sizes)
  mean <- sum(weights * sums) / size
  list(mean = mean, influence = (sums - mean * sizes) / size, persons = sum(weights[sizes > 0]))
}

# Reports, and returns TRUE for, data in which some rows are coded 0 to 4, say, and others 1 to 5.
# It looks at the items that have the commonest set of codes.
report_stacked_codings <- function(codebook, seen, open) {
  scales <- codebook$values[open]
  first <- match(scales, scales)
  items <- which(open)[first == which.max(tabulate(first))]
  values <- codebook$values[[items[1L]]]
  shift <- if (length(items) > 2L) coding_shift(seen$ranks[, items], length(values), seen$weights)
  if (length(shift)) {
    ends <- function(x) paste(show_values(x[1L]), "to", show_values(x[length(x)]))
    inform(
      "stacked_codings", "The rows seem to be in two codings, ", ends(utils::head(values, -shift)),
      " and ", ends(utils::tail(values, -shift)), ", in ", name_items(codebook$items[items]),
      ": no row mixes the two. They count as one scale of ", length(values), " categories. If ",
      "files were stacked, recode one of them to match the other."
    )
  }
  length(shift) > 0L
}

# The number s for which nobody has one of the s lowest of `size` ranks and also one of the s
# highest, if that is beyond chance; otherwise NULL. `ranks` is a matrix of persons by items.
coding_shift <- function(ranks, size, weights) {
  used <- matrix(tabulate(row(ranks) + nrow(ranks) * (ranks - 1L), nrow(ranks) * size), ncol = size)
  # The pairs of answers that one person gave to two items, by their ranks.
  pairs <- crossprod(used, weights * used) - diag(colSums(weights * used))
  apart <- function(s) all(pairs[seq_len(s), size + 1L - seq_len(s)] == 0)
  shift <- sum(vapply(seq_len(size %/% 2L), apart, NA))
  if (shift == 0L) {
    return(NULL)
  }
  band <- rep(1:3, c(shift, size - 2L * shift, shift))
  low <- drop(used %*% (band == 1L)) > 0
  high <- drop(used %*% (band == 3L)) > 0
  if (!any(band == 2L)) {
    varied <- rowSums(used > 0) > 1
    return(if (min(sum(weights[varied & low]), sum(weights[varied & high])) >= 10) shift)
  }
  # The pairs of a low and a high answer that one scale would give, if the odds ratio of that corner
  # of the table were the geometric mean of the two on its diagonal (uniform association).
  n <- rowsum(t(rowsum(pairs, band)), band) + 0.5
  odds <- sqrt(n[1L, 1L] * n[3L, 3L]) * n[2L, 2L] / (n[1L, 2L] * n[2L, 3L])
  expected <- n[1L, 2L] * n[2L, 3L] / n[2L, 2L] / max(odds, 1)
  # Less evidence is needed if the two kinds of rows come in a few blocks, as from stacked files.
  blocks <- min(sum(low), sum(high)) >= 15L && sum(diff(low[low | high]) != 0) <= 3L
  # One person can supply many pairs, the more so on a long test.
  if (expected > if (blocks) 1 else 3 * mean(rowSums(used))) shift
}
