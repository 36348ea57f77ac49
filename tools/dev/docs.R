# Writes NAMESPACE and man/ from the roxygen comments.

# roxygen attaches the imported packages. Matrix then masks print(), summary() and as.matrix() with
# S4 generics, and their S3 methods would be exported instead of registered.
roxygen2::roxygenise(load_code = function(path) {
  on.exit(detach("package:Matrix"))
  roxygen2::load_source(path)
})
