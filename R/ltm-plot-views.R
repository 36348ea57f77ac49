# What each plot of an ltm-shaped fit shows. A *view* holds the `value` that the plot returns, in
# ltm's layout, and a function `draw(style, paint)` (see plot-draw.R). An item that was not fitted
# keeps its place in the value, with NA.

# `type` is a string, `z` a vector of traits, and `items` and `category` are the user's.
ltm_view <- function(fit, type, items, category, z) {
  model <- ltm_model(fit)$model
  check_plot_type(type, model)
  items <- plotted_items(items, fit, model, zero = type == "IIC")
  if (type == "loadings") {
    loadings_view(fit, items)
  } else if (type == "IIC") {
    information_view(fit, model, items, z)
  } else if (model$factors == 2L) {
    surface_view(fit, model, items, z)
  } else if (is_binary_fit(fit)) {
    binary_view(fit, model, items, z)
  } else if (is.null(category)) {
    ordinal_view(fit, ordinal_curves(fit, model, items, z, type), items, z, type)
  } else {
    category_view(ordinal_curves(fit, model, items, z, type), category, z, type)
  }
}

check_plot_type <- function(type, model) {
  linear <- nrow(model$products) == 0L
  if (type == "IIC" && !(linear && model$factors == 1L)) {
    abort("bad_argument", "`type = \"IIC\"` needs the model `data ~ z1`.")
  }
  if (type == "loadings" && !(linear && model$factors == 2L)) {
    abort("bad_argument", "`type = \"loadings\"` needs the model `data ~ z1 + z2`.")
  }
}

# The numbers of the user's `items` (NULL, numbers or names). With `zero`, 0 is the whole test.
plotted_items <- function(items, fit, model, zero) {
  names <- ltm_items(fit)
  found <- item_numbers(items, names, lowest = 1L - zero)
  if (!any(found %in% c(0L, model$items$column))) {
    abort("bad_argument", "There are no estimates to plot for ", name_items(names[found]), ".")
  }
  found
}

# Column number `column` of each of the named list `matrices`, side by side.
gather_column <- function(matrices, column) {
  do.call(cbind, lapply(matrices, function(x) x[, column]))
}

chart_view <- function(value, charts, z) {
  draw <- function(style, paint) {
    draw_pages(charts, style, function(chart) draw_chart(chart, z, style, paint))
  }
  list(value = value, draw = draw)
}

# ltm leaves the column of a lone binary item without a name.
binary_value <- function(z, curves) {
  cbind(z = z, if (ncol(curves) == 1L) unname(curves) else curves)
}

# Items that have no names of their own go by their numbers.
item_notes <- function(fit, items) {
  names <- ltm_items(fit)
  if (identical(names, paste("Item", seq_along(names)))) items else names[items]
}

binary_view <- function(fit, model, items, z) {
  curves <- gather_column(fit_probabilities(fit, model, items, z), 2L)
  chart <- list(
    curves = curves, title = "Item Characteristic Curves", ylab = "Probability", ylim = c(0, 1),
    notes = item_notes(fit, items), keys = colnames(curves)
  )
  chart_view(binary_value(z, curves), list(chart), z)
}

information_view <- function(fit, model, items, z) {
  information <- engine_information(model, z)
  binary <- is_binary_fit(fit)
  if (any(items == 0L)) {
    curves <- cbind(rowSums(information))
    colnames(curves) <- if (binary) "info" else "test.info"
    value <- cbind(z = z, curves)
    chart <- list(title = "Test Information Function", keys = "Information")
  } else {
    curves <- information[, match(items, model$items$column), drop = FALSE]
    colnames(curves) <- ltm_items(fit)[items]
    value <- if (binary) binary_value(z, curves) else cbind(z = z, curves)
    chart <- list(
      title = "Item Information Curves", notes = if (binary) item_notes(fit, items) else items,
      keys = colnames(curves)
    )
  }
  chart_view(value, list(c(chart, list(curves = curves, ylab = "Information"))), z)
}

# For each item, column k is P(Y = k) for "ICC", P(Y <= k) for "OCCl" and P(Y > k) for "OCCu".
ordinal_curves <- function(fit, model, items, z, type) {
  lapply(fit_probabilities(fit, model, items, z), function(p) {
    steps <- seq_len(ncol(p) - 1L)
    if (type != "ICC") {
      p <- p %*% outer(seq_len(ncol(p)), steps, if (type == "OCCl") `<=` else `>`)
    }
    # ltm names the columns after the steps that lead to them.
    if (inherits(fit, "gpcm") && length(steps) > 1L) {
      colnames(p) <- c("", paste0("Catgr.", steps))[seq_len(ncol(p))]
    }
    p
  })
}

ordinal_chart <- function(curves, type, part, notes, keys) {
  kind <- if (type == "ICC") "Response Category" else "Operation"
  list(
    curves = curves, title = paste("Item", kind, "Characteristic Curves"), part = part,
    ylab = "Probability", ylim = c(0, 1), notes = notes, keys = keys
  )
}

# The legend of an item's curves: its categories' words if it has any, or else their positions.
category_keys <- function(codebook, item, type) {
  keys <- codebook$values[[item]]
  if (!is.character(keys)) {
    keys <- seq_along(keys)
    labels <- codebook$labels[[item]]
    keys[!is.na(labels)] <- labels[!is.na(labels)]
  }
  switch(type,
    ICC = keys, OCCu = paste(keys[-1L], "or higher"), OCCl = paste(keys[-length(keys)], "or lower")
  )
}

ordinal_view <- function(fit, curves, items, z, type) {
  draw <- function(style, paint) {
    codebook <- if (style$legend) ltm_codebook(fit)
    draw_pages(which(!vapply(curves, anyNA, NA)), style, function(page) {
      keys <- if (style$legend) category_keys(codebook, items[page], type)
      part <- paste("Item:", names(curves)[page])
      chart <- ordinal_chart(curves[[page]], type, part, seq_len(ncol(curves[[page]])), keys)
      draw_chart(chart, z, style, paint)
    })
  }
  list(value = list(z = z, pr = curves), draw = draw)
}

category_view <- function(curves, category, z, type) {
  sizes <- vapply(curves, ncol, 0L)
  check_count(category, 1, max(sizes))
  fitted <- !vapply(curves, anyNA, NA)
  short <- fitted & sizes < category
  if (any(short)) {
    warn(
      "few_categories", "There is no curve for category ", category, " of ",
      name_items(names(curves)[short]), ", so it is left out."
    )
  }
  curves[!fitted] <- list(matrix(NA_real_, length(z), category))
  curves <- gather_column(curves[!short], category)
  names <- colnames(curves)
  chart <- ordinal_chart(curves, type, paste("Category:", category), names, names)
  chart_view(cbind(z = z, curves), list(chart), z)
}

surface_view <- function(fit, model, items, z) {
  grid <- cbind(rep(z, length(z)), rep(z, each = length(z)))
  curves <- fit_probabilities(fit, model, items, grid)
  surfaces <- lapply(curves, function(p) matrix(p[, 2L], length(z)))
  list(
    value = list(Factor1 = z, Factor2 = z, Prob = unname(surfaces)),
    draw = function(style, paint) draw_surfaces(surfaces, z, style, paint)
  )
}

loadings_view <- function(fit, items) {
  loadings <- coef.ltm(fit, standardized = TRUE)[items, c("std.z1", "std.z2"), drop = FALSE]
  colnames(loadings) <- c("Factor 1", "Factor 2")
  list(value = loadings, draw = function(style, paint) draw_loadings(loadings, style, paint))
}
