//! The marginal likelihood of one group and its derivatives, for a standard normal trait.
//!
//! With s the score of a person's answers given the trait, and expectations over the posterior,
//! the person's gradient is E(s) and the observed information is -E(s') - var(s) (Louis, 1982).
//! Everything here is a sum over persons.

mod adaptive;
mod nested;
mod occupied;
mod pairs;
mod pass;
pub mod placement;
mod scores;
mod shared;
mod sums;
mod tables;

pub use sums::{add_item_products, add_outer_products, Order, Sums};
pub use tables::LONG_TEST;

use crate::items::{packed, Test};
use crate::lanes::Lanes;
use crate::linalg::Sparse;
use crate::parallel::{self, Stop};
use crate::quadrature::Grid;
use crate::responses::Sample;
use crate::{Error, Result};
use adaptive::Adaptive;
use nested::Nested;
use shared::Shared;
use std::borrow::Cow;
use std::ops::Range;

/// The most parameters of one group for which the dense information matrix is formed.
pub const MOST_DENSE: usize = 6_000;

/// Refuses an information matrix of more than [`MOST_DENSE`] rows.
pub fn check_dense(rows: usize) -> Result<()> {
    (rows <= MOST_DENSE).then_some(()).ok_or_else(|| {
        Error::TooLarge(format!(
            "The information matrix would have {rows} rows, and the limit is {MOST_DENSE}."
        ))
    })
}

/// A way to integrate a test over the persons of a sample.
pub trait Integral: Sync {
    fn sums(&self, order: Order, stop: &Stop) -> Result<Sums>;

    /// The gradient of each person's log likelihood, unweighted.
    fn gradients(&self, persons: Range<usize>) -> Sparse;

    /// Writes [`moment_count`] values for each person: the log likelihood, the posterior mean and
    /// the packed posterior covariance.
    fn moments(&self, persons: Range<usize>, out: &mut [f64]);

    /// How many persons make a piece of work.
    fn chunk(&self) -> usize;
}

/// Nodes shared by everyone, or moved for each person by `placements`. `specific` has each item's
/// specific factor, for a nested grid.
pub fn integral<'a>(
    test: &'a Test,
    sample: &'a Sample,
    grid: &'a Grid,
    placements: Option<&'a [f64]>,
    specific: &[Option<usize>],
    stop: &Stop,
) -> Result<Box<dyn Integral + 'a>> {
    Ok(match placements {
        Some(placements) => Box::new(Adaptive::new(test, sample, grid, placements)),
        None if grid.outer.is_empty() => {
            let grid = occupied::part(test, sample, grid, stop)?;
            Box::new(Shared::new(test, sample, grid, stop)?)
        }
        None => {
            Box::new(Nested::new(Shared::new(test, sample, Cow::Borrowed(grid), stop)?, specific)?)
        }
    })
}

pub const fn moment_count(factors: usize) -> usize {
    1 + factors + packed(factors, 0)
}

/// [`Integral::moments`] for the first `persons`.
pub fn all_moments(
    integral: &dyn Integral,
    persons: usize,
    factors: usize,
    stop: &Stop,
) -> Result<Vec<f64>> {
    let mut out = vec![0.0; persons * moment_count(factors)];
    let work = |persons, out: &mut [f64]| integral.moments(persons, out);
    parallel::fill(stop, &mut out, moment_count(factors), integral.chunk(), work)?;
    Ok(out)
}

/// Writes the mean and packed covariance of the nodes under `posterior`.
#[inline(always)]
fn write_moments<'a>(
    posterior: &[Lanes],
    nodes: impl Fn(usize) -> &'a [Lanes],
    factors: usize,
    out: &mut [f64],
) {
    let (mean, covariance) = out.split_at_mut(factors);
    for u in 0..factors {
        let mut total = Lanes::ZERO;
        for (block, &share) in posterior.iter().enumerate() {
            total += share * nodes(block)[u];
        }
        mean[u] = total.sum();
        for v in 0..=u {
            let mut total = Lanes::ZERO;
            for (block, &share) in posterior.iter().enumerate() {
                total += share * (nodes(block)[u] - mean[u]) * (nodes(block)[v] - mean[v]);
            }
            covariance[packed(u, v)] = total.sum();
        }
    }
}
