fits <- lapply(fitted_cases(), `[[`, "fit")
two_parameter <- fits[[3L]]
graded <- fits[[10L]]
z <- c(-2, 0.5, 1)

# The strings that `code` draws, and the number of its pages.
drawing <- function(code) {
  file <- withr::local_tempfile()
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  lines <- readLines(file, warn = FALSE)
  shown <- grep("\\) Tj$", lines, value = TRUE, useBytes = TRUE)
  list(
    text = sub("^[^(]*\\((.*)\\) Tj$", "\\1", shown),
    pages = sum(grepl("/Type /Page ", lines, fixed = TRUE, useBytes = TRUE))
  )
}

test_that("characteristic curves are the model's probabilities, at any number of traits", {
  for (fit in fits[-(6:7)]) {
    for (at in list(0.3, z)) {
      found <- plot(fit, z = at, plot = FALSE)
      truth <- textbook_curves(fit, at)
      if (is.list(found)) {
        expect_equal(lapply(found$pr, unname), truth)
      } else {
        expect_identical(colnames(found), c("z", colnames(fit$X)))
        expect_equal(c(found), c(at, vapply(truth, function(p) p[, 2L], at)))
      }
    }
  }
})

test_that("information is the sum of squared slopes over probabilities", {
  for (fit in fits[-(5:7)]) {
    item <- function(below, p, above) rowSums(((above - below) / 2e-5)^2 / p)
    curves <- lapply(c(-1e-5, 0, 1e-5), function(step) textbook_curves(fit, z + step))
    truth <- unname(do.call(mapply, c(item, curves)))
    found <- plot(fit, "IIC", items = c(3, 1), z = z, plot = FALSE)
    expect_equal(found, cbind(z, c = truth[, 3L], a = truth[, 1L]))
    expect_equal(plot(fit, "IIC", items = 0, z = z, plot = FALSE)[, 2L], rowSums(truth))
  }
})

test_that("operating curves accumulate the categories", {
  for (fit in fits[c(10L, 12L)]) {
    below <- t(apply(textbook_curves(fit, z)$d, 1L, cumsum))[, 1:3]
    expect_equal(unname(plot(fit, "OCCl", items = "d", z = z, plot = FALSE)$pr$d), below)
    expect_equal(unname(plot(fit, "OCCu", items = 4, z = z, plot = FALSE)$pr$d), 1 - below)
  }
})

test_that("one category is shown for the chosen items that have it", {
  truth <- textbook_curves(graded, z)
  expect_warning(
    found <- plot(graded, items = c(4, 3, 2), category = 3, z = z, plot = FALSE), "item 'c'",
    class = "ltmrs_few_categories"
  )
  expect_equal(found, cbind(z, d = truth$d[, 3L], b = truth$b[, 3L]))
  expect_warning(plot(graded, "OCCu", category = 3, plot = FALSE), "items 'b' and 'c'")
})

test_that("surfaces have the first factor along their rows", {
  found <- plot(fits[[7L]], items = c(6, 1), z = z, plot = FALSE)
  truth <- textbook_curves(fits[[7L]], expand.grid(z, z))[c(6L, 1L)]
  surfaces <- lapply(truth, function(p) matrix(p[, 2L], 3L))
  expect_equal(found, list(Factor1 = z, Factor2 = z, Prob = surfaces))
})

test_that("loadings follow the factors, whatever the order of the terms", {
  p <- textbook_samples$planar
  swapped <- ltm(p ~ z2 + z1, cbind(1, 2, 0), control = list(GHk = 7))
  slopes <- fits[[6L]]$coefficients[, -1L]
  truth <- `colnames<-`(slopes / sqrt(2 + rowSums(slopes^2)), c("Factor 1", "Factor 2"))
  expect_equal(plot(swapped, "loadings", plot = FALSE), truth, tolerance = 1e-5)
  expect_true(all(letters[1:6] %in% drawing(plot(swapped, "loadings"))$text))
})

test_that("each plot returns its values invisibly and leaves the device's settings alone", {
  withr::local_pdf(NULL)
  graphics::par(ask = TRUE, mfrow = 1:2)
  settings <- function() {
    all <- graphics::par(no.readonly = TRUE)
    all[setdiff(names(all), c("usr", "xaxp", "yaxp", "fig", "mfg"))]
  }
  before <- settings()
  calls <- list(
    list(fits[[1L]]), list(fits[[8L]], "IIC", pch = 1:2), list(fits[[5L]], z = 1),
    list(two_parameter, "IIC", 0, legend = TRUE), list(fits[[6L]], z = c(1, -1, 0), theta = 30),
    list(fits[[6L]], "loadings"), list(graded, z = z, legend = TRUE, ncol = NULL, pch = 1),
    list(fits[[12L]], "OCCl", category = 1), list(graded, "IIC", z = seq(-3, 3, 0.01))
  )
  for (arguments in calls) {
    drawn <- expect_silent(withVisible(do.call(plot, arguments)))
    value <- do.call(plot, c(arguments, plot = FALSE))
    expect_identical(drawn, list(value = value, visible = FALSE))
    expect_identical(settings(), before)
  }
})

test_that("values alone open no device", {
  before <- grDevices::dev.list()
  plot(graded, plot = FALSE)
  expect_identical(grDevices::dev.list(), before)
})

test_that("titles, names and legends say what is drawn", {
  worded <- as.data.frame(graded$X)
  words <- c("never", "seldom", "often", "always")
  worded$d <- ordered(words[worded$d], c(words, "unused"))
  fit <- gpcm(worded)
  keys <- function(type) tail(drawing(plot(fit, type, 4, legend = TRUE))$text, 3L)
  expect_identical(keys("ICC"), words[-1L])
  expect_identical(keys("OCCu"), paste(words[-1L], "or higher"))
  expect_identical(keys("OCCl"), paste(words[-4L], "or lower"))
  expect_identical(tail(drawing(plot(fit, "IIC", c(4, 2)))$text, 2L), c("4", "2"))
  pages <- drawing(plot(graded, items = 2:3))
  expect_identical(pages$pages, 2L)
  expect_true("Item Response Category Characteristic Curves - Item: c" %in% pages$text)
  text <- drawing(plot(two_parameter, items = 1:2, labels = c("one", "two"), main = "Mine"))$text
  expect_true(all(c("one", "two", "Mine", "Ability", "Probability") %in% text))
  expect_warning(drawing(plot(two_parameter, labels = "one")), "1 of 5")
})

test_that("further arguments go to the functions that know them", {
  withr::local_pdf(NULL)
  expect_silent(plot(
    two_parameter,
    legend = TRUE, xlim = c(-1, 1), xaxs = "i", lwd = 2, inset = 0.1, main = bquote(theta == .(1)),
    panel.first = limits <- graphics::par("usr")
  ))
  expect_equal(limits[1:2], c(-1, 1))
})

test_that("an item without estimates keeps its place and is not drawn", {
  fit <- hushed(ltm(cbind(idle = 1, two_parameter$X) ~ z1))
  for (type in c("ICC", "IIC")) {
    found <- plot(fit, type, plot = FALSE)
    expect_true(all(is.na(found[, "idle"])))
    expect_equal(found[, -2L], plot(two_parameter, type, plot = FALSE))
    expect_false("idle" %in% drawing(plot(fit, type, legend = TRUE, annot = TRUE))$text)
  }
  expect_equal(plot(fit, "IIC", 0, plot = FALSE), plot(two_parameter, "IIC", 0, plot = FALSE))
  expect_error(plot(fit, items = 1), "'idle'", class = "ltmrs_bad_argument")
  fit <- hushed(grm(cbind(idle = NA, graded$X)))
  expect_identical(drawing(plot(fit, legend = TRUE))$pages, 4L)
  found <- plot(fit, category = 2, plot = FALSE)
  expect_equal(found[, -2L], plot(graded, category = 2, plot = FALSE))
})

test_that("a bad argument is named", {
  refuses <- function(call, text) expect_error(call, text, class = "ltmrs_bad_argument")
  refuses(plot(two_parameter, items = 0), "from 1 to 5")
  refuses(plot(two_parameter, "IIC", items = "zz"), "items")
  refuses(plot(two_parameter, "OCCu"), "type")
  refuses(plot(two_parameter, "loadings"), "z1 \\+ z2")
  refuses(plot(fits[[6L]], "IIC"), "IIC")
  refuses(plot(two_parameter, z = c(0, NA)), "`z`")
  refuses(plot(two_parameter, zrange = 1), "zrange")
  refuses(plot(graded, category = 5), "from 1 to 4")
  refuses(plot.grm(two_parameter), "class")
})

test_that("the density of scores counts every person, and items stand at their difficulties", {
  scores <- factor.scores(two_parameter)
  each <- factor.scores(two_parameter, two_parameter$X)
  expect_equal(sort(persons_scores(scores)), sort(each$score.dat$z1))
  for (fit in fits[c(3L, 8L)]) {
    raw <- factor.scores(replace(fit, "IRT.param", FALSE))
    expect_equal(scored_difficulties(raw$coef), coef(fit)[, "Dffclt"])
  }
  expect_true("Density" %in% drawing(plot(scores, include.items = TRUE, xlim = c(-4, 4)))$text)
  withr::local_pdf(NULL)
  expect_warning(plot(factor.scores(graded), include.items = TRUE), "include.items")
  expect_message(plot(factor.scores(graded, prior = FALSE)), class = "ltmrs_unscored")
  expect_error(plot(each), "resp.patterns", class = "ltmrs_bad_argument")
})
