# Fits the two-parameter logistic model to the LSAT data and scores every response pattern.

library(ltmrs)

fit <- ltm(LSAT ~ z1)
print(summary(fit))
print(factor.scores(fit))
