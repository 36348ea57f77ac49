//! Work shared among threads, with the same bits for any number of them.
//!
//! Ranges are cut and their results merged by a rule that depends on the sizes alone. The threads
//! are those of the rayon pool that the caller has installed.

use crate::{Error, Result};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

/// Lets another thread stop a computation at the next chunk.
#[derive(Debug, Default)]
pub struct Stop(AtomicBool);

impl Stop {
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }
}

/// Halves `range` until the pieces are no longer than `chunk`, and merges the results of `work`
/// from left to right.
pub fn reduce<T: Send>(
    stop: &Stop,
    range: Range<usize>,
    chunk: usize,
    work: &(impl Fn(Range<usize>) -> Result<T> + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
) -> Result<T> {
    stop.check()?;
    if range.len() <= chunk.max(1) {
        return work(range);
    }
    let middle = range.start + range.len() / 2;
    let (left, right) = rayon::join(
        || reduce(stop, range.start..middle, chunk, work, merge),
        || reduce(stop, middle..range.end, chunk, work, merge),
    );
    let mut total = left?;
    merge(&mut total, right?);
    Ok(total)
}

/// Fills `out`, which has `width` values for each index, by calling `work` with a range of at most
/// `chunk` indices and their part of `out`.
pub fn fill<T: Send>(
    stop: &Stop,
    out: &mut [T],
    width: usize,
    chunk: usize,
    work: impl Fn(Range<usize>, &mut [T]) + Sync,
) -> Result<()> {
    use rayon::prelude::*;
    let (width, chunk) = (width.max(1), chunk.max(1));
    out.par_chunks_mut(width * chunk).enumerate().try_for_each(|(piece, out)| {
        stop.check()?;
        work(piece * chunk..piece * chunk + out.len() / width, out);
        Ok(())
    })
}

/// How many units of `cost` vector operations make a piece of work worth handing to a thread.
pub fn chunk_for(cost: usize) -> usize {
    (40_000 / cost.max(1)).max(1)
}

/// `range` in consecutive pieces of at most `size`.
pub fn pieces(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let (end, size) = (range.end, size.max(1));
    range.step_by(size).map(move |start| start..(start + size).min(end))
}
