#' Response data: what is accepted and what is refused
#'
#' Every function of the package reads its data in the same way. Give a matrix or a data frame
#' (tibbles and data tables too) with a row for each person and a column for each item. Each
#' column may have its own type and coding. The models use only the rank of an answer within its
#' item, so the codes 0 to 4, -2 to 2 and 10 to 50 give the same fit.
#'
#' @section Columns:
#' | Column | Order of its categories |
#' |---|---|
#' | integer, double, haven's labelled | by value; codes equal to 12 digits are one code |
#' | logical, or the text "true" and "false" | `FALSE`, `TRUE` |
#' | numbers as text, with stray spaces or a decimal comma | by value |
#' | ordered factor | by level |
#' | other factor whose levels are numbers | by value |
#' | other factor | by level, but see below |
#' | numbered text: "1 - Never", "Never (1)", "level 2" | by number |
#' | text with two words | by meaning for the pairs below, otherwise alphabetical |
#' | other text with three or more words | none: an error |
#'
#' The pairs, in any case, are no/yes, n/y, f/t, incorrect/correct, wrong/correct, wrong/right,
#' fail/pass, failed/passed, disagree/agree, absent/present and low/high.
#'
#' [factor()] and `stringsAsFactors = TRUE` sort levels alphabetically, which says nothing about
#' their meaning. An unordered factor of three or more words in alphabetical order is therefore
#' refused, unless the levels are numbered ("1 never", "2 often"), are single letters, or follow a
#' common English scale that rises with the alphabet ("mild", "moderate", "severe"). If the
#' alphabetical order of other levels is the right one, say so with [ordered()].
#'
#' @section Missing answers:
#' `NA`, `NaN`, blank text, a lone ".", the text "NA" or "NaN", SPSS user-missing values and
#' Stata's tagged missing values are all missing, also as the level of a factor. A row with no
#' answers keeps its place and changes no estimate. An `na.action` sees all these forms as `NA`;
#' it may drop rows but not change answers.
#'
#' [irt()] also takes further missing forms in `na_codes`, the scale in `categories`, and the right
#' answers in `key`.
#'
#' @section Doubtful codes:
#' These get a message that names the cure, and are kept as answers:
#'
#' * **A code for no answer.** It lies far from the scale, or it ends the scale and either has a
#'   label such as "Refused", or was chosen by persons who are clearly less extreme on the other
#'   items than those who chose its neighbour. List it in `na_codes` of [irt()], or set it to `NA`.
#' * **Fractions among whole numbers,** as imputed means leave. Regular partial credit, such as 0,
#'   0.5 and 1, is a scale.
#' * **A column with far more categories than the rest,** such as an age.
#' * **Two codings stacked,** such as 0 to 4 in some rows and 1 to 5 in the others. If those rows
#'   are shuffled, a shift of one on a long scale can go unnoticed.
#'
#' An item whose scale is stated in `categories` is not questioned. The checks that compare a
#' person's answers read about 50,000 of them, from at least 500 rows all over the data, so they can
#' miss a rare code.
#'
#' @section Scoring new data:
#' A fit remembers each item's categories and reads new answers by them, so a person's score never
#' depends on who else is scored.
#'
#' * A plain vector is one person.
#' * Columns go by position, unless their names are the items' names in another order. Stray
#'   spaces in a name do not matter.
#' * Give answers in the codes of the original data. The codes in `fit$patterns$X` (0 and 1, or the
#'   ranks) are not accepted for a numeric item that was coded otherwise, because they cannot be
#'   told from its own codes or from new ones. They are accepted for an item that was words, and as
#'   the whole table of the fit's patterns, such as the answer columns of its `score.dat`.
#' * Factors and text are matched by label, whatever the order of their levels.
#' * Numbers given for an item that was a factor are level positions, as from [data.matrix()]. For
#'   the levels "no" and "yes", 1 is "no", 2 is "yes" and 0 is an error. Numbers are the levels
#'   themselves for the levels "0" and "1" in a binary model, and for an unordered factor of numbers
#'   whose levels were out of order or included a missing form.
#' * Answers to an item that was constant or unanswered are ignored.
#'
#' @section Conditions:
#' Each condition has the class below, and `ltmrs_error`, `ltmrs_warning` or `ltmrs_message`.
#'
#' | Error | Cause |
#' |---|---|
#' | `ltmrs_bad_argument` | not a matrix or a data frame; an unusable `na.action` |
#' | `ltmrs_bad_column` | a column of dates, lists or another type that holds no answers |
#' | `ltmrs_too_few_items` | fewer than two items whose answers vary |
#' | `ltmrs_no_persons` | no rows, or none left by `na.action` |
#' | `ltmrs_missing_answers` | missing answers where they were forbidden, as by [na.fail()] |
#' | `ltmrs_infinite_value` | `Inf` or `-Inf` |
#' | `ltmrs_identifier` | ten or more different values, at least nine for every ten answers |
#' | `ltmrs_too_many_categories` | more than 100 categories |
#' | `ltmrs_not_binary` | a third code in a binary item |
#' | `ltmrs_unordered_words` | words with no order, or words among numbers |
#' | `ltmrs_wrong_items` | new data whose columns are not the items |
#' | `ltmrs_unseen_code` | a new answer that did not occur in the original data |
#'
#' | Warning | Cause |
#' |---|---|
#' | `ltmrs_constant_item` | everyone gave the same answer; the item is not estimated |
#' | `ltmrs_unanswered_item` | nobody answered; the item is not estimated |
#' | `ltmrs_reversed_levels` | a factor with the levels "correct" and "incorrect", in that order |
#' | `ltmrs_misplaced_items` | new columns read by position though some names point elsewhere |
#' | `ltmrs_level_positions` | numbers for a factor that could all be meant in another way |
#'
#' | Message | Cause |
#' |---|---|
#' | `ltmrs_skipped_category` | nobody chose a category between two others; it is dropped |
#' | `ltmrs_stray_code` | a code that may mean no answer, such as 9 among 1 to 5; it is kept |
#' | `ltmrs_fractional_code` | fractions among whole numbers; each is a category |
#' | `ltmrs_many_categories` | a column with far more categories than the rest |
#' | `ltmrs_stacked_codings` | rows in two codings; they count as one scale |
#' | `ltmrs_opposed_items` | reverse-worded items in a sum of raw answers; they are not changed |
#' | `ltmrs_turned_items` | reverse-worded items in a sum of a fit's answers; they are turned |
#' | `ltmrs_assumed_order` | an order taken from the alphabet, or against a factor's levels |
#'
#' @section Limits:
#' An item can have at most 100 categories.
#'
#' @name ltmrs-data
NULL
