# Makes text fit a figure (figure.R). Widths are estimated, because ggplot2 lays a figure out before
# there is a device to measure on.

# The width of an average character, in units of the text's size.
character_width <- 0.58

text_inches <- function(text, size) {
  lines <- strsplit(as.character(text), "\n", fixed = TRUE)
  vapply(lines, function(line) max(0L, nchar(line, "width")), 0L) * character_width * size / 72
}

# The height of the tallest of the strings `text`.
text_height <- function(text, size) {
  max(1L, lengths(strsplit(text, "\n", fixed = TRUE))) * 1.2 * size / 72
}

# The strings `text` on at most `lines` lines of `inches` each. Different strings stay different.
fit_text <- function(text, inches, size, lines = 1L) {
  text <- gsub("[[:cntrl:]]+", " ", valid_text(text))
  width <- max(6L, floor(inches * 72 / (character_width * size) + 1e-6))
  distinct <- unique(text)
  fit <- function(text, width) vapply(text, fit_string, "", width, lines, USE.NAMES = FALSE)
  fitted <- fit(distinct, width)
  clashes <- Filter(function(same) length(same) > 1L, split(seq_along(fitted), fitted))
  parts <- distinct
  for (same in clashes) parts[same] <- differing_words(distinct[same])
  fitted <- fit(parts, width)
  same <- which(fitted %in% fitted[duplicated(fitted)])
  fitted[same] <- paste0(fit(parts[same], max(6L, width - 4L)), " (", seq_along(same), ")")
  fitted[match(text, distinct)]
}

# Questions often share their first and last words, which then say nothing about which is which.
differing_words <- function(text) {
  breaks <- which(strsplit(text[1L], "")[[1L]] %in% c(" ", "_", ".", ":"))
  starts <- Filter(function(at) all(startsWith(text, substr(text[1L], 1L, at))), breaks)
  ends <- Filter(function(at) all(endsWith(text, substring(text[1L], at))), breaks)
  before <- max(0L, starts)
  after <- max(0L, nchar(text[1L]) + 1L - ends)
  middle <- substr(text, before + 1L, nchar(text) - after)
  paste0(if (before > 0L) "...", middle, if (before == 0L && after > 0L) "...")
}

# Breaks at spaces if that is enough, and otherwise leaves out the middle. `lines` is 1 or 2.
fit_string <- function(text, width, lines) {
  if (nchar(text, "width") <= width) {
    return(text)
  }
  wrapped <- strwrap(text, width + 1L)
  if (length(wrapped) <= lines && all(nchar(wrapped, "width") <= width)) {
    return(paste(wrapped, collapse = "\n"))
  }
  characters <- strsplit(text, "")[[1L]]
  widths <- nchar(characters, "width")
  start <- cumsum(widths) <= if (lines > 1L) width else ceiling(0.6 * (width - 2L))
  room <- if (lines > 1L) width else width - sum(widths[start])
  left <- rev(cumsum(rev(widths)))
  cut <- sum(widths[!start]) > room
  end <- !start & left <= room - 2L * cut
  paste(c(characters[start], if (lines > 1L) "\n", if (cut) "...", characters[end]), collapse = "")
}

# Notes -------------------------------------------------------------------------------------------

# The figure's layers, with those of notes placed. `panel` is a panel's width and height.
place_notes <- function(figure, panel) {
  placed <- lapply(figure$layers, function(layer) {
    if (layer$geom == "note") note_layers(layer, figure, panel) else list(layer)
  })
  Filter(Negate(is.null), unlist(placed, recursive = FALSE))
}

# A layer of notes as text, with lines that lead to those that had to stand off. Notes keep clear of
# the figure's lines and points, unless they are `inline`: those cover their own point if they can.
note_layers <- function(layer, figure, panel) {
  origin <- c(figure$x$limits[1L], figure$y$limits[1L])
  scale <- panel / c(diff(figure$x$limits), diff(figure$y$limits))
  inches <- function(data) t((rbind(data$x, data$y) - origin) * scale)
  values <- function(points) as.data.frame(t(t(points) / scale + origin))
  notes <- layer$data[layer$data$y >= origin[2L] & layer$data$y <= figure$y$limits[2L], ]
  if (!nrow(notes)) {
    return(NULL)
  }
  looks <- fixed_looks(layer, figure)
  inline <- isTRUE(looks[["inline"]])
  marks <- Filter(function(layer) layer$geom %in% c("line", "point"), figure$layers)
  marks <- do.call(rbind, lapply(marks, function(layer) layer$data[c("panel", "x", "y")]))
  notes$label <- fit_text(notes$label, if (nrow(notes) > 20L) 0.9 else 1.4, looks$size)
  half <- cbind(text_inches(notes$label, looks$size) / 2 + 0.02, 0.6 * looks$size / 72)
  at <- centres <- inches(notes)
  for (rows in split(seq_len(nrow(notes)), notes$panel)) {
    avoid <- if (!inline) inches(marks[marks$panel == notes$panel[rows[1L]], ])
    own <- lapply(list(at, half), function(points) points[rows, , drop = FALSE])
    centres[rows, ] <- free_places(own[[1L]], own[[2L]], avoid, panel)
  }
  edges <- pmin(pmax(at, centres - half), centres + half)
  leaders <- boxes <- notes
  leaders[c("xend", "yend")] <- values(edges)
  leaders <- leaders[rowSums((edges - at)^2) > 0.06^2, ]
  boxes[c("x", "y", "xend", "yend")] <- c(values(centres - half), values(centres + half))
  notes[c("x", "y")] <- values(centres)
  list(
    figure_layer("segment", leaders, colour = "grey45", linetype = "solid", width = 0.6),
    if (inline) figure_layer("rect", boxes, fill = "white", colour = NA),
    replace(layer, c("geom", "data"), list("text", notes))
  )
}

# Centres for boxes of half-sizes `half` near the points `at`: each in turn takes the nearest place
# in the panel that covers no earlier box and few of the points `avoid`. All have two columns.
# With NULL for `avoid`, a box may lie on its point.
free_places <- function(at, half, avoid, panel) {
  angle <- rep(seq(-45, 285, by = 30) * pi / 180, 8L)
  reach <- rep(c(0.05, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8, 1), each = 12L)
  way <- cbind(cos(angle), sin(angle))
  if (is.null(avoid)) {
    avoid <- at[0L, , drop = FALSE]
    way <- rbind(0, way)
    reach <- c(0, reach)
  }
  side <- pmax(pmin(2 * way, 1), -1)
  near <- function(centres, others, gap) abs(outer(others, centres, "-")) < gap
  for (i in seq_len(nrow(at))) {
    x <- at[i, 1L] + reach * way[, 1L] + half[i, 1L] * side[, 1L]
    y <- at[i, 2L] + reach * way[, 2L] + half[i, 2L] * side[, 2L]
    done <- seq_len(i - 1L)
    boxes <- near(x, at[done, 1L], half[done, 1L] + half[i, 1L]) &
      near(y, at[done, 2L], half[done, 2L] + half[i, 2L])
    points <- near(x, avoid[, 1L], half[i, 1L] + 0.02) & near(y, avoid[, 2L], half[i, 2L] + 0.02)
    outside <- pmin(x, panel[1L] - x) < half[i, 1L] | pmin(y, panel[2L] - y) < half[i, 2L]
    best <- which.min(reach + 0.3 * colSums(points)^0.1 + 10 * colSums(boxes) + 100 * outside)
    at[i, ] <- c(x[best], y[best])
  }
  at
}
