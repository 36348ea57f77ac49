# A description of response data before any model is fitted.

# The data as descript() needs them: the `codebook`, the integer `ranks` (NA for missing), whether
# the test is `binary`, and the `points` to sum: 0 and 1 in a binary test, else the answers' values.
read_points <- function(data, notify = TRUE) {
  read <- read_responses(data, notify = FALSE)
  points <- response_values(data, notify = notify, one_scale = TRUE)
  ranks <- matrix(as.integer(read$codes), nrow(points))
  ranks[ranks == 0L] <- NA
  codebook <- read$codebook
  binary <- all(codebook$categories <= 2L)
  if (binary) {
    points[] <- ranks - 1 + rep(is_always_right(codebook), each = nrow(ranks))
  }
  list(codebook = codebook, ranks = ranks, binary = binary, points = points)
}

# The constant items of a binary test whose answer is the higher one of the other items.
is_always_right <- function(codebook) {
  higher <- vapply(codebook$values[codebook$categories == 2L], function(x) as.character(x[2L]), "")
  vapply(codebook$values, function(x) length(x) == 1L && as.character(x) %in% higher, NA)
}

# For each item a table of the share of its answers in each category, unused levels included.
category_shares <- function(codebook) {
  shares <- lapply(seq_along(codebook$items), function(j) {
    values <- codebook$values[[j]]
    shown <- if (codebook$kinds[j] == "factor") answer_levels(codebook$levels[[j]]) else values
    counts <- replace(numeric(length(shown)), match(values, shown), codebook$counts[[j]])
    structure(
      counts / sum(counts),
      dim = length(shown), dimnames = list(as.character(shown)), class = "table"
    )
  })
  setNames(shares, if (codebook$named) codebook$items)
}

# The shares as a matrix if the items have the same categories or are binary, else as a list.
# As in ltm, a matrix of answers is not `labelled` (flag), unless only labels tell its items apart.
share_table <- function(described, labelled) {
  shares <- category_shares(described$codebook)
  labels <- unique(lapply(shares[described$codebook$categories > 1L], names))
  if (described$binary) {
    right <- colMeans(described$points, na.rm = TRUE)
    table <- cbind(1 - right, right, qlogis(right))
    common <- if (identical(lengths(labels), 2L)) labels[[1L]] else c("0", "1")
    dimnames(table) <- list(names(shares), c(if (labelled) common else c("", ""), "logit"))
    return(table)
  }
  bare <- lapply(shares, as.vector)
  if (length(unique(lapply(shares, names))) > 1L) {
    return(if (labelled || all(lengths(shares) == length(shares[[1L]]))) shares else bare)
  }
  table <- do.call(rbind, bare)
  colnames(table) <- if (labelled) labels[[1L]]
  table
}

# Each person's sum of the answers given, and NA for a person who gave none.
person_totals <- function(points) {
  replace(rowSums(points, na.rm = TRUE), rowSums(!is.na(points)) == 0L, NA)
}

# The frequency of every total from the lowest possible to the highest, or of the totals that
# occur if they are not whole numbers within a readable range.
total_frequencies <- function(described) {
  points <- described$points
  totals <- signif(na.omit(person_totals(points)), code_digits)
  answered <- which(described$codebook$categories > 0L)
  limits <- if (described$binary) {
    c(0, ncol(points))
  } else {
    range(totals, rowSums(vapply(answered, function(j) range(points[, j], na.rm = TRUE), c(0, 0))))
  }
  whole <- all(c(limits, totals) %% 1 == 0) && diff(limits) <= 10000
  shown <- if (whole) seq(limits[1L], limits[2L]) else sort(unique(totals))
  matrix(tabulate(match(totals, shown), length(shown)), 1L, dimnames = list("Freq", shown))
}

# The chi-squared test of independence for two vectors of ranks, simulated from `B` tables where
# an expected count is below 5. NA unless both vary among the persons who answered both.
association_p_value <- function(x, y, categories, B) {
  counts <- matrix(tabulate(x + categories[1L] * (y - 1L), prod(categories)), categories[1L])
  counts <- counts[rowSums(counts) > 0, colSums(counts) > 0, drop = FALSE]
  if (min(dim(counts)) < 2L) {
    return(NA_real_)
  }
  sparse <- min(rowSums(counts)) * min(colSums(counts)) / sum(counts) < 5
  chisq.test(counts, simulate.p.value = sparse, B = B)$p.value
}

pairwise_associations <- function(described, B) {
  ranks <- asplit(described$ranks, 2L)
  categories <- pmax(described$codebook$categories, 1L)
  pairs <- item_sets(length(ranks), 2L)
  p_values <- apply(pairs, 1L, function(j) {
    association_p_value(ranks[[j[1L]]], ranks[[j[2L]]], categories[j], B)
  })
  weakest <- order(p_values, decreasing = TRUE)
  data.frame(
    `Item i` = pairs[weakest, 1L], `Item j` = pairs[weakest, 2L],
    p.value = format.pval(p_values, digits = 1)[weakest], check.names = FALSE
  )
}

# Each item's correlation with the total and with the rest, and alpha with and without it, from
# the complete matrix `points`. With T the total, var(T - X) = var(T) - 2 cov(T, X) + var(X).
item_total_statistics <- function(points) {
  p <- ncol(points)
  if (nrow(points) < 2L) {
    inform(
      "no_complete_rows", "Fewer than two persons answered every item, so alpha and the ",
      "correlations with the total score are NA. Describe each set of items on its own to get them."
    )
    points <- matrix(NA_real_, 2L, p, dimnames = list(NULL, colnames(points)))
  }
  totals <- rowSums(points)
  items <- apply(points, 2L, var)
  shared <- cov(points, totals)[, 1L]
  total <- var(totals)
  rest <- total - 2 * shared + items
  correlation <- function(covariance, variance) {
    covariance / sqrt(ifelse(items > 0 & variance > 1e-12 * items, items * variance, NA))
  }
  list(
    included = correlation(shared, total), excluded = unname(correlation(shared - items, rest)),
    alpha = alpha_from_variances(c(p, rep(p - 1L, p)), sum(items) - c(0, items), c(total, rest))
  )
}

#' Describe response data
#'
#' Proportions of each answer, missing answers, total scores, item-total correlations, Cronbach's
#' alpha and the weakest associations between items: what to look at before fitting a model.
#'
#' In a binary test the total score counts the higher answers, whatever their codes. Otherwise it
#' sums the codes, or the level positions of factors. The table of totals and the plot cover every
#' person who gave an answer, with the sum of those given; an empty row has no total. Alpha and the
#' item-total correlations use the persons who answered every item, and are `NA` if there are fewer
#' than two.
#'
#' Items that run against the others, as reverse-worded ones do, are named in a message and added up
#' as they stand.
#'
#' Each pair of items is tested for independence by [chisq.test()] on the persons who answered
#' both, with a simulated p-value if an expected count is below 5. Items that measure one trait
#' should be associated, so the pairs with the largest p-values come first.
#'
#' @param data A matrix or data frame with a column for each item; see [ltmrs-data].
#' @param n.print Whole number of pairs to print.
#' @param chi.squared Logical: test the pairs of items?
#' @param B Whole number of tables behind a simulated p-value.
#' @return A list of class `descript`:
#' * `sample`: the numbers of items and persons.
#' * `perc`: the proportion of each item's answers in each category, as a matrix, or as a list if
#'   the items' categories differ. A binary test also gets the logit of the higher answer.
#' * `items`: the frequencies of the total scores.
#' * `pw.ass`: a data frame of pairs of items with formatted p-values, or `NULL`.
#' * `missin`: each item's number and percentage of missing answers, or `NULL` if there are none.
#' * `bisCorr`, `ExBisCorr`: for a binary test, each item's correlation with the total score, and
#'   with the total of the other items.
#' * `alpha`: alpha for all the items, and without each in turn.
#' * `complete`, `empty`: the numbers of persons who answered every item, and none.
#' * `n.print`, `data` and the `name` of the data.
#' @seealso [plot.descript()], [cronbach.alpha()], [rcor.test()]
#' @examples
#' descript(LSAT, n.print = 3)
#' descript(attitudes, chi.squared = FALSE)$alpha
#' @export
descript <- function(data, n.print = 10, chi.squared = TRUE, B = 1000) {
  name <- data_label(substitute(data))
  if (!identical(n.print, Inf)) {
    check_count(n.print, min = 0)
  }
  check_flag(chi.squared)
  check_count(B)
  described <- read_points(data)
  points <- described$points
  report_opposed_values(points)
  complete <- complete_rows(points)
  statistics <- item_total_statistics(complete)
  gaps <- colSums(is.na(points))
  result <- list(
    sample = rev(dim(points)), perc = share_table(described, is.data.frame(data)),
    items = total_frequencies(described),
    pw.ass = if (chi.squared) pairwise_associations(described, B), n.print = n.print, name = name,
    missin = if (any(gaps > 0)) rbind(Freq = gaps, `(%)` = 100 * gaps / nrow(points)), data = data
  )
  if (described$binary) {
    result[c("bisCorr", "ExBisCorr")] <- statistics[c("included", "excluded")]
  }
  labels <- c("All Items", paste("Excluding", described$codebook$items))
  result$alpha <- matrix(statistics$alpha, dimnames = list(labels, "value"))
  result$complete <- nrow(complete)
  result$empty <- nrow(points) - sum(result$items)
  structure(result, class = "descript")
}

#' @export
print.descript <- function(x, digits = max(4, getOption("digits") - 4), ...) {
  check_count(digits, 0)
  section <- function(title, table, before = "\n\n") {
    if (length(table)) {
      cat(before, title, ":\n", sep = "")
      print(table)
    }
  }
  rounded <- function(table) {
    if (is.list(table)) lapply(table, round, digits) else if (length(table)) round(table, digits)
  }
  basis <- if (isTRUE(x$complete < x$sample[2L])) paste0(" (", x$complete, " complete cases)")
  cat(
    "\nDescriptive statistics for the '", x$name, "' data-set\n\nSample:\n ", x$sample[1L],
    " items and ", x$sample[2L], " sample units; ", format(sum(x$missin[1L, ]), scientific = FALSE),
    " missing values\n",
    sep = ""
  )
  section("Proportions for each level of response", rounded(x$perc), "\n")
  section("Missing responses", rounded(x$missin), "\n")
  without <- if (isTRUE(x$empty > 0)) paste0(" (", x$empty, " without any answer left out)")
  section(paste0("Frequencies of total scores", without), x$items)
  section(
    paste0("Point Biserial correlation with Total Score", basis),
    rounded(cbind(Included = x$bisCorr, Excluded = x$ExBisCorr))
  )
  section(paste0("Cronbach's alpha", basis), rounded(x$alpha))
  section("Pairwise Associations", if (x$n.print > 0) utils::head(x$pw.ass, x$n.print))
  cat("\n\n")
  invisible(x)
}

#' Plot binary items against the total score
#'
#' For each total score, the proportion of persons who gave the higher answer to each item: a
#' picture of the item characteristic curves that needs no model.
#'
#' @param x The result of [descript()] for binary items.
#' @param items Numbers or names of the items to draw; `NULL` for all.
#' @param includeFirstLast Logical: also draw the lowest and highest totals that occur?
#' @param xlab,ylab Axis titles: strings or expressions.
#' @param ... Passed to [graphics::matplot()].
#' @return Invisibly, the proportions: a matrix of items by total scores.
#' @examples
#' plot(descript(LSAT), includeFirstLast = TRUE, type = "b", lty = 1, pch = 1:5)
#' legend("bottomright", names(LSAT), col = 1:5, lty = 1, pch = 1:5, bty = "n")
#' @method plot descript
#' @export
#' @rawNamespace export(plot.descript)
plot.descript <- function(x, items = NULL, includeFirstLast = FALSE, xlab = "Total Score",
                          ylab = "Proportion Correct", ...) {
  check_class(x, "descript")
  described <- read_points(x$data, notify = FALSE)
  check_binary(described$codebook, TRUE, "x$data", "This plot is for binary items only.")
  totals <- person_totals(described$points)
  points <- described$points[!is.na(totals), , drop = FALSE]
  totals <- totals[!is.na(totals)]
  shares <- t(rowsum(points, totals, na.rm = TRUE) / rowsum(1 - is.na(points), totals))
  if (!described$codebook$named) {
    rownames(shares) <- paste0("V", seq_len(nrow(shares)))
  }
  if (!check_flag(includeFirstLast)) {
    if (ncol(shares) < 3L) {
      abort("bad_argument", "Too few total scores occur to draw without `includeFirstLast = TRUE`.")
    }
    shares <- shares[, -c(1L, ncol(shares)), drop = FALSE]
  }
  shares <- shares[item_numbers(items, described$codebook$items), , drop = FALSE]
  graphics::matplot(as.numeric(colnames(shares)), t(shares), xlab = xlab, ylab = ylab, ...)
  invisible(shares)
}
