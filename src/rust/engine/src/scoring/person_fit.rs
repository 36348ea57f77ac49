//! How likely a person's answers are at given traits.
//!
//! Let w be the log likelihood of the answers and r its gradient in the traits. The statistic lz is
//! w less its mean, over its standard deviation (Drasgow, Levine and Williams, 1985). The corrected
//! lz* standardises the residual of w's regression on r instead (Snijders, 2001; Sinharay, 2016).

use super::derivatives::Derivatives;
use crate::error::require;
use crate::items::{packed, Test};
use crate::lanes::Lanes;
use crate::parallel::{self, Stop};
use crate::responses::Sample;
use crate::Result;

/// The log likelihood, lz and lz*.
pub const STATISTICS: usize = 3;

/// A variance that a regression has reduced to this share of itself is rounding error.
const EXPLAINED: f64 = 1e-8;
/// A variance of w below this is rounding error too: all categories are equally likely.
const LEAST_VARIANCE: f64 = 1e-20;

/// The deviations of (w, r) from their means, and their packed covariance matrix.
struct Moments {
    deviation: Vec<f64>,
    covariance: Vec<f64>,
}

impl Moments {
    /// Adds an item. `values` has (w, r) for each category in turn, and is left centred.
    fn add(&mut self, probabilities: &[f64], values: &mut [f64], chosen: usize) {
        let size = self.deviation.len();
        for u in 0..size {
            let mean: f64 = values.chunks(size).zip(probabilities).map(|(x, p)| p * x[u]).sum();
            values.chunks_mut(size).for_each(|x| x[u] -= mean);
            self.deviation[u] += values[chosen * size + u];
            for (x, p) in values.chunks(size).zip(probabilities) {
                (0..=u).for_each(|v| self.covariance[packed(u, v)] += p * x[u] * x[v]);
            }
        }
    }

    /// lz and lz*. Sweeping out each derivative, from the last, leaves the residual of w.
    fn standardised(mut self) -> [f64; 2] {
        let before = self.covariance.clone();
        let ratio = |deviation: f64, variance: f64| {
            let varies = variance > EXPLAINED * before[0] + LEAST_VARIANCE;
            deviation / if varies { variance.sqrt() } else { f64::NAN }
        };
        let lz = ratio(self.deviation[0], before[0]);
        for k in (1..self.deviation.len()).rev() {
            let (rest, along) = self.covariance.split_at_mut(packed(k, 0));
            for u in (0..k).filter(|_| along[k] > EXPLAINED * before[packed(k, k)]) {
                let slope = along[u] / along[k];
                self.deviation[u] -= slope * self.deviation[k];
                (0..=u).for_each(|v| rest[packed(u, v)] -= slope * along[v]);
            }
        }
        [lz, ratio(self.deviation[0], self.covariance[0])]
    }
}

fn of_person(
    test: &Test,
    derivatives: &mut Derivatives<'_>,
    cells: &[usize],
    theta: &[f64],
) -> [f64; STATISTICS] {
    if cells.is_empty() || !theta.iter().all(|x| x.is_finite()) {
        return [f64::NAN; STATISTICS];
    }
    let (size, theta): (_, Vec<_>) =
        (1 + theta.len(), theta.iter().copied().map(Lanes::splat).collect());
    let mut moments =
        Moments { deviation: vec![0.0; size], covariance: vec![0.0; packed(size, 0)] };
    let (mut log_likelihood, mut probabilities, mut values) = (0.0, Vec::new(), Vec::new());
    for &chosen in cells {
        probabilities.clear();
        values.clear();
        for cell in test.cells_beside(chosen) {
            let probability = derivatives.first(cell, &theta).0[0];
            probabilities.push(probability);
            values.push(probability.ln());
            values.extend(derivatives.in_traits.iter().map(|x| x.0[0]));
        }
        let category = chosen - test.cells_beside(chosen).start;
        log_likelihood += values[category * size];
        moments.add(&probabilities, &mut values, category);
    }
    let [lz, corrected] = moments.standardised();
    [log_likelihood, lz, corrected]
}

/// [`STATISTICS`] values a person, at the `traits` of each person in turn. They are NaN for a
/// person without answers or without finite traits.
pub fn statistics(test: &Test, sample: &Sample, traits: &[f64], stop: &Stop) -> Result<Vec<f64>> {
    let (factors, blank) = (test.terms.factors, Derivatives::new(test)?);
    require(traits.len() == factors * sample.persons(), "Each person needs a trait.")?;
    let mut found = vec![0.0; STATISTICS * sample.persons()];
    let chunk = parallel::chunk_for(40 * sample.answers_each());
    parallel::fill(stop, &mut found, STATISTICS, chunk, |persons, found| {
        let (mut derivatives, mut cells) = (blank.clone(), Vec::new());
        for (person, found) in persons.zip(found.chunks_mut(STATISTICS)) {
            sample.answers(person, &mut cells);
            let theta = &traits[person * factors..][..factors];
            found.copy_from_slice(&of_person(test, &mut derivatives, &cells, theta));
        }
    })?;
    Ok(found)
}
