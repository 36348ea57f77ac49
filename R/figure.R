# A figure as data, which figure-base.R and figure-ggplot.R draw. Nothing here knows about models.
#
# A *figure* is a list of:
#   title    a string, an expression or NULL
#   x, y     axes; `right` is NULL or a second y axis: list(title, scale), its values times `scale`
#   layers   what is drawn, from back to front
#   panels   the panels' titles, or NULL for one panel; `panel_y` may list a y axis for each
#   keys     a named list of keys; a layer's column of the same name holds positions in that key
#   ramp     NULL, or list(title, limits, colours, legend) for the layers' column `shade`
#   ncol     the columns of panels, or NULL for what fits best
#   square, frame   flags: are the panels square, and do they have a box and axes?
#   ink      the colour of whatever has no other
# figure_pages() fits it to a page of known size. Lengths are in inches and text sizes in points.

text_sizes <- c(title = 12, label = 10, tick = 8.5, note = 7.5)

# Okabe and Ito's colours without the yellow, which is too faint for lines.
safe_colours <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888"
)
dash_patterns <- c("solid", "62", "22", "6212", "A3", "12", "621212", "A232")
point_shapes <- c(16, 17, 15, 18, 1, 2, 0, 5)

new_figure <- function(title, x, y, layers, panels = NULL, keys = list(), ramp = NULL, right = NULL,
                       panel_y = NULL, ncol = NULL, square = FALSE, frame = TRUE,
                       ink = safe_colours[1L]) {
  layers <- Filter(Negate(is.null), layers)
  as.list(environment())
}

# An axis that covers the numbers `values`, and the share `pad` of their range beyond each end.
number_axis <- function(title, values, pad = 0.03, whole = FALSE) {
  limits <- range(values, finite = TRUE)
  if (limits[1L] == limits[2L]) limits <- limits + c(0, 1)
  list(title = title, limits = limits + c(-pad, pad) * diff(limits), whole = whole, grid = TRUE)
}

# An axis with the strings `names` at the positions `at`.
name_axis <- function(names, at = seq_along(names), limits = range(at) + c(-0.5, 0.5),
                      grid = FALSE) {
  list(title = NULL, limits = limits, breaks = at, names = names, grid = grid)
}

# `data` has `x`, `y`, optionally `panel`, and what its `geom` needs: `id` for a "line" or
# "polygon"; `xend` and `yend` for a "segment" or "rect"; `label` for "text" and for a "note", which
# is text that finds a free place near its point; nothing more for a "point" or "raster". `...` are
# looks that overrule the keys: `colour`, `fill`, `linetype`, `width`, `shape`, `size`, and `inline`
# for notes. `legend` says whether keys show the layer. Panels narrower than `room` leave it out.
figure_layer <- function(geom, data, ..., legend = FALSE, room = 0) {
  if (!NROW(data)) {
    return(NULL)
  }
  if (is.null(data[["panel"]])) data$panel <- 1L
  list(geom = geom, data = data, looks = list(...), legend = legend, room = room)
}

# A key that tells the strings `labels` apart by `looks`: "colour", "fill", "linetype" or "shape".
figure_key <- function(title, labels, looks, legend = TRUE) {
  count <- length(labels)
  few <- count <= length(safe_colours) || !legend
  colours <- if (few) safe_colours else grDevices::hcl.colors(count + 1L, "viridis")
  values <- list(colour = colours, fill = colours, linetype = dash_patterns, shape = point_shapes)
  looks <- lapply(values[looks], rep_len, count)
  list(title = title, labels = labels, looks = looks, legend = legend)
}

# The looks of `layer` that no key gives.
fixed_looks <- function(layer, figure) {
  filled <- layer$geom %in% c("rect", "polygon")
  looks <- list(
    colour = if (filled) NA else figure$ink, fill = figure$ink, linetype = "solid", width = 1.6,
    shape = 16, size = if (layer$geom == "point") 5 else text_sizes[["note"]]
  )
  looks[names(layer$looks)] <- layer$looks
  looks[setdiff(names(looks), names(keyed_looks(layer, figure)))]
}

# The column of the layer's data that gives each of its other looks, named by the look.
keyed_looks <- function(layer, figure) {
  looks <- lapply(figure$keys[names(figure$keys) %in% names(layer$data)], function(key) {
    names(key$looks)
  })
  columns <- setNames(as.character(rep(names(looks), lengths(looks))), unlist(looks))
  if (!is.null(layer$data[["shade"]])) columns["fill"] <- "shade"
  columns[!names(columns) %in% names(layer$looks)]
}

# Fitting to the page -----------------------------------------------------------------------------

# A list of figures of at most `per_page` panels, for pages of `size` (width and height).
figure_pages <- function(figure, size, per_page) {
  panels <- seq_len(max(1L, length(figure$panels)))
  pages <- unname(split(panels, (panels - 1L) %/% per_page))
  if (per_page == 1L) names(pages) <- figure$panels
  lapply(pages, function(page) fit_figure(figure_part(figure, page), size, length(pages[[1L]])))
}

# `figure` with only the panels numbered `page`, and with keys that list only what those show.
figure_part <- function(figure, page) {
  layers <- lapply(figure$layers, function(layer) {
    layer$data$panel <- match(layer$data$panel, page)
    layer$data <- layer$data[!is.na(layer$data$panel), , drop = FALSE]
    layer
  })
  figure$layers <- Filter(function(layer) nrow(layer$data) > 0L, layers)
  figure$keys <- Map(function(key, name) {
    key$shown <- sort(unique(unlist(lapply(figure$layers, function(layer) layer$data[[name]]))))
    key$legend <- key$legend && length(key$shown) > 0L
    key
  }, figure$keys, names(figure$keys))
  figure[c("panels", "panel_y")] <- list(figure$panels[page], figure$panel_y[page])
  figure
}

# Adds `grid` (rows and columns for `slots` panels), `strip_size`, and to each axis its `breaks`,
# `labels`, `size` and `angle`. Shortens text to the room it has, and places the notes.
fit_figure <- function(figure, size, slots) {
  figure$keys <- lapply(figure$keys, function(key) {
    lines <- if (length(key$shown) > 8L) 1L else 2L
    replace(key, "labels", list(fit_text(key$labels, 0.2 * size[1L], text_sizes[["tick"]], lines)))
  })
  keyed <- unlist(lapply(figure$keys, function(key) if (key$legend) c(key$title, key$labels)))
  beside <- if (length(keyed)) 0.7 + max(text_inches(keyed, text_sizes[["tick"]])) else 0
  beside <- beside + 0.9 * isTRUE(figure$ramp$legend) + 0.5 * (!is.null(figure$right))
  longest <- function(axis, most) min(most, max(0.4, text_inches(axis$names, text_sizes[["tick"]])))
  margins <- c(longest(figure$y, 0.27 * size[1L]), longest(figure$x, 0.27 * size[2L]))
  area <- pmax(size - margins - c(0.3 + beside, 0.55), 0.5)

  figure$grid <- panel_grid(slots, area, figure$ncol, if (figure$square) 1 else 1.2)
  panel <- area / rev(figure$grid) - 0.08
  if (length(figure$panels)) {
    figure$strip_size <- max(6.5, min(text_sizes[["label"]], 5.5 + 2 * panel[1L]))
    across <- if (figure$square && slots > 1L) min(panel - c(0, 0.2)) else panel[1L]
    lines <- if (panel[2L] > 0.65) 2L else 1L
    figure$panels <- fit_text(figure$panels, across, figure$strip_size, lines)
    panel[2L] <- panel[2L] - text_height(figure$panels, figure$strip_size) - 0.05
  }
  panel <- pmax(if (figure$square) rep(min(panel), 2L) else panel, 0.1)
  figure$x <- fit_axis(figure$x, panel[1L], margins[2L], TRUE, figure$grid[2L] > 1L)
  figure$y <- fit_axis(figure$y, panel[2L], margins[1L], FALSE, FALSE)
  figure["panel_y"] <- list(lapply(figure$panel_y, fit_axis, panel[2L], margins[1L], FALSE, FALSE))
  figure$layers <- Filter(function(layer) layer$room <= panel[1L], figure$layers)
  figure$layers <- place_notes(figure, panel)
  figure
}

# The rows and columns that give `count` panels the most room in `area`, at about the given `shape`
# (width over height).
panel_grid <- function(count, area, ncol, shape) {
  across <- if (is.null(ncol)) seq_len(count) else min(ncol, count)
  down <- ceiling(count / across)
  room <- pmin(area[1L] / across / shape, area[2L] / down - 0.15)
  best <- which.max(room * (count / (down * across))^0.5)
  c(down[best], across[best])
}

# `along` is the axis's length and `depth` the room for its labels. A `crowded` axis has another
# beside it, which a label at its very end would run into.
fit_axis <- function(axis, along, depth, horizontal, crowded) {
  axis$angle <- 0
  if (!is.null(axis$names)) {
    return(fit_names(axis, along, depth, horizontal))
  }
  axis$size <- if (along < 1.2) 7 else text_sizes[["tick"]]
  limits <- axis$limits + crowded * c(1, -1) * diff(axis$limits) * min(0.2, 0.04 / along)
  count <- max(2, min(6, round(along * 2)))
  breaks <- inner_breaks(limits, count)
  if (length(breaks) < 2L) breaks <- inner_breaks(limits, count + 2L)
  axis$breaks <- if (axis$whole) breaks[breaks == round(breaks)] else breaks
  axis$labels <- format(axis$breaks, trim = TRUE)
  axis
}

# Names lie flat if they can. Where even the smallest type is too large, only some are shown.
fit_names <- function(axis, along, depth, horizontal) {
  step <- along / diff(axis$limits)
  axis$size <- max(5, min(text_sizes[["tick"]], 72 * step * 0.9))
  upright <- horizontal && max(text_inches(axis$names, axis$size)) > step
  if (upright) axis$angle <- 90
  lines <- if (72 * step > 2.6 * axis$size) 2L else 1L
  labels <- fit_text(axis$names, if (horizontal && !upright) step else depth, axis$size, lines)
  shown <- seq(1L, length(labels), by = ceiling(0.9 * axis$size / (72 * step)))
  axis[c("breaks", "labels")] <- list(axis$breaks[shown], labels[shown])
  axis
}

# About `count` round numbers within the pair `limits`.
inner_breaks <- function(limits, count = 5L) {
  breaks <- pretty(limits, count)
  breaks[abs(breaks - mean(limits)) <= diff(limits) * (0.5 + 1e-9)]
}
