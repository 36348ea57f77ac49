# The compact forms in which a model of many traits is shown. With 27 traits and five items on each,
# 3,510 slopes are 0 and there are 351 covariances, so a row or a cell for each cannot be read.

# Whether `count` traits call for the compact forms. Up to five fit a console side by side.
are_many <- function(count) {
  count > 5L
}

# Whether a matrix of items by traits is better shown as a list of the cells that are not `zero` (a
# logical matrix).
is_mostly_zero <- function(zero) {
  are_many(ncol(zero)) && mean(zero) > 0.5
}

# The positions of the slopes of `object` that are fixed at 0 and go without saying. `statistics`
# has their `estimate` and `state`. An item, step or trait that has no other slope keeps its zeros,
# so that a table without these positions still describes the whole model.
zero_slopes <- function(object, statistics) {
  at <- slope_positions(object$model)
  zero <- matrix(statistics$state[at] == "fixed" & statistics$estimate[at] == 0, nrow(at))
  at[zero & outer(rowSums(!zero) > 0L, colSums(!zero) > 0L, "&")]
}

# The matrix `values` as text, with the standard errors `se` in brackets if there are any.
with_errors <- function(values, se, digits) {
  text <- decimals(values, digits)
  if (!all(is.na(se))) {
    text[] <- paste(text, format(ifelse(is.na(se), "", paste0("(", decimals(se, digits), ")"))))
  }
  text
}

# Lines that show the lower triangle of `text`, a square character matrix with the traits' names on
# its rows, under a `title`. The columns are numbered, and come in blocks that fit the console.
triangle_lines <- function(text, title) {
  numbers <- seq_len(nrow(text))
  labels <- format(c("", paste(format(numbers), valid_text(rownames(text)))))
  text[upper.tri(text)] <- ""
  cells <- format(rbind(numbers, text), justify = "right")
  room <- (getOption("width") - nchar(labels[1L], "width")) %/% (nchar(cells[1L]) + 1L)
  blocks <- lapply(split(numbers, (numbers - 1L) %/% max(1L, room)), function(columns) {
    lines <- paste(labels, apply(cells[, columns, drop = FALSE], 1L, paste, collapse = " "))
    c(sub(" +$", "", lines[c(TRUE, numbers >= columns[1L])]), "")
  })
  c("", title, utils::head(unlist(blocks, use.names = FALSE), -1L))
}

# The factor correlations of `x`, an irt_loadings, as lines; none if the factors are independent.
correlation_lines <- function(x, digits, errors) {
  values <- x$correlations
  if (all(values[lower.tri(values)] == 0)) {
    return(NULL)
  }
  se <- x$se$correlations
  title <- paste0("Factor correlations", in_group(x$group, 1L))
  if (are_many(nrow(values))) {
    return(triangle_lines(with_errors(values, replace(se, !errors, NA), digits), title))
  }
  c("", title, matrix_lines(loading_text(values, se, digits, errors)))
}

# As with_errors(), with a dot for a value that is fixed at 0.
loading_text <- function(values, se, digits, errors) {
  text <- with_errors(values, replace(se, !errors, NA), digits)
  zero <- which(values == 0 & is.na(se))
  replace(text, zero, sub("^[^ ]+", ".", text[zero]))
}

matrix_lines <- function(text) {
  utils::capture.output(print(text, quote = FALSE, right = TRUE))
}

# The standardised loadings and communalities of `x`, an irt_loadings, as lines.
loading_lines <- function(x, digits, errors) {
  title <- paste0(
    "Standardised loadings", in_group(x$group, 1L),
    if (!is.null(x$rotation)) paste0(" (rotation: ", x$rotation, ")")
  )
  values <- cbind(x$loadings, Communality = x$communalities)
  text <- loading_text(values, cbind(x$se$loadings, x$se$communalities), digits, errors)
  zero <- is.na(x$se$loadings) & (is.na(x$loadings) | x$loadings == 0)
  if (!is_mostly_zero(zero)) {
    return(c(title, matrix_lines(text)))
  }
  cells <- which(!zero, arr.ind = TRUE)
  display <- list(
    section = rep(NA, nrow(cells)), owner = colnames(text)[cells[, 2L]],
    caption = rownames(text)[cells[, 1L]]
  )
  columns <- list(Loading = text[cells], Communality = text[cells[, 1L], ncol(text)])
  c(title, table_lines(display, columns))
}

# A matrix for each group, as lines, of the covariances in `table`. That is a data frame with the
# columns of tidy(), and `traits` (character) gives the order of the traits.
covariance_lines <- function(table, traits, digits) {
  table <- table[table$parameter %in% c("variance", "covariance"), ]
  by_group <- lapply(split(table, number_distinct(table$group)), function(own) {
    other <- ifelse(is.na(own$other_factor), own$factor, own$other_factor)
    cells <- cbind(match(other, traits), match(own$factor, traits))
    # The table may leave out the values of a standard normal distribution.
    values <- `rownames<-`(diag(length(traits)), traits)
    values[cells] <- own$estimate
    se <- replace(NA * values, cells, own$std.error)
    title <- paste0("Trait covariances", if (!is.na(own$group[1L])) in_group(own$group, 1L))
    triangle_lines(with_errors(values, se, digits), title)
  })
  unlist(by_group, use.names = FALSE)
}
