library(testthat)
library(ltmrs)

test_check("ltmrs")
