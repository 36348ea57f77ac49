//! The boundary between R and the engine: conversion, interrupts and the thread pool.
//!
//! R calls one routine with a request, which names a task and lists its arguments, and gets back its
//! value or two strings: the kind of error and its message. Errors travel as data because one
//! raised by R would jump over Rust's frames. `R/engine.R` describes each task.

mod data;
mod fields;
mod fitting;
mod loaded;
mod pool;
mod precision;
mod reply;
mod runtime;
mod scoring;
mod search;
mod slots;
mod specs;
mod value;

use extendr_ffi::SEXP;
use fields::Fields;
use ltmrs_engine::{allocator, Error, Result};
use reply::Reply;
use runtime::Session;
use std::panic::{catch_unwind, AssertUnwindSafe};
use value::Value;

// It needs native thread-local storage. Elsewhere Rust before 1.93 allocates that storage through
// the allocator itself, without end.
#[cfg(any(target_os = "linux", target_os = "macos"))]
#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn perform(request: Value<'_>) -> Result<Reply> {
    allocator::keep_blocks();
    let request = Fields::new(request)?;
    let task: fn(&Fields, &Session) -> Result<Reply> = match request.text("task")? {
        "scan" => data::scan,
        "pack" => data::pack,
        "patterns" => data::patterns,
        "condense" => data::condense,
        "decode" => data::decode,
        "cross_counts" => data::cross_counts,
        "polychoric" => data::polychoric,
        "layout" => specs::layout,
        "slots" => slots::slots,
        "load" => loaded::load,
        "start" => fitting::start,
        "mean_start" => fitting::mean_start,
        "fit" => fitting::fit,
        "sums" => fitting::sums,
        "gradients" => fitting::gradients,
        "outer_product" => fitting::outer_product,
        "invert" => precision::invert,
        "covariance" => precision::covariance,
        "shift" => precision::shift,
        "nodes" => scoring::nodes,
        "scores" => scoring::scores,
        "curves" => scoring::curves,
        "sum_scores" => scoring::sum_scores,
        other => return Err(Error::Invalid(format!("The engine has no task '{other}'."))),
    };
    task(&request.fields("arguments")?, &Session::new(&request)?)
}

/// # Safety
/// For `.Call()`, which protects the request and takes over the result.
#[no_mangle]
unsafe extern "C" fn ltmrs_engine(request: SEXP) -> SEXP {
    let answer = || perform(Value::protected(request)).map(|reply| reply.make());
    let (kind, message) = match catch_unwind(AssertUnwindSafe(answer)) {
        Ok(Ok(value)) => return value,
        Ok(Err(error)) => {
            let kind = match error {
                Error::Invalid(_) => "engine_input",
                Error::TooLarge(_) => "too_large",
                Error::Inadmissible => "inadmissible",
                Error::Remote => "worker",
                Error::Interrupted => "interrupted",
            };
            (kind, error.to_string())
        }
        Err(panic) => {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            ("internal", format!("This is a bug in ltmrs: {}", text.unwrap_or("the engine failed")))
        }
    };
    reply::texts([kind, &message].into_iter())
}
