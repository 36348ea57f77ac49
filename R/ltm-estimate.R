# Estimates an ltm-shaped fit. Each fitter describes its model as a *draft*: a fit of its class that
# has its arguments and placeholder coefficients. ltm_estimate() fills in the rest.

# The version of the fields that ltmrs adds to ltm's objects.
ltm_format <- 1L

# The `codebook` and distinct `patterns` of the rows of `data` that `na.action` keeps.
ltm_responses <- function(data, na.action, binary, arg = "data") {
  rows <- if (!is.null(na.action)) kept_rows(data, na.action, arg)
  responses <- read_responses(data, binary = binary, arg = arg, rows = rows)
  list(codebook = responses$codebook, patterns = engine_patterns(responses$codes, FALSE))
}

# Placeholders for binary items, with the names `columns`.
binary_coefficients <- function(codebook, columns) {
  fitted <- c(NA, 0)[1L + (codebook$categories > 1L)]
  matrix(fitted, length(fitted), length(columns), dimnames = list(codebook$items, columns))
}

# Placeholders for ordinal items, with the names `step`1, `step`2, ..., `slope`.
ordinal_coefficients <- function(codebook, step, slope) {
  sizes <- pmax(codebook$categories, 2L)
  steps <- paste0(step, seq_len(max(sizes)))
  setNames(Map(function(size, fitted) {
    setNames(rep(if (fitted) 1 else NA_real_, size), c(steps[seq_len(size - 1L)], slope))
  }, sizes, codebook$categories > 1L), codebook$items)
}

# `draft` with the values of its `constraint` matrix in their slots. As in ltm, a common slope is
# positive.
apply_constraint <- function(draft) {
  constraint <- draft$constraint
  if (!is.matrix(constraint)) {
    return(draft)
  }
  coefficients <- draft$coefficients
  slots <- constrained_slots(draft)
  coefficients[slots] <- constraint[, ncol(constraint)]
  last <- ncol(coefficients)
  slopes <- unique(abs(coefficients[slots[slots > (last - 1L) * nrow(coefficients)]]))
  if (has_common_slope(draft) && length(slopes)) {
    if (length(slopes) > 1L) {
      abort("bad_argument", "`constraint` fixes the common slope at ", enumerate(slopes, ""), ".")
    }
    coefficients[, last] <- slopes
  }
  draft$coefficients <- coefficients + draft$coefficients * 0
  draft
}

# Negative if a factor with these `slopes` should be reflected. As in ltm, the first slope of a
# binary fit is positive. ltm leaves the sign of an ordinal fit to its start, and here most slopes
# are positive, with the first to break a tie.
factor_direction <- function(fit, slopes) {
  signs <- sign(slopes[slopes != 0])
  first <- c(signs, 1)[1L]
  if (is_binary_fit(fit)) first else sum(signs) + first / 2
}

# Reflects each factor that points the wrong way, unless a fixed slope sets its direction.
reflect_factors <- function(fit, parts, result) {
  model <- parts$model
  layout <- model$layout
  slope <- layout$role == "slope"
  for (factor in seq_len(model$factors)) {
    if (factor_direction(fit, result$values[slope & layout$term == factor]) > 0) next
    odd <- c(seq_len(model$factors) == factor, rowSums(model$products == factor) == 1L)
    turns <- slope & odd[layout$term]
    if (all(parts$map$offset[turns] == 0)) {
      result <- reflect_result(result, parts$map, turns)
    }
  }
  result
}

# ltm's field `GH`: the nodes, as a model matrix for binary fits, and their weights.
ltm_nodes <- function(fit, parts) {
  nodes <- engine_nodes(parts$rule, parts$model$factors)
  # ltm lists them from the top down, and the rule is symmetric.
  z <- -nodes$points
  products <- parts$model$products
  if (length(products)) {
    z <- cbind(z, z[, products[, 1L], drop = FALSE] * z[, products[, 2L], drop = FALSE])
  }
  slots <- parts$slots
  z <- z[, slots$within[slots$item == 1L & slots$role == "slope"]]
  list(Z = if (is_binary_fit(fit)) cbind(1, z, deparse.level = 0L) else z, GHw = nodes$weights)
}

# `class` is a string; `responses` comes from ltm_responses(); `start` is the user's `start.val`;
# `hessian` (flag) says whether the fit keeps its Hessian; `iterations` is the limit.
ltm_estimate <- function(draft, class, responses, start, hessian = TRUE,
                         iterations = draft$control$iter.qN) {
  draft <- c(draft, list(codebook = responses$codebook, version = ltm_format))
  class(draft) <- class
  draft <- apply_constraint(draft)
  parts <- ltm_model(draft)
  size <- sum(!is.na(parts$slots$value))
  if (hessian) check_hessian_size(draft, size)
  patterns <- responses$patterns
  fitted <- if (inherits(draft, "rasch")) engine_condense(patterns) else patterns
  data <- engine_data(parts$model, fitted$codes, fitted$counts)
  # The checks of the fit need the information even if the user does not.
  affordable <- size <= most_dense / 3
  control <- engine_control(
    iterations = iterations, hessian = hessian || affordable, trace = draft$control$verbose > 0
  )
  starts <- ltm_starts(draft, parts, data, patterns, start)
  result <- if (is.null(start)) {
    size <- list(answers = length(patterns$codes), unit = 1)
    engine_search(parts$model, parts$map, data, starts, size, parts$rule, control)
  } else {
    engine_fit(parts$model, parts$map, data, starts[[1L]], parts$rule, control)
  }
  own_start <- !is.null(start) && !is.character(start)
  given <- own_start && iterations == 0
  # As in ltm, the user's start sets the direction of an ordinal fit.
  directed <- own_start && !is_binary_fit(draft)
  if (!given && !directed) result <- reflect_factors(draft, parts, result)
  parts$model$values <- result$values
  derivatives <- ltm_derivatives(draft, parts, result, hessian)
  if (!given) check_ltm_fit(draft, parts, data, result, derivatives$largest, patterns)
  new_ltm_fit(draft, parts, result, derivatives, patterns)
}

check_hessian_size <- function(draft, size) {
  if (size > most_dense) {
    abort(
      "too_large", "These items have ", size, " parameters, and a Hessian can have ", most_dense,
      ". Use ", if (inherits(draft, c("rasch", "grm"))) "`Hessian = FALSE` or ", "fewer items."
    )
  }
}

# The estimates stand before the draft's arguments, as in ltm.
new_ltm_fit <- function(draft, parts, result, derivatives, patterns) {
  estimates <- list(
    coefficients = shape_slots(draft, values_to_stored(draft, parts$model, parts$slots)),
    log.Lik = result$log_likelihood,
    convergence = as.integer(derivatives$largest >= converged_gradient),
    hessian = derivatives$hessian,
    counts = c(`function` = result$evaluations, gradient = result$evaluations),
    patterns = list(
      X = engine_decode(patterns$codes, first_stored_code(draft)), obs = patterns$counts
    ),
    GH = ltm_nodes(draft, parts),
    max.sc = derivatives$largest
  )
  arguments <- unclass(draft)
  arguments$coefficients <- NULL
  fit <- c(estimates, arguments)
  class(fit) <- class(draft)
  fit
}
