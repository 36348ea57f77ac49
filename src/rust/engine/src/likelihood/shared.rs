//! The likelihood on nodes that all persons share.

use super::sums::{add_outer_products, ItemSums, Order, Sums};
use super::tables::{Scores, Table};
use super::{moment_count, pairs, write_moments, Integral};
use crate::items::Test;
use crate::lanes::{add_to, dot, vectorized, Lanes};
use crate::linalg::{self, Sparse};
use crate::parallel::{self, Stop};
use crate::quadrature::Grid;
use crate::responses::Sample;
use crate::Result;
use std::ops::Range;
use std::sync::OnceLock;

/// Posteriors are kept for at most this many persons, and blocks of nodes, at a time.
const KEPT_PERSONS: usize = 20_480;
const KEPT_BLOCKS: usize = 1 << 21;

/// Persons whose gradients are formed together, and blocks of nodes that are read together, so
/// that what they need stays in cache.
const BATCH: usize = 128;
const TILE: usize = 16;

pub struct Shared<'a> {
    test: &'a Test,
    sample: &'a Sample,
    grid: &'a Grid,
    rows: Table,
    scores: OnceLock<Scores>,
}

impl<'a> Shared<'a> {
    pub fn new(test: &'a Test, sample: &'a Sample, grid: &'a Grid, stop: &Stop) -> Result<Self> {
        Table::check_size(sample.cells.count().max(test.cell_count()), grid.width())?;
        let rows = Table::of_rows(test, sample, grid, stop)?;
        Ok(Shared { test, sample, grid, rows, scores: OnceLock::new() })
    }

    fn scores(&self) -> &Scores {
        self.scores.get_or_init(|| Scores::new(self.test, self.grid))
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

    /// The log likelihood and, if `counted`, the expected count of each row at each node.
    fn pass(&self, persons: Range<usize>, counted: bool) -> (f64, Table) {
        let width = self.grid.width();
        let mut counts = Table::zeros(if counted { self.sample.cells.count() } else { 0 }, width);
        let mut joint = vec![Lanes::ZERO; width];
        let mut log_likelihood = 0.0;
        vectorized!(for person in persons {
            let (rows, weight) = (self.sample.rows.get(person), self.sample.weight(person));
            let (total, log_total) = self.rows.joint(&self.grid.weights, rows, &mut joint);
            log_likelihood += weight * log_total;
            if counted {
                let scale = total.recip();
                for (block, &joint) in joint.iter().enumerate() {
                    let share = joint * scale * weight;
                    for &row in rows {
                        counts.values[row as usize * width + block] += share;
                    }
                }
            }
        });
        (log_likelihood, counts)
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
                            sums.add(&test.items[item], &mut local, grid.block(block), counts);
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
        vectorized!(for tile in parallel::pieces(0..width, TILE) {
            for (at, person) in persons.clone().enumerate() {
                let posterior = &posteriors[at * width..][tile.clone()];
                let mut entry = 0;
                for &row in self.sample.rows.get(person) {
                    for &cell in self.sample.cells.get(row as usize) {
                        for line in scores.parameters.span(cell as usize) {
                            let part =
                                dot(posterior, &scores.table.values[line * width + tile.start..]);
                            if tile.start == 0 {
                                found.push((scores.parameters.values()[line], part));
                            } else {
                                found.get_mut(at)[entry].1 += part;
                                entry += 1;
                            }
                        }
                    }
                }
                if tile.start == 0 {
                    found.close();
                }
            }
        });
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
            pairs.subtract_from(observed, block, &posteriors, stop)?;
        }
        Ok(())
    }
}

impl Integral for Shared<'_> {
    fn sums(&self, order: Order, stop: &Stop) -> Result<Sums> {
        let mut sums = Sums::zero(self.test, order)?;
        let pass = |persons| Ok(self.pass(persons, order > Order::Value));
        let merge = |total: &mut (f64, Table), part: (f64, Table)| {
            total.0 += part.0;
            vectorized!(add_to(&mut total.1.values, &part.1.values));
        };
        let counts;
        (sums.log_likelihood, counts) =
            parallel::reduce(stop, 0..self.sample.persons(), self.chunk(), &pass, &merge)?;
        if order > Order::Value {
            sums.absorb(self.test, &self.item_sums(&counts, order, stop)?, true);
        }
        if order == Order::Hessian {
            Table::check_size(
                2 * self.test.cell_count() * self.test.terms.count(),
                self.grid.width(),
            )?;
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
