# Linear constraints on a model's values, and their solution as a map (see model-map.R).
#
# A set of *equations* is a sparse matrix E with E c(values, 1) = 0. The first element that is
# listed in a row says which value the equation is about.

# One row for each of `values` (positions), which picks that value.
pick_values <- function(model, values) {
  sparse_matrix(seq_along(values), values, 1, length(values), length(model$values) + 1L)
}

# The equations that set each row of the sparse matrix `quantities` to the numbers `to`.
fix_rows <- function(quantities, to) {
  rows <- quantities$rows
  columns <- quantities$columns
  sparse_sum(quantities, sparse_matrix(seq_len(rows), rep(columns, rows), 1, rows, columns), -to)
}

# The equations that make each row of `quantities` the first row with its `key`, times its `ratio`.
equate_rows <- function(quantities, key, ratio = 1) {
  first <- match(key, key)
  later <- which(first != seq_along(key))
  if (length(later)) {
    ratio <- rep_len(ratio, length(key))[later]
    sparse_sum(sparse_rows(quantities, later), sparse_rows(quantities, first[later]), -ratio)
  }
}

# One round of Gaussian elimination on all rows of the compact matrix `open` at once. Each variable
# that is the last of an equation is solved for. Returns these `variables`, and the `substitution`
# that expresses every variable in the others.
eliminate_last <- function(open) {
  last <- which(!duplicated(open$row, fromLast = TRUE))
  last <- last[!duplicated(open$column[last])]
  variables <- open$column[last]
  lead <- last[match(open$row, open$row[last])]
  rest <- which(lead != seq_along(lead))
  others <- setdiff(seq_len(open$columns), variables)
  substitution <- sparse_matrix(
    c(others, open$column[lead[rest]]), c(others, open$column[rest]),
    c(rep(1, length(others)), -open$x[rest] / open$x[lead[rest]]), open$columns, open$columns
  )
  # Squaring halves the length of every chain of definitions.
  while (any(substitution$column %in% variables)) {
    substitution <- sparse_compact(sparse_product(substitution, substitution))
  }
  list(variables = variables, substitution = substitution)
}

# The map whose values satisfy `equations`. If there is none, `contradiction` (a function that must
# stop) is given the values at fault.
#
# Slopes come first in the order of the variables, and each equation is solved for its last. So the
# free parameter of a tie is its first member, and a slope never depends on an intercept, which
# makes the change to difficulties triangular.
solve_equations <- function(model, equations, contradiction) {
  constant <- equations$columns
  slope <- model$layout$role == "slope"
  queue <- c(constant, which(slope), which(!slope))
  about <- equations$column[match(seq_len(equations$rows), equations$row)]
  equations$column <- order(queue)[equations$column]
  open <- sparse_compact(equations)
  solution <- sparse_matrix(seq_len(constant), seq_len(constant), 1, constant, constant)
  solved <- integer()
  while (length(open$row)) {
    absurd <- setdiff(open$row, open$row[open$column > 1L])
    if (length(absurd)) contradiction(about[absurd])
    round <- eliminate_last(open)
    solved <- c(solved, round$variables)
    solution <- sparse_compact(sparse_product(solution, round$substitution))
    open <- sparse_compact(sparse_product(open, round$substitution))
  }
  value <- queue[solution$row]
  fixed <- solution$column == 1L
  offset <- replace(numeric(constant), value[fixed], solution$x[fixed])[-constant]
  pivot <- setdiff(seq_along(slope), queue[solved])
  free <- match(queue[solution$column[!fixed]], pivot)
  new_map(model, offset, value[!fixed], free, solution$x[!fixed], pivot)
}

# The values at irregular free parameters between 1 and 2. A relation that holds at such a point
# follows from the constraints. Each `variant` (a small whole number) gives another point.
generic_values <- function(map, variant = 1L) {
  map_values(map, 1.5 + sin(sqrt(variant + 1.5) * seq_along(map$pivot)^1.5) / 2)
}

# Which values depend on no free parameter.
fixed_values <- function(map) {
  tabulate(map$value, length(map$offset)) == 0L
}

# Do `values` satisfy the constraints?
satisfies_map <- function(map, values) {
  all(abs(map_values(map, values[map$pivot]) - values) <= 1e-9 * (1 + abs(values)))
}
