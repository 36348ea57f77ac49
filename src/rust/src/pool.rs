//! The engine's threads.

use ltmrs_engine::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long an idle thread stays awake during a job.
const PATIENCE: Duration = Duration::from_millis(2);

/// rayon's global pool does not survive `fork()`, so the pool is ours and knows its process.
struct Pool {
    process: u32,
    requested: usize,
    threads: Arc<ThreadPool>,
}

static POOL: Mutex<Option<Pool>> = Mutex::new(None);

/// 0 threads means one for each core, or the two that R CMD check allows.
fn pool(requested: usize) -> Result<Arc<ThreadPool>> {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let checking = || is_set("_R_CHECK_PACKAGE_NAME_") || is_set("_R_CHECK_LIMIT_CORES_");
    let requested = if requested == 0 && checking() { 2 } else { requested };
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

/// Takes work as it comes, until the job is `over` or has had none for a while. rayon would let the
/// thread sleep between two passes, and waking it can take as long as a pass.
fn stand_by(over: &AtomicBool) {
    let mut busy = Instant::now();
    while !over.load(Relaxed) && busy.elapsed() < PATIENCE {
        if rayon::yield_now() == Some(Yield::Executed) {
            busy = Instant::now();
        } else {
            std::thread::yield_now();
        }
    }
}

/// Runs `job` on the first of `threads` to wake, while this thread runs `meanwhile`.
pub fn run(threads: usize, job: impl FnOnce() + Send, meanwhile: impl FnOnce()) -> Result<()> {
    let (job, over) = (Mutex::new(Some(job)), AtomicBool::new(false));
    pool(threads)?.in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| {
            let taken = job.lock().unwrap_or_else(PoisonError::into_inner).take();
            let Some(job) = taken else { return stand_by(&over) };
            job();
            over.store(true, Relaxed);
        });
        meanwhile();
    });
    Ok(())
}
