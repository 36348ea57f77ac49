//! The calls into R that can jump.
//!
//! R leaves a call by a long jump when an allocation fails, the user interrupts, a time limit
//! passes or a handler takes a condition. A jump over Rust's frames would leak their memory and
//! leave the engine's threads running on freed data. So `entrypoint.c` stops the jump, Rust returns
//! as it does from any error, and R then resumes the jump as if nothing had stood in its way.

use extendr_api::{single_threaded, Function, GetSexp, Language, Robj, Symbol};
use extendr_ffi::{R_GlobalEnv, R_NilValue, Rf_setAttrib, SEXP};
use ltmrs_engine::{Error, Result};
use std::ffi::{c_int, c_void};

// `SEXP` points to an opaque type, which the lint takes for one without a C layout.
#[allow(improper_ctypes)]
extern "C" {
    fn ltmrs_guard(work: unsafe extern "C" fn(*mut c_void) -> SEXP, data: *mut c_void) -> c_int;
    fn R_CheckUserInterrupt();
    fn Rf_eval(call: SEXP, environment: SEXP) -> SEXP;
}

/// Makes one `call` into R, and turns a jump into [`Error::Interrupted`]. The call must not panic,
/// and being `Copy` it owns nothing that a jump could leak. After that error nothing may be guarded
/// until R has resumed the jump, because only one is remembered.
pub fn guarded<T>(call: impl FnOnce() -> T + Copy) -> Result<T> {
    unsafe extern "C" fn enter(work: *mut c_void) -> SEXP {
        (*work.cast::<&mut dyn FnMut()>())();
        R_NilValue
    }
    let mut result = None;
    let mut work: &mut dyn FnMut() = &mut || result = Some(call());
    // extendr's lock is taken out here, so that a jump cannot skip its release.
    // SAFETY: `enter` gets the pointer to `work`, which outlives the call.
    single_threaded(|| unsafe { ltmrs_guard(enter, (&raw mut work).cast()) });
    result.ok_or(Error::Interrupted)
}

/// Fails if the user has interrupted, or a time limit has passed.
pub fn check_interrupt() -> Result<()> {
    // SAFETY: the session calls this on R's thread.
    guarded(|| unsafe { R_CheckUserInterrupt() })
}

/// Calls an R function on a vector or list. extendr's own `call` would hide the caller's handlers.
pub fn call_back(function: &Function, argument: &Robj) -> Result<Robj> {
    let call = guarded(|| Language::from_values([function.as_robj(), argument]))?;
    // SAFETY: `call` is protected, and extendr, already in use, protects the value before it
    // allocates.
    guarded(|| unsafe { Robj::from_sexp(Rf_eval(call.get(), R_GlobalEnv)) })
}

/// Sets an attribute. extendr's own `set_attrib` ends the process if R jumps.
pub fn set_attribute(value: &Robj, name: fn() -> Symbol, attribute: &Robj) -> Result<()> {
    // SAFETY: all three values are protected.
    guarded(|| unsafe { Rf_setAttrib(value.get(), name().get(), attribute.get()) }).map(drop)
}
