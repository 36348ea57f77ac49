# Stored unevaluated, so that data() reads the set from ltm when it is used: see R/data-ltm.R.
delayedAssign("Abortion", ltmrs:::promised_ltm_data("Abortion"), baseenv())
