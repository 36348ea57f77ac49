// Registers the package's routines, and stops R's jumps before they reach Rust (rust/src/jumps.rs).

#include <setjmp.h>

#include <Rinternals.h>
#include <R_ext/Rdynload.h>

void R_init_ltmrs_extendr(DllInfo *dll);

// Where the last jump that was stopped was going.
static SEXP stopped_jump;

static void stop_jump(void *landing, Rboolean jumped) {
    if (jumped) longjmp(*(jmp_buf *) landing, 1);
}

// Runs work(data), and returns whether it ended without a jump.
int ltmrs_guard(SEXP (*work)(void *), void *data) {
    jmp_buf landing;
    if (setjmp(landing)) return 0;
    R_UnwindProtect(work, data, stop_jump, &landing, stopped_jump);
    return 1;
}

// Sends that jump on its way. R calls this once Rust has returned.
static SEXP ltmrs_resume_jump(SEXP arguments) {
    R_ContinueUnwind(stopped_jump);
    return arguments;
}

// extendr fills the table for .Call(), so this routine goes into that for .External().
static const R_ExternalMethodDef routines[] = {
    {"ltmrs_resume_jump", (DL_FUNC) &ltmrs_resume_jump, 0},
    {NULL, NULL, 0}
};

void R_init_ltmrs(DllInfo *dll) {
    stopped_jump = R_MakeUnwindCont();
    R_PreserveObject(stopped_jump);
    R_registerRoutines(dll, NULL, NULL, NULL, routines);
    R_useDynamicSymbols(dll, FALSE);
    R_init_ltmrs_extendr(dll);
}
