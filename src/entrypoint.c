// Registers the one routine, which is in rust/src/lib.rs.

#include <Rinternals.h>
#include <R_ext/Rdynload.h>

SEXP ltmrs_engine(SEXP request);

static const R_CallMethodDef routines[] = {
    {"ltmrs_engine", (DL_FUNC) &ltmrs_engine, 1},
    {NULL, NULL, 0}
};

void R_init_ltmrs(DllInfo *dll) {
    R_registerRoutines(dll, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(dll, FALSE);
}
