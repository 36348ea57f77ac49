//! The posterior expectation of s_i s_j' for different items i and j, summed over persons.
//!
//! Forming the product for each person and node would cost persons x nodes x parameters^2. But the
//! scores depend on the person only through the answers, so it is enough to know the expected count
//! of each pair of rows at each node, which costs one vector addition a pair.

use super::tables::{Scores, Table};
use crate::items::Test;
use crate::lanes::{add_to, dot, vectorized, Lanes};
use crate::linalg::Lists;
use crate::parallel::{self, Stop};
use crate::responses::{Bundle, Sample};
use crate::Result;
use rayon::prelude::*;
use std::ops::Range;

/// Blocks of nodes handled together: the counts for one row then stay in the fastest cache.
const TILE: usize = 4;

pub struct Pairs<'a> {
    pub test: &'a Test,
    pub sample: &'a Sample,
    pub scores: &'a Scores,
}

/// What is known of the persons who have one row, on one tile of nodes.
struct Partners {
    /// Their expected counts in that row and every earlier one.
    rows: Table,
    /// The same by cell.
    cells: Table,
    /// Those counts times the scores, by parameter.
    scores: Table,
}

impl Pairs<'_> {
    /// Takes the sum over `persons`, whose posteriors are the lines of `posteriors`, from the lower
    /// triangle of `observed`. Each bundle fills its own lines of the matrix.
    pub fn subtract_from(
        &self,
        observed: &mut [f64],
        persons: Range<usize>,
        posteriors: &Table,
        stop: &Stop,
    ) -> Result<()> {
        let holders = persons.clone().flat_map(|person| {
            let within = (person - persons.start) as u32;
            self.sample.rows.get(person).iter().map(move |&row| (row as usize, within))
        });
        let holders = Lists::group(self.sample.cells.count(), holders);
        let (mut rest, mut strips) = (observed, Vec::new());
        for bundle in &self.sample.bundles {
            let strip;
            (strip, rest) =
                rest.split_at_mut(self.parameters_of(bundle).len() * self.test.parameters.len());
            strips.push((bundle, strip));
        }
        // Later bundles have more partners, so they go first.
        strips.into_par_iter().rev().with_max_len(1).try_for_each(|(bundle, strip)| {
            let cell_count = self.test.cells_of(bundle.items.end - 1).end;
            for tile in parallel::pieces(0..posteriors.width, TILE) {
                let mut partners = Partners {
                    rows: Table::zeros(bundle.rows.end, tile.len()),
                    cells: Table::zeros(cell_count, tile.len()),
                    scores: Table::zeros(self.parameters_of(bundle).end, tile.len()),
                };
                for row in bundle.rows.clone().filter(|&row| !holders.get(row).is_empty()) {
                    stop.check()?;
                    vectorized!({
                        for &holder in holders.get(row) {
                            let posterior = &posteriors.line(holder as usize)[tile.clone()];
                            self.count(
                                persons.start + holder as usize,
                                row,
                                posterior,
                                &mut partners.rows,
                            );
                        }
                        self.contract(bundle, row, tile.start, &mut partners, strip);
                    });
                }
            }
            Ok(())
        })
    }

    fn parameters_of(&self, bundle: &Bundle) -> Range<usize> {
        self.test.span(bundle.items.start).start..self.test.span(bundle.items.end - 1).end
    }

    /// Adds a person's posterior to each of that person's rows up to `last`.
    #[inline(always)]
    fn count(&self, person: usize, last: usize, posterior: &[Lanes], counts: &mut Table) {
        let mut weighted = [Lanes::ZERO; TILE];
        for (weighted, &share) in weighted.iter_mut().zip(posterior) {
            *weighted = share * self.sample.weight(person);
        }
        for &row in self.sample.rows.get(person) {
            if row as usize > last {
                break;
            }
            add_to(counts.line_mut(row as usize), &weighted);
        }
    }

    /// Multiplies the partners' counts by the scores on both sides, and clears them.
    #[inline(always)]
    fn contract(
        &self,
        bundle: &Bundle,
        row: usize,
        first_block: usize,
        partners: &mut Partners,
        strip: &mut [f64],
    ) {
        let Scores { parameters, table } = self.scores;
        let Partners { rows, cells, scores } = partners;
        cells.add_rows(self.sample, 0..bundle.rows.start, rows);
        cells.add_rows(self.sample, row..row + 1, rows);
        for cell in 0..cells.values.len() / cells.width {
            for line in parameters.span(cell) {
                let (totals, own) =
                    (scores.line_mut(parameters.values()[line]), &table.line(line)[first_block..]);
                for ((total, &count), &score) in totals.iter_mut().zip(cells.line(cell)).zip(own) {
                    *total += count * score;
                }
            }
        }
        let (first, count) = (self.parameters_of(bundle).start, self.test.parameters.len());
        for &cell in self.sample.cells.get(row) {
            let earlier = self.test.span(self.test.item_of(cell as usize)).start;
            for line in parameters.span(cell as usize) {
                let out = &mut strip[(parameters.values()[line] - first) * count..][..earlier];
                let own = &table.line(line)[first_block..];
                for (out, partner) in out.iter_mut().zip(scores.values.chunks_exact(scores.width)) {
                    *out -= dot(partner, own);
                }
            }
        }
        for table in [rows, cells, scores] {
            table.values.fill(Lanes::ZERO);
        }
    }
}
