# Codes that the user says mean no answer. They become missing before a column is read, so that the
# text "DK" among numbers leaves a column of numbers.

# Which of the vector `answers` are among `codes`? Text also stands for the number that it spells.
is_na_code <- function(answers, codes) {
  as_numbers <- function(x) if (is.character(x)) parse_numbers(tidy_text(x)) else as.double(x)
  same <- !is.na(match_numbers(as_numbers(answers), as_numbers(codes)))
  if (is.character(answers)) {
    same <- same | !is.na(match_labels(tidy_text(answers), as.character(codes)))
  }
  same
}

# `codes` with the values and the names of those value `labels` (haven's named vector, or NULL) that
# it has in either form.
with_labelled_codes <- function(codes, labels) {
  if (length(codes) == 0L || length(labels) == 0L) {
    return(codes)
  }
  meant <- is_na_code(names(labels), codes) | is_na_code(bare_vector(labels), codes)
  meant <- labels[meant & !is.na(labels)]
  if (length(meant)) unique(c(codes, bare_vector(meant), tidy_text(names(meant)))) else codes
}

# The column `x` with its `codes` missing. The other levels of a factor keep their positions.
without_na_codes <- function(x, codes) {
  marks <- attributes(x)
  if (is.factor(x)) {
    marks$levels[is_na_code(marks$levels, codes)] <- NA
    return(`attributes<-`(unclass(x), marks))
  }
  plain <- bare_vector(x)
  distinct <- unique(plain)
  gone <- distinct[is_na_code(distinct, with_labelled_codes(codes, marks[["labels"]]))]
  plain[plain %in% gone] <- NA
  `attributes<-`(plain, marks[intersect(names(marks), c("labels", "na_values", "na_range"))])
}
