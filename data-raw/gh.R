# Gauss-Hermite rules of 1 to 101 nodes for the weight function exp(-x^2).

# The orthonormal Hermite polynomials of degrees 0 to n (columns) at x (rows).
hermite <- function(x, n) {
  p <- matrix(0, length(x), n + 2)
  p[, 2] <- pi^-0.25
  for (k in seq_len(n)) {
    p[, k + 2] <- sqrt(2 / k) * x * p[, k + 1] - sqrt((k - 1) / k) * p[, k]
  }
  p[, -1, drop = FALSE]
}

# The nodes are the eigenvalues of the Jacobi matrix (Golub and Welsch, 1969), polished by a Newton
# step. Its eigenvectors would give the weights only to an absolute error near 1e-16, and the
# smallest is 1e-79, so they come from the Christoffel function 1 / sum(p_k(x)^2, k < n).
gauss_hermite <- function(n) {
  jacobi <- matrix(0, n, n)
  jacobi[row(jacobi) == col(jacobi) + 1] <- sqrt(seq_len(n - 1) / 2)
  x <- eigen(jacobi, symmetric = TRUE, only.values = TRUE)$values
  p <- hermite(x, n)
  x <- x - p[, n + 1] / (sqrt(2 * n) * p[, n])
  x <- (x - rev(x)) / 2
  list(x = x, w = 1 / rowSums(hermite(x, n - 1)^2))
}

gh <- lapply(1:101, gauss_hermite)

save(gh, file = "data/gh.rda", compress = "xz")
