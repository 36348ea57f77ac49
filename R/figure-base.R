# Draws a fitted figure (figure.R) with base graphics.
#
# The whole figure, panels and all, takes one plot's place, so that it can be part of the user's own
# layout. It is drawn in inches, which grow and shrink with the device's text size. A *box* is
# c(left, right, bottom, top).

canvas_size <- function() {
  graphics::par("fin") * 12 / (graphics::par("ps") * graphics::par("cex"))
}

draw_figure <- function(figure) {
  graphics::plot.new()
  grDevices::dev.hold()
  before <- graphics::par(xpd = TRUE, lheight = 0.9)
  on.exit({
    graphics::par(before)
    grDevices::dev.flush()
  })
  size <- canvas_size()
  region <- graphics::par("plt") * rep(size, each = 2L)
  graphics::par(usr = region)
  boxes <- panel_boxes(figure, size)
  for (panel in seq_len(max(1L, length(figure$panels)))) {
    box <- boxes[panel, ]
    y <- if (length(figure$panel_y)) figure$panel_y[[panel]] else figure$y
    do.call(graphics::clip, as.list(box))
    draw_panel(figure, panel, box, y)
    graphics::clip(0, size[1L], 0, size[2L])
    if (figure$frame) draw_axes(figure, panel, box, y)
    put_text(mean(box[1:2]), box[4L] + 0.05, figure$panels[panel], figure$strip_size, c(0.5, 0))
  }
  all <- c(range(boxes[, 1:2]), range(boxes[, 3:4]))
  draw_titles(figure, all)
  draw_legends(figure, all[2L] + figure_margins(figure)[["axis"]] + 0.15, mean(all[3:4]))
  # As after any plot, what the user adds is placed by the axes of the last panel.
  graphics::par(usr = c(
    stretch(region[1:2], box[1:2], figure$x$limits), stretch(region[3:4], box[3:4], y$limits)
  ))
  graphics::par(before)
  do.call(graphics::clip, as.list(c(figure$x$limits, y$limits)))
}

# Maps the numbers `x` linearly so that the pair `from` becomes the pair `to`.
stretch <- function(x, from, to) {
  to[1L] + (x - from[1L]) * diff(to) / diff(from)
}

put_text <- function(x, y, text, size, adj = c(0.5, 0.5), ...) {
  if (length(text)) graphics::text(x, y, text, cex = size / 12, adj = adj, ...)
}

widest <- function(text, size) {
  if (length(text)) max(graphics::strwidth(text, cex = size / 12)) else 0
}

tallest <- function(text, size) {
  if (length(text)) max(graphics::strheight(text, cex = size / 12)) + 0.4 * size / 72 else 0
}

# The room that the text around the panels takes. `ticks` is that of the y axis's labels alone, and
# `axis` that of the right axis.
figure_margins <- function(figure) {
  titled <- function(axis) if (length(axis$title)) tallest(axis$title, text_sizes[["label"]]) + 0.08
  x <- figure$x
  labels <- unlist(lapply(c(list(figure$y), figure$panel_y), `[[`, "labels"))
  ticks <- figure$frame * (widest(labels, figure$y$size) + 0.08)
  below <- figure$frame * ((if (x$angle) widest else tallest)(x$labels, x$size) + 0.08)
  keys <- vapply(figure$keys, function(key) {
    labels <- widest(key$labels[key$shown], text_sizes[["tick"]]) + 0.45
    key$legend * (max(labels, widest(key$title, text_sizes[["label"]])) + 0.15)
  }, 0)
  ramp <- max(0.6, widest(figure$ramp$title, text_sizes[["label"]])) + 0.15
  if (!isTRUE(figure$ramp$legend)) ramp <- 0
  strip <- if (length(figure$panels)) tallest(figure$panels, figure$strip_size) + 0.04 else 0
  c(
    left = sum(ticks, titled(figure$y)), bottom = sum(below, titled(x)), ticks = ticks,
    axis = if (is.null(figure$right)) 0 else 0.55, legend = max(0, keys, ramp), strip = strip,
    title = if (length(figure$title)) tallest(figure$title, text_sizes[["title"]]) + 0.1 else 0
  )
}

# A matrix with the box of each place in the grid, by rows.
panel_boxes <- function(figure, size) {
  margin <- as.list(figure_margins(figure))
  cells <- rev(figure$grid)
  gap <- 0.08 + c(if (length(figure$panel_y)) margin$ticks else 0, margin$strip)
  start <- 0.08 + c(margin$left, margin$bottom)
  area <- size - start - 0.1 - c(margin$axis + margin$legend, margin$title + margin$strip)
  panel <- (area - (cells - 1L) * gap) / cells
  if (any(panel <= 0)) {
    abort("small_device", "The figure does not fit. Use a larger device, or a smaller `per_page`.")
  }
  if (figure$square) panel[] <- min(panel)
  start <- start + (area - cells * panel - (cells - 1L) * gap) / 2
  step <- panel + gap
  left <- start[1L] + rep(seq_len(cells[1L]) - 1L, cells[2L]) * step[1L]
  bottom <- start[2L] + rep(cells[2L] - seq_len(cells[2L]), each = cells[1L]) * step[2L]
  unname(cbind(left, left + panel[1L], bottom, bottom + panel[2L]))
}

draw_panel <- function(figure, panel, box, y_axis) {
  across <- function(x) stretch(x, figure$x$limits, box[1:2])
  up <- function(y) stretch(y, y_axis$limits, box[3:4])
  if (figure$frame) {
    graphics::abline(
      v = if (figure$x$grid) across(figure$x$breaks), h = if (y_axis$grid) up(y_axis$breaks),
      col = "grey92", lwd = 0.6, lty = 1
    )
  }
  for (layer in figure$layers) {
    data <- layer$data[layer$data$panel == panel, , drop = FALSE]
    if (!nrow(data)) next
    marks <- c(
      list(x = across(data$x), y = up(data$y), xend = across(data$xend), yend = up(data$yend)),
      data[names(data) %in% c("id", "label")], row_looks(layer, data, figure)
    )
    draw_marks(layer$geom, marks)
  }
}

# Every look of `layer`, with an element for each row of `data`.
row_looks <- function(layer, data, figure) {
  keyed <- keyed_looks(layer, figure)
  looks <- Map(function(look, column) {
    if (column == "shade") {
      return(ramp_colours(figure$ramp, data$shade))
    }
    figure$keys[[column]]$looks[[look]][data[[column]]]
  }, names(keyed), keyed)
  c(looks, lapply(fixed_looks(layer, figure), rep_len, nrow(data)))
}

ramp_colours <- function(ramp, values) {
  colours <- grDevices::colorRampPalette(ramp$colours, space = "Lab")(255L)
  found <- colours[pmin(255, pmax(1, round(stretch(values, ramp$limits, c(1, 255)))))]
  replace(found, is.na(found), "grey60")
}

# `m` holds the marks' positions and looks.
draw_marks <- function(geom, m) {
  parts <- split(seq_along(m$x), if (is.null(m$id)) 1L else m$id)
  switch(geom,
    line = for (i in parts) {
      graphics::lines(m$x[i], m$y[i], col = m$colour[i], lty = m$linetype[i[1L]], lwd = m$width[1L])
    },
    polygon = {
      path <- unlist(lapply(parts, c, NA), use.names = FALSE)
      fill <- m$fill[vapply(parts, `[`, 0L, 1L)]
      graphics::polygon(m$x[path], m$y[path], col = fill, border = m$colour[1L], lwd = m$width[1L])
    },
    segment = graphics::segments(m$x, m$y, m$xend, m$yend, m$colour, m$linetype, m$width),
    rect = graphics::rect(m$x, m$y, m$xend, m$yend, col = m$fill, border = m$colour, lwd = m$width),
    point = graphics::points(m$x, m$y, col = m$colour, pch = m$shape, cex = m$size / 5.5),
    text = put_text(m$x, m$y, m$label, m$size, col = m$colour),
    raster = {
      image <- matrix(m$fill[order(-m$y, m$x)], ncol = length(unique(m$x)), byrow = TRUE)
      x <- range(m$x) + c(-0.5, 0.5) * diff(range(m$x)) / (ncol(image) - 1L)
      y <- range(m$y) + c(-0.5, 0.5) * diff(range(m$y)) / (nrow(image) - 1L)
      graphics::rasterImage(image, x[1L], y[1L], x[2L], y[2L])
    }
  )
}

# Panels share the axes at the edge of the grid.
draw_axes <- function(figure, panel, box, y) {
  graphics::rect(box[1L], box[3L], box[2L], box[4L], border = "grey40", lwd = 0.7)
  columns <- figure$grid[2L]
  last <- max(1L, length(figure$panels))
  x <- figure$x
  tick <- function(...) graphics::segments(..., col = "grey40", lwd = 0.7)
  if (panel + columns > last && length(x$breaks)) {
    at <- stretch(x$breaks, x$limits, box[1:2])
    tick(at, box[3L], at, box[3L] - 0.035)
    adj <- if (x$angle) c(1, 0.5) else c(0.5, 1)
    put_text(at, box[3L] - 0.07, x$labels, x$size, adj, srt = x$angle, col = "grey20")
  }
  side <- function(values, labels, edge, way) {
    at <- stretch(values, y$limits, box[3:4])
    tick(edge, at, edge + way * 0.035, at)
    put_text(edge + way * 0.06, at, labels, y$size, c(way < 0, 0.5), col = "grey20")
  }
  if ((panel - 1L) %% columns == 0L || length(figure$panel_y)) side(y$breaks, y$labels, box[1L], -1)
  if (!is.null(figure$right) && (panel %% columns == 0L || panel == last)) {
    values <- inner_breaks(y$limits / figure$right$scale)
    side(values * figure$right$scale, format(values), box[2L], 1)
  }
}

# `all` is the box around the panels.
draw_titles <- function(figure, all) {
  margin <- as.list(figure_margins(figure))
  size <- text_sizes[["label"]]
  top <- all[4L] + margin$strip + 0.1
  put_text(all[1L], top, figure$title, text_sizes[["title"]], c(0, 0))
  put_text(mean(all[1:2]), all[3L] - margin$bottom + 0.03, figure$x$title, size, c(0.5, 0))
  put_text(all[1L] - margin$left, mean(all[3:4]), figure$y$title, size, c(0.5, 1), srt = 90)
  put_text(all[2L] + margin$axis, mean(all[3:4]), figure$right$title, size, c(0.5, 1), srt = -90)
}

# The keys, one under another from `left`, and centred on the height `middle`.
draw_legends <- function(figure, left, middle) {
  keys <- Filter(function(key) key$legend, figure$keys)
  steps <- vapply(keys, function(key) tallest(key$labels[key$shown], text_sizes[["tick"]]), 0)
  counts <- lengths(lapply(keys, `[[`, "shown"))
  steps <- pmin(steps + 0.06, (2 * middle - 0.4 * length(keys) - 0.4) / sum(counts))
  top <- middle + sum(steps * counts + 0.3) / 2
  for (name in names(keys)) {
    key <- keys[[name]]
    put_text(left, top - 0.1, key$title, text_sizes[["label"]], c(0, 0.5))
    y <- top - 0.2 - steps[[name]] * (seq_along(key$shown) - 0.5)
    put_text(left + 0.42, y, key$labels[key$shown], text_sizes[["tick"]], c(0, 0.5))
    for (layer in figure$layers) {
      if (layer$legend && name %in% names(layer$data)) draw_samples(layer, name, figure, left, y)
    }
    top <- min(y) - 0.25
  }
  if (isTRUE(figure$ramp$legend)) draw_ramp(figure$ramp, left, middle)
}

# What `layer` looks like for each entry of the key `name`, at the heights `y`.
draw_samples <- function(layer, name, figure, left, y) {
  layer$data <- setNames(data.frame(figure$keys[[name]]$shown), name)
  figure$ink <- "black"
  place <- switch(layer$geom,
    point = list(x = rep(left + 0.18, length(y)), y = y),
    rect = list(x = left + 0.1, y = y - 0.06, xend = left + 0.3, yend = y + 0.06),
    list(x = left, y = y, xend = left + 0.36, yend = y)
  )
  geom <- if (layer$geom == "line") "segment" else layer$geom
  draw_marks(geom, c(place, row_looks(layer, layer$data, figure)))
}

draw_ramp <- function(ramp, left, middle) {
  box <- c(left, left + 0.18, middle + c(-0.75, 0.65))
  colours <- ramp_colours(ramp, stretch(64:1, c(1, 64), ramp$limits))
  graphics::rasterImage(matrix(colours), box[1L], box[3L], box[2L], box[4L])
  breaks <- inner_breaks(ramp$limits)
  at <- stretch(breaks, ramp$limits, box[3:4])
  put_text(box[2L] + 0.06, at, format(breaks, trim = TRUE), text_sizes[["tick"]], c(0, 0.5))
  put_text(box[1L], box[4L] + 0.12, ramp$title, text_sizes[["label"]], c(0, 0))
}
