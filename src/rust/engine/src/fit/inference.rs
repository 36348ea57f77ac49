//! Each person's gradient in the free parameters: the stuff of sandwich covariances.

use super::objective::add_dense;
use super::{Problem, Request, Shard};
use crate::items::Test;
use crate::likelihood::{add_item_products, add_outer_products, Integral, Order, Sums};
use crate::linalg;
use crate::parallel::{self, Stop};
use crate::responses::Sample;
use crate::Result;

const BATCH: usize = 128;

/// For each group, its persons' unweighted gradients one after another.
pub fn gradients(
    problem: &Problem<'_>,
    shard: &mut Shard,
    request: Request<'_>,
    stop: &Stop,
) -> Result<Vec<Vec<f64>>> {
    problem.check()?;
    let free = problem.map.free;
    shard.each_group(problem.model, request, stop, |fold, sample, integral| {
        let (jacobian, mut out) = (fold.jacobian(problem.map), vec![0.0; sample.persons() * free]);
        parallel::fill(stop, &mut out, free, BATCH, |persons, out| {
            let folded = integral.gradients(persons);
            for (at, out) in out.chunks_mut(free).enumerate() {
                for &(parameter, x) in folded.get(at) {
                    jacobian.get(parameter).iter().for_each(|&(j, y)| out[j] += x * y);
                }
            }
        })?;
        Ok(out)
    })
}

/// The sum over persons of weight^`power` times the gradient's outer product, without ever
/// holding all the gradients.
pub fn outer_product(
    problem: &Problem<'_>,
    shard: &mut Shard,
    request: Request<'_>,
    power: i32,
    stop: &Stop,
) -> Result<Vec<f64>> {
    problem.check()?;
    let parts = shard.each_group(problem.model, request, stop, |fold, sample, integral| {
        let count = fold.test.parameters.len();
        let work = |persons| {
            let mut total = Sums::zero(&fold.test, Order::Hessian)?.observed;
            for batch in parallel::pieces(persons, BATCH) {
                stop.check()?;
                let weight = |at: usize| sample.weight(batch.start + at).powi(power);
                add_outer_products(&mut total, count, &integral.gradients(batch.clone()), weight);
            }
            Ok(total)
        };
        let merge = |total: &mut Vec<f64>, part: Vec<f64>| linalg::add_scaled(total, 1.0, &part);
        Ok((
            fold.jacobian(problem.map),
            parallel::reduce(stop, 0..sample.persons(), 8 * count.max(BATCH), &work, &merge)?,
        ))
    })?;
    let free = problem.map.free;
    let mut total = vec![0.0; free * free];
    parts.into_iter().for_each(|(jacobian, lower)| add_dense(&mut total, free, &jacobian, lower));
    linalg::mirror(&mut total, free);
    Ok(total)
}

/// The weighted sum of the gradients' outer products within each item, as packed triangles.
pub(super) fn item_products(
    test: &Test,
    sample: &Sample,
    integral: &dyn Integral,
    stop: &Stop,
) -> Result<Vec<f64>> {
    let work = |persons: std::ops::Range<usize>| {
        let mut total = Sums::zero(test, Order::Blocks)?.complete;
        add_item_products(&mut total, test, &integral.gradients(persons.clone()), |at| {
            sample.weight(persons.start + at)
        });
        Ok(total)
    };
    let merge = |total: &mut Vec<f64>, part: Vec<f64>| linalg::add_scaled(total, 1.0, &part);
    parallel::reduce(stop, 0..sample.persons(), 8 * BATCH, &work, &merge)
}
