# What a model of one trait expects of each answer, given the person's sum score. A *form* is a set
# of answered items.

# A sum that is less likely than this is lost in the rounding of sum_conditionals().
least_sum_probability <- 1e-10

# An answer_table() by sum score for each of `items` (numbers), in group number `group` of `fit`.
sum_score_tables <- function(fit, group, items) {
  model <- fit$model
  persons <- person_weights(fit$sample)
  members <- model$groups[[group]]
  scores <- lapply(members, category_scores, model = model, rising = TRUE)
  highest <- lengths(scores) - 1L
  cases <- sum_cases(fit, which(persons$group == group), members, scores)
  if (length(cases$sum) == 0L) {
    return(vector("list", length(items)))
  }
  nodes <- engine_nodes(scoring_rule(fit))
  kept <- nodes$weights > 1e-15
  theta <- group_traits(model, group, nodes$points[kept, , drop = FALSE])
  found <- conditionals_by_chunk(
    engine_probabilities(model, theta, members), nodes$weights[kept], scores, cases
  )
  case <- cases$index
  lost <- which(found$chance[case] < least_sum_probability)
  if (length(lost)) {
    warn(
      "impossible_sum", length(lost), " rows (first row ", fit$sample$rows[lost[1L]], ") have a ",
      "sum score that the model makes all but impossible. They are left out."
    )
    case[lost] <- NA
  }
  own_counts <- persons$count * (persons$group == group)
  whole <- round(cases$sum + found$rest)
  cells <- split(seq_len(ncol(found$answers)), rep(seq_along(members), lengths(scores)))
  lapply(match(items, members), function(j) {
    answers <- item_answers(fit, members[j], fit$sample)
    n <- sum(own_counts[answers$rows])
    answers <- lapply(answers[c("rows", "category")], `[`, !is.na(case[answers$rows]))
    own <- case[answers$rows]
    # Categories go in the order of their scores, so that merging joins those that are alike.
    answers$category <- scores[[j]][answers$category] + 1L
    answers$probabilities <- found$answers[own, cells[[j]][order(scores[[j]])], drop = FALSE]
    stratum <- pmin(pmax(whole[own], highest[j]), sum(highest) - highest[j])
    if (length(own)) replace(answer_table(answers, stratum, persons), "n", n)
  })
}

# The distinct pairs of a `form` (a row of the logical matrix `asked`) and a `sum` among the persons
# at `rows` of the fit's sample, and for everyone in it the `index` of theirs. That is NA if the sum
# determines the answers. `scores` lists the category scores of the item numbers `members`.
sum_cases <- function(fit, rows, members, scores) {
  codes <- fit$sample$codes[rows, fit$model$items$column[members], drop = FALSE]
  sums <- 0
  for (j in seq_along(members)) {
    by_rank <- numeric(max_categories + 1L)
    by_rank[fit$items$ranks[[members[j]]] + 1L] <- scores[[j]]
    sums <- sums + by_rank[as.integer(codes[, j]) + 1L]
  }
  forms <- answer_forms(codes)
  asked <- forms$codes != as.raw(0L)
  form <- forms$index
  open <- sums > 0 & sums < drop(asked %*% (lengths(scores) - 1L))[form] & rowSums(asked)[form] > 1L
  key <- replace(pair_key(form, sums), !open, NA)
  distinct <- sort(unique(key))
  first <- match(distinct, key)
  index <- replace(rep(NA_integer_, nrow(fit$sample$codes)), rows, match(key, distinct))
  list(asked = asked, form = form[first], sum = sums[first], index = index)
}

# sum_conditionals() for all `cases` of sum_cases(), a few megabytes at a time.
conditionals_by_chunk <- function(probabilities, weights, scores, cases) {
  size <- ceiling(2.5e5 / max(sum(lengths(scores)), length(weights)))
  chunks <- split(seq_along(cases$sum), (seq_along(cases$sum) - 1L) %/% size)
  parts <- lapply(unname(chunks), function(at) {
    forms <- unique(cases$form[at])
    sum_conditionals(
      probabilities, weights, scores, cases$asked[forms, , drop = FALSE],
      match(cases$form[at], forms), cases$sum[at]
    )
  })
  field <- function(name) lapply(parts, `[[`, name)
  list(
    chance = unlist(field("chance")), rest = unlist(field("rest")),
    answers = do.call(rbind, field("answers"))
  )
}

# For each pair of a `form` (a row of `asked`) and one of `sums`: the `chance` of that sum; the sum
# then expected on the `rest` of the items; and the probabilities of the `answers`, all items'
# categories end to end, which mean nothing for an item outside the form. `probabilities` are from
# engine_probabilities() at nodes that have the `weights`.
#
# Given the trait, the generating function of the sum is the product of the items' polynomials
# g(z) = sum(p z^score), and that of the sum with one answer fixed has p z^score in place of that
# item's g. Their coefficients come from their values at the roots of unity. Unlike a recursion over
# items, this treats all forms at once in matrix products, and need not start again for each item.
sum_conditionals <- function(probabilities, weights, scores, asked, form, sums) {
  item <- rep(seq_along(scores), lengths(scores))
  score <- unlist(scores)
  p <- t(do.call(cbind, probabilities))
  unasked <- (!asked) %*% rowsum(p * score, item)
  # An odd number of roots avoids z = -1, where a binary item's g can vanish.
  roots <- 2 * ceiling(max(asked %*% (lengths(scores) - 1L)) / 2) + 1
  prior <- rep(log(weights), each = nrow(asked))
  total <- 0
  for (root in seq_len((roots + 1) / 2) - 1L) {
    angle <- 2 * pi * root / roots
    g <- rowsum(p * cos(angle * score), item) + 1i * rowsum(p * sin(angle * score), item)
    g[g == 0] <- 1e-20
    product <- complex(modulus = exp(asked %*% log(Mod(g)) + prior), argument = asked %*% Arg(g))
    dim(product) <- dim(unasked)
    fixed <- t(p * exp(1i * angle * score) / g[item, , drop = FALSE])
    values <- cbind(rowSums(product), rowSums(product * unasked), product %*% fixed)
    # Each root but 1 stands for its conjugate too.
    phase <- exp(-1i * angle * sums) * (1 + (root > 0L)) / roots
    total <- total + Re(values[form, , drop = FALSE] * phase)
  }
  chance <- total[, 1L]
  joint <- total[, -(1:2), drop = FALSE]
  joint[joint < 1e-15] <- 0
  list(chance = chance, rest = total[, 2L] / chance, answers = joint / chance)
}
