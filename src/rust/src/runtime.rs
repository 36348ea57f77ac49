//! Runs the engine on its own threads while R's thread, the only one that may touch R, watches for
//! interrupts and passes on reports. Small jobs stay on R's thread.

use crate::fields::{malformed, Fields};
use crate::pool;
use crate::reply::Reply;
use extendr_api::{Function, Pairlist, Robj};
use ltmrs_engine::parallel::Stop;
use ltmrs_engine::{Error, Result};
use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(100);

/// A job of at most this many simple operations between two messages is over before a sleeping thread
/// would wake.
pub const SMALL: usize = 100_000;

/// The size of a job that is not known to be small.
pub const LARGE: usize = usize::MAX;

extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(work: unsafe extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

fn interrupted() -> bool {
    unsafe extern "C" fn check(_: *mut c_void) {
        R_CheckUserInterrupt();
    }
    // SAFETY: this is R's thread, and R_ToplevelExec catches the jump that an interrupt makes, so
    // it passes no frame that owns anything.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}

/// Calls an R function. The package's callbacks catch their own errors, so a jump out of one is an
/// interrupt.
pub fn call_back(function: &Function, argument: Reply) -> Result<Robj> {
    function.call(Pairlist::from_pairs([("", argument.into_r())])).map_err(|_| Error::Interrupted)
}

type Work<'a, M> = dyn FnMut(&Stop, &dyn Fn(M)) + Send + 'a;

pub struct Session<'r> {
    threads: usize,
    /// Its function `tick` is told the seconds spent, a few times a second.
    request: &'r Fields<'r>,
}

impl<'r> Session<'r> {
    pub fn new(request: &'r Fields<'r>) -> Result<Self> {
        Ok(Session { threads: request.count("threads")?, request })
    }

    /// Runs a job of about `size` simple operations.
    pub fn run<T: Send>(
        &self,
        size: usize,
        job: impl FnOnce(&Stop) -> Result<T> + Send,
    ) -> Result<T> {
        self.converse(size, |stop, _: &dyn Fn(())| job(stop), |()| Ok(()))
    }

    /// As [`Session::run`], and `listen` gets on R's thread each message that the job sends. `size`
    /// is that of the work between two messages.
    pub fn converse<T: Send, M: Send>(
        &self,
        size: usize,
        job: impl FnOnce(&Stop, &dyn Fn(M)) -> Result<T> + Send,
        mut listen: impl FnMut(M) -> Result<()>,
    ) -> Result<T> {
        let (mut job, mut result) = (Some(job), None);
        let mut work =
            |stop: &Stop, send: &dyn Fn(M)| result = job.take().map(|job| job(stop, send));
        self.watch(size, &mut work, &mut listen)?;
        result.unwrap_or(Err(Error::Interrupted))
    }

    /// Fails if `listen` does, or the user interrupts.
    fn watch<M: Send>(
        &self,
        size: usize,
        work: &mut Work<'_, M>,
        listen: &mut dyn FnMut(M) -> Result<()>,
    ) -> Result<()> {
        let (stop, began) = (Stop::default(), Instant::now());
        let (mut polled, mut outcome) = (began, Ok(()));
        let mut attend = |message: Option<M>| {
            if outcome.is_ok() {
                outcome = message.map_or(Ok(()), &mut *listen);
            }
            if outcome.is_ok() && polled.elapsed() >= POLL {
                polled = Instant::now();
                outcome = self.poll(began);
            }
            if outcome.is_err() {
                stop.request();
            }
        };
        if size <= SMALL {
            let attend = RefCell::new(attend);
            work(&stop, &|message| attend.borrow_mut()(Some(message)));
            return outcome;
        }
        let ((sender, receiver), stop) = (channel(), &stop);
        // The receiver outlives the job, so sending cannot fail.
        let job = move || work(stop, &|message| drop(sender.send(message)));
        pool::run(self.threads, job, || loop {
            match receiver.recv_timeout(POLL) {
                Err(RecvTimeoutError::Disconnected) => break,
                heard => attend(heard.ok()),
            }
        })?;
        outcome
    }

    fn poll(&self, began: Instant) -> Result<()> {
        if interrupted() {
            return Err(Error::Interrupted);
        }
        let tick = self.request.function("tick").ok_or_else(|| malformed("tick"))?;
        call_back(&tick, began.elapsed().as_secs_f64().into()).map(drop)
    }
}
