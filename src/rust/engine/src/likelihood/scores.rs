//! The score of every category at every shared node.

use crate::items::{Test, Want};
use crate::lanes::{dot, tile, vectorized, Lanes, TILE};
use crate::linalg::Lists;
use crate::quadrature::Grid;
use crate::responses::Sample;

pub struct Scores {
    /// The parameters on which each cell depends. Their positions are the *lines*.
    pub parameters: Lists<usize>,
    /// The line and parameter of every score of each of the sample's rows.
    pub of_rows: Lists<(u32, u32)>,
    /// The number of blocks of nodes.
    pub width: usize,
    /// For each tile of nodes, its part of every line. On a large grid, whole lines would each be on
    /// another page of memory.
    tiles: Vec<Vec<Lanes>>,
}

impl Scores {
    pub fn new(test: &Test, sample: &Sample, grid: &Grid) -> Scores {
        let (mut parameters, width) = (Lists::default(), grid.width());
        // Most cells depend on the slopes and on two more parameters at most.
        let lines = test.cell_count() * (test.terms.count() + 2);
        let room = |first: usize| Vec::with_capacity(lines * tile_length(first, width));
        let mut tiles: Vec<Vec<Lanes>> = (0..width).step_by(TILE).map(room).collect();
        let mut local = test.workspace();
        vectorized!(for cell in 0..test.cell_count() {
            let (item, first_line) = (test.item_of(cell), parameters.values().len());
            let sets = test.items[item].slope_sets();
            for block in 0..width {
                test.evaluate(cell, grid.block(block), Want::First, &mut local);
                let count = local.expand(sets, grid.block(block));
                if block == 0 {
                    let own = |score| local.parameter(sets * test.terms.count(), score);
                    parameters.extend((0..count).map(|score| test.span(item).start + own(score)));
                }
                let (tile, length) = (&mut tiles[block / TILE], tile_length(block, width));
                tile.resize((first_line + count) * length, Lanes::ZERO);
                for score in 0..count {
                    tile[(first_line + score) * length + block % TILE] = local.scores[score];
                }
            }
            parameters.close();
        });
        let mut of_rows = Lists::default();
        for row in 0..sample.cells.count() {
            let lines =
                sample.cells.get(row).iter().flat_map(|&cell| parameters.span(cell as usize));
            of_rows.extend(lines.map(|line| (line as u32, parameters.values()[line] as u32)));
            of_rows.close();
        }
        Scores { parameters, of_rows, width, tiles }
    }

    /// The tile that starts at block `first`, of each line in turn.
    #[inline(always)]
    pub fn tile(&self, first: usize) -> &[Lanes] {
        &self.tiles[first / TILE]
    }

    /// Calls `add(entry, parameter, x)` for each score of `rows`, with its product with the first `N`
    /// blocks of `posterior`. `values` is a [`Scores::tile`] of `length` blocks.
    #[inline(always)]
    pub fn each_mean<const N: usize>(
        &self,
        values: &[Lanes],
        length: usize,
        rows: &[u32],
        posterior: &[Lanes],
        mut add: impl FnMut(usize, usize, f64),
    ) {
        let (posterior, mut entry) = (*tile::<N>(posterior, 0), 0);
        for &row in rows {
            for &(line, parameter) in self.of_rows.get(row as usize) {
                add(
                    entry,
                    parameter as usize,
                    dot(&posterior, tile::<N>(values, line as usize * length)),
                );
                entry += 1;
            }
        }
    }

    #[inline(always)]
    pub fn at(&self, line: usize, block: usize) -> Lanes {
        self.tile(block)[line * tile_length(block, self.width) + block % TILE]
    }
}

/// The length of the tile that holds `block`.
#[inline(always)]
fn tile_length(block: usize, width: usize) -> usize {
    TILE.min(width - block / TILE * TILE)
}
