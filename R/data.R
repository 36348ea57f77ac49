#' Law School Admission Test, section 6
#'
#' The answers of 1,000 candidates to five items that were written to measure one ability. The data
#' frame is identical to the one in the ltm package.
#'
#' @format A data frame with 1,000 rows, sorted by response pattern, and the integer columns
#'   `Item 1` to `Item 5`: 1 for a right answer and 0 for a wrong one.
#' @source Bock, R. D. and Lieberman, M. (1970). Fitting a response model for *n* dichotomously
#'   scored items. *Psychometrika*, 35, 179--197. Their table is taken from `lsat6` in William
#'   Revelle's package psych.
#' @examples
#' colMeans(LSAT)
#' table(total = rowSums(LSAT))
#' @name LSAT
#' @docType data
#' @usage LSAT
#' @keywords datasets
NULL

#' A simulated Likert scale
#'
#' Simulated answers of 1,000 persons to eight five-point items that measure one attitude. No real
#' person gave them.
#'
#' The answers follow the graded response model
#' \eqn{P(Y > k) = 1 / (1 + \exp(-a (\theta - b_k)))}{P(Y > k) = 1 / (1 + exp(-a (theta - b_k)))}
#' with a standard normal trait and these values:
#'
#' | Item | a | b1 | b2 | b3 | b4 |
#' |---|--:|--:|--:|--:|--:|
#' | `q1` | 1.4 | -2.2 | -1.0 | 0.1 | 1.3 |
#' | `q2` | 1.1 | -1.6 | -0.4 | 0.7 | 1.9 |
#' | `q3` | 1.6 | -1.8 | -0.6 | 0.5 | 1.7 |
#' | `q4` | 0.9 | -2.4 | -1.2 | -0.1 | 1.1 |
#' | `q5` | 1.2 | -1.3 | -0.1 | 1.0 | 2.2 |
#' | `q6` | 1.5 | -2.0 | -0.8 | 0.3 | 1.5 |
#' | `q7` | 0.8 | -1.5 | -0.3 | 0.8 | 2.0 |
#' | `q8` | 1.3 | -1.2 | 0.0 | 1.1 | 2.3 |
#'
#' @format A data frame with 1,000 rows and the integer columns `q1` to `q8`, from 1 (strongly
#'   disagree) to 5 (strongly agree). Eighty answers (1%) are missing completely at random.
#' @source Simulated by `data-raw/attitudes.R` in the package's repository.
#' @examples
#' sapply(attitudes, table, useNA = "always")
#' @name attitudes
#' @docType data
#' @usage attitudes
#' @keywords datasets
NULL

#' A simulated questionnaire of three traits
#'
#' Simulated answers of 1,000 persons to twelve three-point items, four for each of three traits. No
#' real person gave them.
#'
#' The answers follow the graded response model, and each item has a slope on its own trait only.
#' The slopes of a trait's items are 1.8, 1.6, 1.4 and 1.2, times 1.15 for mood, 1 for sleep and 0.9
#' for social life. Their cutpoints are 1 below and 1 above -0.6, -0.2, 0.2 and 0.6. The traits are
#' standard normal, with correlations of 0.4 (mood and sleep), 0.3 (mood and social life) and 0.2.
#'
#' @format A data frame with 1,000 rows and the integer columns `mood1` to `mood4`, `sleep1` to
#'   `sleep4` and `social1` to `social4`, from 1 to 3.
#' @source Simulated by `data-raw/wellbeing.R` in the package's repository.
#' @examples
#' polychoric_matrix(wellbeing)$eigenvalues
#' @name wellbeing
#' @docType data
#' @usage wellbeing
#' @keywords datasets
NULL

#' A simulated mixed-format exam
#'
#' Simulated scores of 1,500 pupils on multiple-choice items, short answers and essays. No real
#' person sat the exam. [examinees] gives each pupil's group, school and sampling weight.
#'
#' A binary item is answered rightly with probability
#' \eqn{c + (1 - c) / (1 + \exp(-a (\theta - b)))}{c + (1 - c) / (1 + exp(-a (theta - b)))}. Essays
#' follow the generalized partial credit model: the odds of \eqn{k} points against \eqn{k - 1} are
#' \eqn{\exp(a (\theta - b_k))}{exp(a (theta - b_k))}. The generating values are:
#'
#' | Item | a | b | c |
#' |---|--:|--:|--:|
#' | `mc1` | 1.2 | -1.0 | 0.2 |
#' | `mc2` | 1.5 | -0.5 | 0.2 |
#' | `mc3` | 1.0 | -0.2 | 0.2 |
#' | `mc4` | 1.6 | 0.1 | 0.2 |
#' | `mc5` | 1.3 | 0.4 | 0.2 |
#' | `mc6` | 1.4 | 0.7 | 0.2 |
#' | `mc7` | 1.1 | 0.9 | 0.2 |
#' | `mc8` | 1.6 | 1.2 | 0.2 |
#' | `short1` | 0.9 | -1.2 | 0 |
#' | `short2`, reference group | 1.3 | -0.4 | 0 |
#' | `short2`, focal group | 1.3 | 0.2 | 0 |
#' | `short3` | 1.1 | 0.2 | 0 |
#' | `short4` | 1.4 | 0.8 | 0 |
#' | `essay1` | 0.8 | -1.4, -0.2, 0.9 | |
#' | `essay2` | 1.0 | -1.0, 0.1, 1.3 | |
#' | `essay3` | 0.9 | -0.7, 0.4, 1.5 | |
#'
#' Ability is normal with variance 1, and has mean 0 in the reference group and -0.4 in the focal
#' group. Only `short2` functions differently in the two groups.
#'
#' @format A data frame with 1,500 rows, no missing values and 15 integer columns:
#' * `mc1` to `mc8`: multiple-choice items, 1 for right and 0 for wrong.
#' * `short1` to `short4`: short answers, 1 for right and 0 for wrong.
#' * `essay1` to `essay3`: essays, from 0 to 3 points.
#' @source Simulated by `data-raw/exam.R` in the package's repository.
#' @examples
#' round(colMeans(exam), 2)
#' table(total = rowSums(exam))
#' @name exam
#' @docType data
#' @usage exam
#' @keywords datasets
NULL

#' Groups and sampling design of the simulated exam
#'
#' The simulated pupils of [exam], in the same order: a stratified two-stage sample.
#'
#' Twenty schools were drawn from each of three strata, which hold 400 urban, 240 suburban and 120
#' rural schools. From each school's 50 to 150 pupils, 25 were drawn. Schools account for 15% of the
#' variance of ability within a group. Ability is unrelated to stratum and weight, so weighted and
#' unweighted fits estimate the same values.
#'
#' @format A data frame with 1,500 rows and four columns:
#' * `group`: a factor, `"reference"` or, with probability 0.4, `"focal"`. The focal group's mean
#'   ability is 0.4 lower, and at equal ability it finds the item `short2` harder by 0.6.
#' * `school`: the cluster, an integer from 1 to 60.
#' * `stratum`: a factor, `"urban"`, `"suburban"` or `"rural"`.
#' * `weight`: the sampling weight, which is the inverse of the probability of being drawn.
#' @source Simulated by `data-raw/exam.R` in the package's repository.
#' @examples
#' table(examinees$stratum, examinees$group)
#' tapply(rowSums(exam), examinees$group, mean)
#' @name examinees
#' @docType data
#' @usage examinees
#' @keywords datasets
NULL

#' Gauss-Hermite quadrature rules
#'
#' Nodes and weights for integrals against \eqn{\exp(-x^2)}{exp(-x^2)}, laid out as in the ltm
#' package. The table is for scripts that use it; the fitters compute their own rules.
#'
#' @format A list of 101 rules. `gh[[n]]` holds `x`, the `n` nodes in decreasing order, and `w`,
#'   their weights.
#' @source Computed by `data-raw/gh.R` in the package's repository, by the method of Golub, G. H.
#'   and Welsch, J. H. (1969). Calculation of Gauss quadrature rules. *Mathematics of Computation*,
#'   23, 221--230.
#' @examples
#' # The fourth moment of the standard normal distribution is 3.
#' rule <- gh[[21]]
#' sum(rule$w / sqrt(pi) * (sqrt(2) * rule$x)^4)
#' @name gh
#' @docType data
#' @usage gh
#' @keywords datasets
NULL
