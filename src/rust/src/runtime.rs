//! Runs the engine on its own threads while R's thread, the only one that may touch R, watches for
//! interrupts and passes on reports.

use crate::convert::Fields;
use extendr_api::{Conversions, Function, Pairlist, Robj};
use ltmrs_engine::parallel::Stop;
use ltmrs_engine::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::ffi::{c_int, c_void};
use std::sync::mpsc::{channel, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(100);

/// rayon's global pool does not survive `fork()`, so the pool is ours and knows its process.
struct Pool {
    process: u32,
    requested: usize,
    threads: Arc<ThreadPool>,
}

static POOL: Mutex<Option<Pool>> = Mutex::new(None);

/// 0 threads means one for each core.
fn pool(requested: usize) -> Result<Arc<ThreadPool>> {
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    // An inherited pool has no threads here, and dropping it would wait on their locks.
    std::mem::forget(slot.take_if(|pool| pool.process != process));
    if let Some(pool) = slot.as_ref().filter(|pool| pool.requested == requested) {
        return Ok(Arc::clone(&pool.threads));
    }
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = ThreadPoolBuilder::new()
        .num_threads(if requested == 0 { cores() } else { requested })
        .build();
    let threads = Arc::new(
        threads
            .map_err(|error| Error::Invalid(format!("Threads could not be started: {error}.")))?,
    );
    *slot = Some(Pool { process, requested, threads: Arc::clone(&threads) });
    Ok(threads)
}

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
pub fn call_back(function: &Function, argument: Robj) -> Result<Robj> {
    function.call(Pairlist::from_pairs([("", argument)])).map_err(|_| Error::Interrupted)
}

pub struct Session {
    threads: usize,
    /// Is told the seconds spent, a few times a second.
    tick: Option<Function>,
}

impl Session {
    pub fn new(fields: &Fields) -> Result<Session> {
        Ok(Session {
            threads: fields.count("threads")?,
            tick: fields.find("tick").and_then(Robj::as_function),
        })
    }

    pub fn run<T: Send>(&self, job: impl FnOnce(&Stop) -> Result<T> + Send) -> Result<T> {
        self.converse(|stop, _: Sender<()>| job(stop), |()| Ok(()))
    }

    /// As [`Session::run`], and `listen` gets on R's thread each message that the job sends.
    pub fn converse<T: Send, M: Send>(
        &self,
        job: impl FnOnce(&Stop, Sender<M>) -> Result<T> + Send,
        mut listen: impl FnMut(M) -> Result<()>,
    ) -> Result<T> {
        let (stop, began) = (Stop::default(), Instant::now());
        let (mut result, mut failure) = (Err(Error::Interrupted), None);
        pool(self.threads)?.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            let (result, stop) = (&mut result, &stop);
            scope.spawn(move |_| *result = job(stop, sender));
            let mut polled = began;
            loop {
                let mut heard = match receiver.recv_timeout(POLL) {
                    Ok(message) if failure.is_none() => listen(message),
                    Ok(_) | Err(RecvTimeoutError::Timeout) => Ok(()),
                    Err(RecvTimeoutError::Disconnected) => break,
                };
                if polled.elapsed() >= POLL {
                    polled = Instant::now();
                    heard = heard.and_then(|()| self.poll(began));
                }
                if let Err(error) = heard {
                    failure.get_or_insert(error);
                    stop.request();
                }
            }
        });
        failure.map_or(result, Err)
    }

    fn poll(&self, began: Instant) -> Result<()> {
        if interrupted() {
            return Err(Error::Interrupted);
        }
        self.tick
            .iter()
            .try_for_each(|tick| call_back(tick, began.elapsed().as_secs_f64().into()).map(drop))
    }
}
