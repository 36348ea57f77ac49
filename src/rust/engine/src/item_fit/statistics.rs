//! The chi-squared statistics of an item's table, once its sparse cells are merged.

use super::Stratum;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Statistics {
    pub pearson: f64,
    pub likelihood_ratio: f64,
    /// The number of cells minus the number of strata, whose totals are fixed.
    pub free_cells: usize,
}

/// The statistics of the `table` of one item, whose cells are merged until each is expected `least`
/// times. Strata in which nobody answered are ignored.
pub fn of_table(mut table: Vec<Stratum>, least: f64) -> Statistics {
    table.retain(|stratum| stratum.squares[0] > 0.0);
    if least > 0.0 {
        merge_strata(&mut table, least);
    }
    let mut found = Statistics::default();
    for stratum in &table {
        let cells = merged_cells(stratum, least);
        found.free_cells += cells.len() - 1;
        for Cell { observed, expected } in cells {
            found.pearson += (observed - expected).powi(2) / expected;
            if observed > 0.0 {
                found.likelihood_ratio += 2.0 * observed * (observed / expected).ln();
            }
        }
    }
    found.likelihood_ratio = found.likelihood_ratio.max(0.0);
    found
}

#[derive(Clone, Copy)]
struct Cell {
    observed: f64,
    expected: f64,
}

fn size(stratum: &Stratum) -> f64 {
    stratum.observed.iter().sum()
}

/// The cells of one item's stratum, scaled to its effective size sum(w)^2 / sum(w^2). The rarest
/// joins its rarer neighbour until none is expected 0 times or less than `least` times.
fn merged_cells(stratum: &Stratum, least: f64) -> Vec<Cell> {
    let scale = size(stratum) / stratum.squares[0];
    let scaled =
        |(observed, expected)| Cell { observed: scale * observed, expected: scale * expected };
    let mut cells: Vec<Cell> = stratum.observed.iter().zip(&stratum.expected).map(scaled).collect();
    while cells.len() > 1 {
        let expected = |at: usize| cells[at].expected;
        let rarest = (0..cells.len()).min_by(|&a, &b| expected(a).total_cmp(&expected(b)));
        let Some(rare) = rarest.filter(|&at| expected(at) < least.max(f64::MIN_POSITIVE)) else {
            break;
        };
        let first = first_of_pair(rare, cells.len(), expected);
        let second = cells.remove(first + 1);
        cells[first].observed += second.observed;
        cells[first].expected += second.expected;
    }
    cells
}

/// A stratum that would be left with one cell joins its smaller neighbour, while it has one.
fn merge_strata(table: &mut Vec<Stratum>, least: f64) {
    let mut at = 0;
    while at < table.len() && table.len() > 1 {
        if merged_cells(&table[at], least).len() > 1 {
            at += 1;
        } else {
            at = first_of_pair(at, table.len(), |at| size(&table[at]));
            let second = table.remove(at + 1);
            table[at].add(&second);
        }
    }
}

/// The first of the two positions `at` and its smaller neighbour, among `count` of at least 2. The
/// earlier neighbour wins a tie.
fn first_of_pair(at: usize, count: usize, size: impl Fn(usize) -> f64) -> usize {
    let earlier = at > 0 && (at + 1 == count || size(at - 1) <= size(at + 1));
    at - usize::from(earlier)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stratum(observed: [f64; 3], expected: [f64; 3]) -> Stratum {
        let squares = vec![observed.iter().sum()];
        Stratum { observed: observed.to_vec(), expected: expected.to_vec(), squares }
    }

    #[test]
    fn sparse_cells_and_strata_join_their_smaller_neighbours() {
        // The single person joins the third stratum. Its middle cell, of 0.5, then joins the last.
        let table = vec![
            stratum([4.0, 4.0, 2.0], [5.0, 3.0, 2.0]),
            stratum([0.0; 3], [0.0; 3]),
            stratum([1.0, 0.0, 0.0], [0.5, 0.25, 0.25]),
            stratum([1.0, 1.0, 3.0], [3.5, 0.25, 1.25]),
        ];
        let found = of_table(table.clone(), 1.0);
        assert_eq!(found.free_cells, 3);
        assert!((found.pearson - (1.0 / 5.0 + 1.0 / 3.0 + 4.0 / 4.0 + 4.0 / 2.0)).abs() < 1e-14);
        let ratio = 4.0 * (0.8f64 * 4.0 / 3.0).ln() + 2.0 * 0.5f64.ln() + 4.0 * 2f64.ln();
        assert!((found.likelihood_ratio - 2.0 * ratio).abs() < 1e-14);
        assert_eq!(of_table(table, 0.0).free_cells, 6);
    }
}
