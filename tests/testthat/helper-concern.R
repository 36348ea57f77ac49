# 400 complete rows of six items, as factors of three words.
concern <- local({
  rows <- stats::na.omit(attitudes[1:6])[1:400, ]
  list2DF(lapply(rows, cut, c(0, 2, 3, 5), c("not at all", "a little", "greatly")))
})
