
test_that("what needs one linear trait refuses other fits", {
  curved <- suppressWarnings(ltm(LSAT ~ z1 + I(z1^2)))
  for (method in list(item.fit, person.fit, unidimTest, function(x) information(x, 0:1))) {
    expect_error(method(curved), "one factor", class = "ltmrs_bad_argument")
    expect_error(method(LSAT), "`object` must be of class", class = "ltmrs_bad_argument")
  }
})
