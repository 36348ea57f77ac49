# Doubtful codes that show only when each person's answers are compared. `seen` comes from
# spread_ranks(), `open` (logical) marks the items to judge, and `stray` lists for each item the
# codes that have been reported already.

# The most codes at one end of a scale that can be found to mean no answer.
most_end_codes <- 3L

# Reports the codes at the ends of the scales whose persons are not extreme on the other items, and
# adds them to `stray`. The items that end in the same code are judged together.
report_unextreme_codes <- function(codebook, seen, open, stray) {
  kept <- lapply(codebook$categories, seq_len)
  for (j in which(lengths(stray) > 0L)) {
    kept[[j]] <- which(!codebook$values[[j]] %in% stray[[j]])
    seen$ranks[!seen$ranks[, j] %in% kept[[j]], j] <- NA
  }
  found <- vector("list", length(open))
  for (side in c(1, -1)) {
    items <- which(open & lengths(kept) > 2L)
    inward <- if (side > 0) lapply(kept, rev) else kept
    ends <- vapply(items, function(j) as.character(codebook$values[[j]][inward[[j]][1L]]), "")
    for (pool in split(items, ends)) {
      depth <- unextreme_depth(seen, pool, inward[pool], side)
      for (j in pool[depth > 0L]) {
        ranks <- sort(inward[[j]][seq_len(depth[pool == j])])
        found[[j]] <- c(codebook$values[[j]][ranks], found[[j]])
        kept[[j]] <- setdiff(kept[[j]], ranks)
        seen$ranks[seen$ranks[, j] %in% ranks, j] <- NA
      }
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

# For each of the items `pool`, how many codes at one end mean no answer. `inward` lists their ranks
# from that end, and `side` is 1 for the top and -1 for the bottom. Codes are peeled off until one
# is clearly more extreme than its neighbour, since "refused" may lie beyond "don't know".
unextreme_depth <- function(seen, pool, inward, side) {
  found <- integer(length(pool))
  for (depth in seq_len(most_end_codes)) {
    deep <- lengths(inward) >= depth + 2L
    if (!any(deep)) break
    standing <- end_standing(seen, pool[deep], inward[deep], depth, side)
    if (standing == "unextreme") found[deep] <- depth
    if (standing != "unclear") break
  }
  found
}

# Compares the persons who chose one of the `depth` outermost codes with those who chose the next,
# by their mean score on the other items. That score leaves the outer codes out, because a person
# who declines one item tends to decline others, and would seem extreme for that reason alone.
#
# Under any ordered model the outer persons lie further out. The result is "extreme" if they clearly
# do, and "unextreme" if they lie less than half as far from the mean, by four standard errors.
end_standing <- function(seen, pool, inward, depth, side) {
  weights <- seen$weights
  own <- seen$ranks[, pool, drop = FALSE]
  beyond <- side * (own - rep(vapply(inward, `[`, 0L, depth + 1L), each = nrow(own)))
  outer <- !is.na(own) & beyond > 0
  inner <- !is.na(own) & beyond == 0
  seen$ranks[, pool] <- replace(own, outer, NA)
  others <- rowSums(!is.na(seen$ranks))
  # Persons who gave no answer at all have the code throughout, and hardly anyone else has it.
  chosen <- weights * rowSums(outer)
  if (length(pool) > 3L && sum(weights[others == 0 & chosen > 0]) >= 5 &&
        sum(chosen[others == 0]) > 0.95 * sum(chosen)) {
    return("unextreme")
  }
  component <- first_component(seen$ranks, weights)
  # Scores are means over the items answered, and point towards this end of each item.
  rest <- function(cells, count) {
    cells <- cells & count > 0
    sums <- drop((cells * component$rest[, pool]) %*% (side * component$loadings[pool]))
    clustered_mean(sums / pmax(count, 1), drop(cells %*% abs(component$loadings[pool])), weights)
  }
  far <- rest(outer, others)
  near <- rest(inner, others - 1)
  z <- (far$mean - near$mean) / sqrt(sum(weights * (far$influence - near$influence)^2))
  if (!is.finite(z) || min(far$persons, near$persons) < 10) {
    "unclear"
  } else if (z < -4 && near$mean > 0 && far$mean < near$mean / 2) {
    "unextreme"
  } else {
    if (z > 3 && near$mean > 0) "extreme" else "unclear"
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
  if (!any(band == 2L)) {
    varied <- rowSums(used > 0) > 1
    low <- rowSums(used[, band == 1L]) > 0
    return(if (min(sum(weights[varied & low]), sum(weights[varied & !low])) >= 10) shift)
  }
  # The pairs of a low and a high answer that one scale would give, if the odds ratio of that corner
  # of the table were the geometric mean of the two on its diagonal (uniform association).
  n <- rowsum(t(rowsum(pairs, band)), band) + 0.5
  odds <- sqrt(n[1L, 1L] * n[3L, 3L]) * n[2L, 2L] / (n[1L, 2L] * n[2L, 3L])
  expected <- n[1L, 2L] * n[2L, 3L] / n[2L, 2L] / max(odds, 1)
  # One person can supply many pairs, the more so on a long test.
  if (expected > 3 * mean(rowSums(used))) shift
}
