# What irt() adds to the input layer: one scale for a rating scale block, and the categories' order.

# The `codes` and `codebook` of the `rows` (integer, or NULL for all) of `answers`, as `blocks` need
# them. `coding` is list(order, descending); `weights` are frequencies or NULL.
irt_responses <- function(answers, blocks, rows, coding, weights) {
  models <- block_field(blocks, "model")
  any_block <- function(chosen) item_names(answers) %in% block_items(blocks)[chosen]
  ordered <- any_block(model_trait(models, "family") != "nominal") & coding$order == "internal"
  binary <- any_block(model_trait(models, "binary"))
  # Codes are reported below, once it is known which categories are really dropped.
  read <- suppressMessages(
    if (is_long(answers)) {
      read_long(answers, ordered, rows)
    } else {
      read_responses(answers, ordered = ordered, rows = rows)
    },
    classes = c("ltmrs_stray_code", "ltmrs_skipped_category")
  )
  check_binary(
    read$codebook, binary, "data", "Items with more categories need a model such as \"grm\"."
  )
  for (block in blocks[model_trait(vapply(blocks, `[[`, "", "model"), "common_steps")]) {
    read <- share_scale(read, match(block$items, read$codebook$items))
  }
  stray <- report_stray_codes(read$codebook, ordered & !binary)
  report_skipped_categories(read$codebook, ordered & !binary, stray)
  order_categories(read, coding, weights)
}

# `read` in which the categories of each of `columns` are its element of the list `values`: the old
# ones in any order, and perhaps more.
with_categories <- function(read, columns, values) {
  codebook <- read$codebook
  bytes <- code_bytes(read$codes)
  for (k in which(!mapply(identical, codebook$values[columns], values))) {
    j <- columns[k]
    old <- match(values[[k]], codebook$values[[j]])
    cells <- column_cells(read$codes, j)
    bytes[cells] <- change_ranks(bytes[cells], match(codebook$values[[j]], values[[k]]))
    codebook$counts[[j]] <- replace(codebook$counts[[j]][old], is.na(old), 0)
    codebook$labels[j] <- list(codebook$labels[[j]][old])
    codebook$values[[j]] <- values[[k]]
  }
  codebook$categories <- lengths(codebook$values)
  list(codes = with_bytes(read$codes, bytes), codebook = codebook)
}

# Gives the `columns` of a rating scale block the same categories. An item may lack some that others
# have, since the common steps determine them.
share_scale <- function(read, columns) {
  columns <- columns[read$codebook$categories[columns] > 1L]
  values <- read$codebook$values[columns]
  if (length(unique(values)) < 2L) {
    return(read)
  }
  sizes <- lengths(values)
  widest <- values[[which.max(sizes)]]
  within <- vapply(values, function(own) isFALSE(is.unsorted(match(own, widest))), NA)
  short <- sizes < length(widest)
  if (any(short & !within)) {
    odd <- c(which.max(sizes), which(short & !within)[1L])
    abort(
      "different_scales", "The items of a rating scale block need the same categories, but there ",
      "are ", show_item_values(read$codebook$items[columns[odd]], values[odd]),
      ". Use a block for each scale, or \"pcm\"."
    )
  }
  other <- which(!short & !within)
  if (length(other)) {
    inform(
      "different_scales", "A rating scale block matches categories by rank, though the codes ",
      "differ: ", show_item_values(
        read$codebook$items[columns[c(which.max(sizes), other)]], c(list(widest), values[other])
      ), "."
    )
  }
  with_categories(read, columns[short], rep(list(widest), sum(short)))
}

order_categories <- function(read, coding, weights) {
  if (coding$order == "internal" && !coding$descending) {
    return(read)
  }
  columns <- which(read$codebook$categories > 1L)
  counts <- if (coding$order == "frequency") category_counts(read, weights)
  first <- first_cells(read$codebook) - 1L
  with_categories(read, columns, lapply(columns, function(j) {
    values <- read$codebook$values[[j]]
    ranks <- category_order(read, j, coding$order, counts[first[j] + seq_along(values)])
    values[if (coding$descending) rev(ranks) else ranks]
  }))
}

# The ranks of column `j` in the order that `by` (irt()'s `response_order`) names. `counts` are
# the frequencies of its categories.
category_order <- function(read, j, by, counts) {
  values <- read$codebook$values[[j]]
  labels <- read$codebook$labels[[j]]
  switch(by,
    internal = seq_along(values),
    data = order(match(
      as.raw(seq_along(values)), unique(code_bytes(read$codes)[column_cells(read$codes, j)])
    )),
    frequency = order(-counts),
    formatted = order(
      if (all(is.na(labels))) values else ifelse(is.na(labels), values, labels),
      method = "radix"
    )
  )
}
