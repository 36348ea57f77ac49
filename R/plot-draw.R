# Draws curves, surfaces and loadings with base graphics. Nothing here knows about models.
#
# A *style* is a list of a plot method's arguments, without those that have no default and were not
# given. A *chart* describes one set of curves:
#   curves  a matrix, traits by curves; a column of NA is not drawn
#   title, ylab  strings, used unless the style has `main` or `ylab`
#   part    what tells this chart from others with its title (string), or NULL
#   ylim    two numbers, or NULL for the range of the curves
#   notes, keys  each curve's name beside it and in the legend

# The style of the plot method whose environment is `frame`. This opens a device.
plot_style <- function(frame) {
  arguments <- names(frame)
  optional <- intersect(c("annot", "pch", "xlab", "ylab", "zlab", "main"), arguments)
  absent <- Filter(function(name) was_missing(name, frame), optional)
  style <- mget(setdiff(arguments, c("...", absent)), frame)
  style$legend <- check_flag(style$legend, "legend")
  style$annot <- check_flag(styled(style, "annot", !style$legend), "annot")
  style$ask <- check_flag(styled(style, "ask", FALSE), "ask")
  style$default_col <- was_missing("col", frame)
  style
}

was_missing <- function(name, frame) {
  eval(call("missing", as.name(name)), frame)
}

styled <- function(style, name, otherwise) {
  if (name %in% names(style)) style[[name]] else otherwise
}

# A function that calls a graphics function `fun` with the list `args`, overridden by those of the
# user's `...` that are meant for its `role`. They stay unevaluated, as `panel.first` needs.
new_painter <- function(...) {
  frame <- environment()
  given <- ...names()
  if (sum(nzchar(given)) < ...length()) {
    abort("bad_argument", "Further arguments to a plot must have names.")
  }
  extras <- setNames(lapply(sprintf("..%d", seq_along(given)), as.name), given)
  function(fun, args, role = c("marks", "frame", "legend")) {
    in_legend <- given %in% names(formals(graphics::legend))
    is_par <- given %in% names(graphics::par())
    wanted <- switch(match.arg(role),
      marks = is_par, legend = in_legend, frame = is_par | !in_legend
    )
    args <- lapply(args[!names(args) %in% given[wanted]], enquote)
    do.call(fun, c(args, extras[wanted]), envir = frame)
  }
}

# Calls `draw` for each element of `pages`, and waits between them only on a screen.
draw_pages <- function(pages, style, draw) {
  if (length(pages) > prod(graphics::par("mfcol"))) {
    before <- grDevices::devAskNewPage(style$ask && grDevices::dev.interactive())
    on.exit(grDevices::devAskNewPage(before))
  }
  lapply(pages, draw)
}

# The titles and text sizes of a page; `...` are the titles to use where the style has none.
page_titles <- function(style, ...) {
  titles <- list(...)
  given <- intersect(names(titles), names(style))
  titles[given] <- style[given]
  c(titles, style[c("sub", "cex", "cex.lab", "cex.main", "cex.sub", "cex.axis")])
}

# The style's `labels` for as many things as there are `defaults`, which fill any that are lacking.
chosen_labels <- function(style, defaults) {
  labels <- style$labels
  if (is.null(labels)) {
    return(defaults)
  }
  labels <- if (is.language(labels)) as.expression(labels) else as.character(labels)
  if (length(labels) < length(defaults)) {
    warn("bad_argument", "`labels` names ", length(labels), " of ", length(defaults), " things.")
  }
  c(labels, utils::tail(defaults, length(defaults) - length(labels)))[seq_along(defaults)]
}

# `count` positions among `size`, evenly spread from the share `margin` to 1 - `margin`.
spread_positions <- function(count, size, margin) {
  pmax(1, round(seq(margin * size, (1 - margin) * size, length.out = count)))
}

# `z` holds the trait of each row of the chart's curves; `paint` comes from new_painter().
draw_chart <- function(chart, z, style, paint) {
  curves <- chart$curves[order(z), , drop = FALSE]
  z <- sort(z)
  joint <- if (prod(graphics::par("mfcol")) == 1L) " - " else "\n"
  main <- paste(c(chart$title, chart$part), collapse = joint)
  ylim <- if (is.null(chart$ylim)) range(curves, finite = TRUE) else chart$ylim
  titles <- page_titles(style, xlab = "Ability", ylab = chart$ylab, main = main)
  paint(graphics::plot, c(list(x = range(z), y = ylim, type = "n"), titles), "frame")

  looks <- Filter(length, style[intersect(c("col", "lty", "pch"), names(style))])
  looks <- lapply(looks, rep_len, ncol(curves))
  drawn <- which(!is.na(curves[1L, ]))
  for (curve in drawn) {
    draw_curve(z, curves[, curve], lapply(looks, `[[`, curve), style$cex, paint)
  }
  if (style$annot && length(chart$notes)) {
    at <- spread_positions(length(drawn), length(z), 0.1)
    paint(graphics::text, list(
      x = z[at], y = curves[cbind(at, drawn)], labels = chosen_labels(style, chart$notes)[drawn],
      adj = c(0, 1.2), col = looks$col[drawn], cex = style$cex, xpd = TRUE
    ))
  }
  if (style$legend) {
    columns <- if (is.null(style$ncol)) 1L + (length(drawn) > 8L) else style$ncol
    paint(graphics::legend, c(lapply(looks, `[`, drawn), list(
      x = style$cx, y = style$cy, legend = chosen_labels(style, chart$keys)[drawn],
      bty = style$bty, ncol = columns, cex = style$cex
    )), "legend")
  }
}

# `look` is a list of one `col`, one `lty` and perhaps one `pch`.
draw_curve <- function(z, y, look, cex, paint) {
  type <- if (length(z) > 1L) "l" else "p"
  paint(graphics::lines, c(list(x = z, y = y, type = type), look))
  if (!is.null(look$pch)) {
    at <- spread_positions(4L, length(z), 0.15)
    paint(graphics::points, list(x = z[at], y = y[at], pch = look$pch, col = look$col, cex = cex))
  }
}

# `surfaces` is a named list of matrices over `z` by `z`.
draw_surfaces <- function(surfaces, z, style, paint) {
  grid <- match(sort(unique(z)), z)
  if (length(grid) < 2L) {
    abort_argument("z", "at least two different numbers to draw a surface", z)
  }
  colours <- rep_len(if (style$default_col) "white" else style$col, length(surfaces))
  labels <- chosen_labels(style, names(surfaces))
  titles <- page_titles(
    style,
    xlab = "Factor 1", ylab = "Factor 2", zlab = "Probability",
    main = "Item Characteristic Surfaces"
  )
  draw_pages(which(!vapply(surfaces, anyNA, NA)), style, function(page) {
    heights <- surfaces[[page]][grid, grid]
    own <- if (is.null(titles[["sub"]])) replace(titles, "sub", list(labels[page])) else titles
    zlim <- if (max(heights) > min(heights)) range(heights) else c(0, 1)
    shape <- list(x = z[grid], y = z[grid], z = heights, zlim = zlim, col = colours[page])
    paint(graphics::persp, c(shape, own), "frame")
  })
}

# `loadings` is a matrix, items by two factors.
draw_loadings <- function(loadings, style, paint) {
  limits <- apply(loadings, 2L, range, -0.1, 0.1, na.rm = TRUE)
  titles <- page_titles(style, xlab = "Factor 1", ylab = "Factor 2", main = "Standardized Loadings")
  paint(graphics::plot, c(list(x = limits[, 1L], y = limits[, 2L], type = "n"), titles), "frame")
  graphics::abline(h = 0, v = 0, lty = 2)
  paint(graphics::text, list(
    x = loadings[, 1L], y = loadings[, 2L], labels = chosen_labels(style, rownames(loadings)),
    col = if (!style$default_col) style$col, cex = style$cex, xpd = TRUE
  ))
}
