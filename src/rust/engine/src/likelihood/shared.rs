//! The likelihood on nodes that all persons share.

use super::pass::Pass;
use super::scores::Scores;
use super::sums::{add_dense_products, add_outer_products, is_sparse, ItemSums, Order, Sums};
use super::tables::{Live, Reach, Table, LONG_TEST};
use super::{moment_count, pairs, write_moments, Integral};
use crate::items::Test;
use crate::lanes::{add_to, in_tiles, vectorized, Lanes};
use crate::linalg::{self, Sparse};
use crate::parallel::{self, Stop};
use crate::quadrature::Grid;
use crate::responses::Sample;
use crate::Result;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

/// Posteriors are kept for at most this many persons, and blocks of nodes, at a time.
const KEPT_PERSONS: usize = 20_480;
pub(super) const KEPT_BLOCKS: usize = 1 << 21;

/// Persons whose gradients are formed together, so that what they need stays in cache.
pub(super) const BATCH: usize = 128;

pub struct Shared<'a> {
    pub(super) test: &'a Test,
    pub(super) sample: &'a Sample,
    pub(super) grid: Cow<'a, Grid>,
    pub(super) rows: Table,
    scores: OnceLock<Scores>,
}

impl<'a> Shared<'a> {
    pub fn new(
        test: &'a Test,
        sample: &'a Sample,
        grid: Cow<'a, Grid>,
        stop: &Stop,
    ) -> Result<Self> {
        Table::check_size(sample.cells.count().max(test.cell_count()), grid.width())?;
        let rows = Table::of_rows(test, sample, &grid, stop)?;
        Ok(Shared { test, sample, grid, rows, scores: OnceLock::new() })
    }

    pub(super) fn scores(&self) -> &Scores {
        self.scores.get_or_init(|| Scores::new(self.test, self.sample, &self.grid))
    }

    /// Writes a person's posterior and returns the log likelihood.
    #[inline(always)]
    fn posterior(&self, person: usize, out: &mut [Lanes]) -> f64 {
        let (total, log_total) =
            self.rows.joint(&self.grid.weights, self.sample.rows.get(person), out);
        for share in out {
            *share = *share * total.recip();
        }
        log_total
    }

    fn write_posteriors(&self, persons: Range<usize>, out: &mut [Lanes]) {
        vectorized!(for (person, out) in persons.zip(out.chunks_mut(self.grid.width())) {
            self.posterior(person, out);
        })
    }

    /// The sums but for the covariances of the scores, from a `pass` like [`Pass::run`].
    pub(super) fn sums_by(
        &self,
        order: Order,
        stop: &Stop,
        pass: impl Fn(Range<usize>, Option<&mut Table>) -> f64 + Sync,
    ) -> Result<Sums> {
        let mut sums = Sums::zero(self.test, order)?;
        if order == Order::Hessian {
            Table::check_size(
                self.test.cell_count() * (self.test.terms.count() + 2),
                self.grid.width(),
            )?;
        }
        let work = |persons| {
            let mut counts = (order > Order::Value)
                .then(|| Table::zeros(self.sample.cells.count(), self.grid.width()));
            Ok((pass(persons, counts.as_mut()), counts))
        };
        let merge = |total: &mut (f64, Option<Table>), part: (f64, Option<Table>)| {
            total.0 += part.0;
            if let (Some(total), Some(part)) = (&mut total.1, &part.1) {
                vectorized!(add_to(&mut total.values, &part.values));
            }
        };
        let counts;
        (sums.log_likelihood, counts) =
            parallel::reduce(stop, 0..self.sample.persons(), self.chunk(), &work, &merge)?;
        if let Some(counts) = counts {
            self.add_item_sums(&mut sums, counts, order, stop)?;
        }
        Ok(sums)
    }

    /// Adds each item's derivatives, from the expected counts of the rows.
    ///
    /// Among many items, some have few answers in a category, and the outer product of their scores
    /// is then a poor guide for the search. So on a long test it is weighted by the counts that the
    /// item's curves predict, which gives Fisher's information.
    fn add_item_sums(
        &self,
        total: &mut Sums,
        rows: Table,
        order: Order,
        stop: &Stop,
    ) -> Result<()> {
        let (test, grid) = (self.test, &*self.grid);
        let cells = rows.into_cells(test, self.sample);
        let fisher = order == Order::Gradient && test.items.len() >= LONG_TEST;
        let mut space = Vec::new();
        let mut items = ItemSums::for_test(test, order, &mut space);
        let chunk = parallel::chunk_for(200 * grid.width());
        parallel::fill(stop, &mut items, 1, chunk, |items, out| {
            let mut local = test.workspace();
            vectorized!(for (at, sums) in items.zip(out) {
                let (item, own) = (&test.items[at], test.cells_of(at));
                for block in 0..grid.width() {
                    let (terms, mut answers) = (grid.block(block), Lanes::ZERO);
                    for cell in own.clone() {
                        answers += cells.line(cell)[block];
                    }
                    if answers == Lanes::ZERO {
                        continue;
                    }
                    for cell in own.clone() {
                        let counts = cells.line(cell)[block];
                        test.evaluate(cell, terms, order.want(), &mut local);
                        let found = sums.add(item, &mut local, terms, counts);
                        let weights = if fisher { answers * local.probability } else { counts };
                        sums.add_outer(&local, item.slope_sets() * terms.len(), found, weights);
                    }
                }
            })
        })?;
        total.absorb(test, &items, true);
        Ok(())
    }

    /// Calls `add(at, entry, parameter, x)` with parts that add up to the gradients of `persons`,
    /// whose posteriors are in `posteriors` one after another. `entry` counts a person's parameters.
    #[inline(always)]
    fn each_gradient(
        &self,
        persons: Range<usize>,
        posteriors: &[Lanes],
        mut add: impl FnMut(usize, usize, usize, f64),
    ) {
        let (scores, width) = (self.scores(), self.grid.width());
        let live = Live::new(&posteriors[..persons.len() * width], width);
        in_tiles!(width, |first, N| vectorized!({
            let (values, live) = (scores.tile(first), live.tile(first, width));
            for (at, person) in persons.clone().enumerate() {
                let (posterior, rows) =
                    (&posteriors[at * width + first..], self.sample.rows.get(person));
                let add = |entry, parameter, x| add(at, entry, parameter, x);
                match live[at] {
                    Reach::Nothing => {}
                    Reach::Short => scores.each_mean::<{ N - 1 }>(values, N, rows, posterior, add),
                    Reach::Whole => scores.each_mean::<N>(values, N, rows, posterior, add),
                }
            }
        }));
    }

    fn gradients_from(&self, persons: Range<usize>, posteriors: &[Lanes]) -> Sparse {
        let (of_rows, mut found) = (&self.scores().of_rows, Sparse::default());
        for person in persons.clone() {
            for &row in self.sample.rows.get(person) {
                found.extend(of_rows.get(row as usize).iter().map(|&(_, j)| (j as usize, 0.0)));
            }
            found.close();
        }
        self.each_gradient(persons, posteriors, |at, entry, _, x| found.get_mut(at)[entry].1 += x);
        found
    }

    /// The weighted sum of E(s) E(s)' over `persons`, whose posteriors start `posteriors`.
    fn gradient_products(
        &self,
        persons: Range<usize>,
        posteriors: &[Lanes],
        stop: &Stop,
    ) -> Result<Vec<f64>> {
        let (count, sample) = (self.test.parameters.len(), self.sample);
        let filled = count * sample.answers_each() / self.test.items.len().max(1);
        let (mut total, mut dense) = (vec![0.0; count * count], Vec::new());
        for batch in parallel::pieces(persons.clone(), BATCH) {
            stop.check()?;
            let own = &posteriors[(batch.start - persons.start) * self.grid.width()..];
            let weight = |at: usize| sample.weight(batch.start + at);
            if is_sparse(filled, count) {
                add_outer_products(
                    &mut total,
                    count,
                    &self.gradients_from(batch.clone(), own),
                    weight,
                );
            } else {
                dense.clear();
                dense.resize(batch.len() * count, 0.0);
                let out = &mut dense[..];
                self.each_gradient(batch.clone(), own, |at, _, j, x| out[at * count + j] += x);
                add_dense_products(&mut total, count, &mut dense, weight);
            }
        }
        Ok(total)
    }

    /// Adds E(s) E(s)' and takes away E(s s') between different items.
    fn add_covariances(&self, observed: &mut [f64], stop: &Stop) -> Result<()> {
        let (width, count, persons) =
            (self.grid.width(), self.test.parameters.len(), self.sample.persons());
        let kept = persons.div_ceil(persons.div_ceil(KEPT_PERSONS.min(KEPT_BLOCKS / width)).max(1));
        let mut posteriors = Table::zeros(kept, width);
        for block in parallel::pieces(0..persons, kept) {
            let out = &mut posteriors.values[..block.len() * width];
            parallel::fill(stop, out, width, BATCH, |within, out| {
                self.write_posteriors(block.start + within.start..block.start + within.end, out);
            })?;
            let outer = |persons: Range<usize>| {
                let own = &posteriors.values[(persons.start - block.start) * width..];
                self.gradient_products(persons, own, stop)
            };
            let merge =
                |total: &mut Vec<f64>, part: Vec<f64>| linalg::add_scaled(total, 1.0, &part);
            let pairs =
                pairs::Pairs { test: self.test, sample: self.sample, scores: self.scores() };
            // The pairs come in few and uneven pieces, and the products fill the gaps.
            let (subtracted, products) = parallel::join(
                || pairs.subtract_from(observed, block.clone(), &posteriors, |_| 0, stop),
                || {
                    parallel::reduce(
                        stop,
                        block.clone(),
                        (4 * count).max(2 * BATCH),
                        &outer,
                        &merge,
                    )
                },
            );
            linalg::add_scaled(observed, 1.0, &subtracted.and(products)?);
        }
        Ok(())
    }
}

impl Integral for Shared<'_> {
    fn sums(&self, order: Order, stop: &Stop) -> Result<Sums> {
        let mut sums = self.sums_by(order, stop, |persons, counts| {
            Pass::run(self.sample, persons, &self.rows, &self.grid.weights, counts)
        })?;
        if order == Order::Hessian {
            self.add_covariances(&mut sums.observed, stop)?;
        }
        Ok(sums)
    }

    fn gradients(&self, persons: Range<usize>) -> Sparse {
        let mut posteriors = Table::zeros(persons.len(), self.grid.width());
        self.write_posteriors(persons.clone(), &mut posteriors.values);
        self.gradients_from(persons, &posteriors.values)
    }

    fn moments(&self, persons: Range<usize>, out: &mut [f64]) {
        let factors = self.test.terms.factors;
        let mut posterior = vec![Lanes::ZERO; self.grid.width()];
        vectorized!(for (person, out) in persons.zip(out.chunks_mut(moment_count(factors))) {
            out[0] = self.posterior(person, &mut posterior);
            write_moments(&posterior, |block| self.grid.block(block), factors, &mut out[1..]);
        })
    }

    fn chunk(&self) -> usize {
        self.sample.chunk(self.grid.width())
    }
}
