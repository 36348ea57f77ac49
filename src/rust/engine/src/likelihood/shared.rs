//! The likelihood on nodes that all persons share.

use super::sums::{add_outer_products, ItemSums, Order, Sums};
use super::tables::{Live, Scores, Table};
use super::{moment_count, pairs, write_moments, Integral};
use crate::items::Test;
use crate::lanes::{add_to, dot, in_tiles, tile, vectorized, Lanes};
use crate::linalg::{self, Sparse};
use crate::parallel::{self, Stop};
use crate::quadrature::Grid;
use crate::responses::Sample;
use crate::Result;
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
    pub(super) grid: &'a Grid,
    pub(super) rows: Table,
    scores: OnceLock<Scores>,
}

impl<'a> Shared<'a> {
    pub fn new(test: &'a Test, sample: &'a Sample, grid: &'a Grid, stop: &Stop) -> Result<Self> {
        Table::check_size(sample.cells.count().max(test.cell_count()), grid.width())?;
        let rows = Table::of_rows(test, sample, grid, stop)?;
        Ok(Shared { test, sample, grid, rows, scores: OnceLock::new() })
    }

    pub(super) fn scores(&self) -> &Scores {
        self.scores.get_or_init(|| Scores::new(self.test, self.sample, self.grid))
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

    /// Returns the log likelihood, and adds the expected count of each row at each node to `counts`.
    fn pass(&self, persons: Range<usize>, mut counts: Option<&mut Table>) -> f64 {
        let (sample, table, prior) = (self.sample, &self.rows, &self.grid.weights[..]);
        let mut joint = vec![Lanes::ZERO; prior.len()];
        vectorized!({
            let mut log_likelihood = 0.0;
            for person in persons {
                let (rows, weight) = (sample.rows.get(person), sample.weight(person));
                let (total, log_total) = table.joint(prior, rows, &mut joint);
                log_likelihood += weight * log_total;
                if let Some(counts) = &mut counts {
                    counts.add_posterior(rows, weight, total, &joint);
                }
            }
            log_likelihood
        })
    }

    /// The sums but for the covariances of the scores, from a `pass` like the one above.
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
            sums.absorb(self.test, &self.item_sums(&counts, order, stop)?, true);
        }
        Ok(sums)
    }

    /// Each item's derivatives, from the expected counts of the rows.
    fn item_sums(&self, rows: &Table, order: Order, stop: &Stop) -> Result<Vec<ItemSums>> {
        let (test, grid) = (self.test, self.grid);
        let mut cells = Table::zeros(test.cell_count(), grid.width());
        vectorized!(cells.add_rows(self.sample, 0..self.sample.cells.count(), rows));
        let mut items = ItemSums::for_test(test, order);
        parallel::fill(
            stop,
            &mut items,
            1,
            parallel::chunk_for(200 * grid.width()),
            |items, out| {
                let mut local = test.workspace();
                vectorized!(for (item, sums) in items.zip(out) {
                    for cell in test.cells_of(item) {
                        for (block, &counts) in cells.line(cell).iter().enumerate() {
                            test.evaluate(cell, grid.block(block), order.want(), &mut local);
                            let found =
                                sums.add(&test.items[item], &mut local, grid.block(block), counts);
                            sums.add_outer(
                                &local,
                                test.items[item].slope_sets() * test.terms.count(),
                                found,
                                counts,
                            );
                        }
                    }
                })
            },
        )?;
        Ok(items)
    }

    /// The gradients of `persons`, whose posteriors are in `posteriors` one after another.
    fn gradients_from(&self, persons: Range<usize>, posteriors: &[Lanes]) -> Sparse {
        let (scores, width) = (self.scores(), self.grid.width());
        let mut found = Sparse::default();
        for person in persons.clone() {
            for &row in self.sample.rows.get(person) {
                found.extend(
                    scores
                        .of_rows
                        .get(row as usize)
                        .iter()
                        .map(|&(_, parameter)| (parameter as usize, 0.0)),
                );
            }
            found.close();
        }
        let live = Live::new(&posteriors[..persons.len() * width], width);
        vectorized!(in_tiles!(width, |first, N| {
            let (values, live) = (&scores.table.values[..], live.tile(first, width));
            for (at, person) in persons.clone().enumerate() {
                if !live[at] {
                    continue;
                }
                let posterior = *tile::<N>(posteriors, at * width + first);
                let mut rest = found.get_mut(at);
                for &row in self.sample.rows.get(person) {
                    let lines = scores.of_rows.get(row as usize);
                    let entries;
                    (entries, rest) = rest.split_at_mut(lines.len());
                    for (entry, &(line, _)) in entries.iter_mut().zip(lines) {
                        entry.1 +=
                            dot(&posterior, tile::<N>(values, line as usize * width + first));
                    }
                }
            }
        }));
        found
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
                let mut total = vec![0.0; count * count];
                for batch in parallel::pieces(persons, BATCH) {
                    stop.check()?;
                    let own = &posteriors.values[(batch.start - block.start) * width..];
                    let gradients = self.gradients_from(batch.clone(), own);
                    add_outer_products(&mut total, count, &gradients, |at| {
                        self.sample.weight(batch.start + at)
                    });
                }
                Ok(total)
            };
            let merge =
                |total: &mut Vec<f64>, part: Vec<f64>| linalg::add_scaled(total, 1.0, &part);
            let total =
                parallel::reduce(stop, block.clone(), (8 * count).max(2 * BATCH), &outer, &merge)?;
            linalg::add_scaled(observed, 1.0, &total);
            let pairs =
                pairs::Pairs { test: self.test, sample: self.sample, scores: self.scores() };
            pairs.subtract_from(observed, block, &posteriors, |_| 0, stop)?;
        }
        Ok(())
    }
}

impl Integral for Shared<'_> {
    fn sums(&self, order: Order, stop: &Stop) -> Result<Sums> {
        let mut sums = self.sums_by(order, stop, |persons, counts| self.pass(persons, counts))?;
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

    /// Enough persons that clearing and merging a table of counts is a small part of the work.
    fn chunk(&self) -> usize {
        let rows_each = self.sample.rows_each();
        parallel::chunk_for(rows_each * self.grid.width())
            .max(40 * self.sample.cells.count() / rows_each)
    }
}
