# Bock and Lieberman's (1970) table for section 6 of the LSAT, a row for each candidate.
# Run from the package's root, as every script here: Rscript data-raw/LSAT.R

LSAT <- as.data.frame(psych::lsat6)
names(LSAT) <- paste("Item", seq_along(LSAT))

save(LSAT, file = "data/LSAT.rda", compress = "xz")
