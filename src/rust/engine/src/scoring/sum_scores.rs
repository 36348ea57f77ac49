//! The distribution of a sum of item scores, by the recursion of Lord and Wingersky (1984).
//!
//! Given the trait, adding an item with the score probabilities p to a sum with the distribution S
//! gives S'(t) = sum over k of p(k) S(t - k). Every term is positive, so no digits cancel.

use crate::error::require;
use crate::lanes::{vectorized, Lanes, WIDTH};
use crate::parallel::Stop;
use crate::Result;
use std::ops::Range;

/// The probabilities of a run of sums, at one block of traits. Other sums count as impossible.
#[derive(Debug, Clone, Default)]
pub struct SumDistribution {
    lowest: usize,
    probabilities: Vec<Lanes>,
}

impl SumDistribution {
    /// Becomes the distribution of the sum of no items, which is 0.
    pub fn reset(&mut self) {
        self.lowest = 0;
        self.probabilities.clear();
        self.probabilities.push(Lanes::ONE);
    }

    #[inline(always)]
    pub fn sums(&self) -> Range<usize> {
        self.lowest..self.lowest + self.probabilities.len()
    }

    /// The probabilities of `sums`, which must be among [`Self::sums`] unless there are none.
    #[inline(always)]
    pub fn of(&self, sums: Range<usize>) -> &[Lanes] {
        if sums.is_empty() {
            return &[];
        }
        &self.probabilities[sums.start - self.lowest..sums.end - self.lowest]
    }

    /// One step of the recursion: becomes the distribution of the sum `before` plus the score of an
    /// `item`, given as the probabilities of 0, 1, ... Only the `wanted` sums are computed.
    #[inline(always)]
    pub fn add_item(&mut self, before: &SumDistribution, item: &[Lanes], wanted: Range<usize>) {
        let known = before.sums();
        let sums = overlap(known.start..known.end + item.len() - 1, wanted);
        self.lowest = sums.start;
        self.probabilities.clear();
        self.probabilities.resize(sums.len(), Lanes::ZERO);
        for (score, &probability) in item.iter().enumerate() {
            let reached = overlap(known.start + score..known.end + score, sums.clone());
            if !reached.is_empty() {
                let earlier = before.of(reached.start - score..reached.end - score);
                let totals = &mut self.probabilities[reached.start - sums.start..];
                for (total, &earlier) in totals.iter_mut().zip(earlier) {
                    *total += probability * earlier;
                }
            }
        }
    }

    /// The sums that remain without the two tails in which no probability reaches `least`.
    #[inline(always)]
    pub fn likely_sums(&self, least: f64) -> Range<usize> {
        let likely = |probability: &Lanes| probability.0.iter().any(|&p| p >= least);
        let first = self.probabilities.iter().position(likely).unwrap_or(0);
        let end = self.probabilities.iter().rposition(likely).map_or(0, |last| last + 1);
        self.lowest + first..self.lowest + end
    }
}

/// The numbers that are in both ranges.
#[inline(always)]
pub fn overlap(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// Each of `items` holds the probabilities of the scores 0, 1, ... at `points` traits, a score at
/// a time. Returns those of the sum in the same layout.
pub fn distribution(items: &[&[f64]], points: usize, stop: &Stop) -> Result<Vec<f64>> {
    let whole = |item: &&[f64]| !item.is_empty() && item.len() % points == 0;
    require(points > 0 && items.iter().all(whole), "Each item needs a probability at each trait.")?;
    let sums = 1 + items.iter().map(|item| item.len() / points - 1).sum::<usize>();
    let mut found = vec![0.0; sums * points];
    let [mut total, mut next] = <[SumDistribution; 2]>::default();
    for block in 0..points.div_ceil(WIDTH) {
        total.reset();
        for item in items {
            stop.check()?;
            let at_block = |score: &[f64]| Lanes::gather(block, points, 0.0, |point| score[point]);
            let item: Vec<Lanes> = item.chunks(points).map(at_block).collect();
            vectorized!(next.add_item(&total, &item, 0..sums));
            std::mem::swap(&mut total, &mut next);
        }
        for (line, probability) in found.chunks_mut(points).zip(total.of(0..sums)) {
            line[block * WIDTH..].iter_mut().zip(probability.0).for_each(|(out, p)| *out = p);
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_items_give_the_binomial_distribution() {
        let item = [0.5, 0.8, 0.5, 0.2];
        let found = distribution(&[&item, &item, &item], 2, &Stop::default()).unwrap();
        let want = [0.125, 0.512, 0.375, 0.384, 0.375, 0.096, 0.125, 0.008];
        assert!(found.len() == 8 && found.iter().zip(want).all(|(a, b)| (a - b).abs() < 1e-15));
    }
}
