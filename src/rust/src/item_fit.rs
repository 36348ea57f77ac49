//! Statistics of item fit.

use crate::from_r::{malformed, read, Arg, CodeMatrix, Each, Matrix, Positions};
use crate::session::{Session, LARGE};
use crate::to_r::{answer, record};
use extendr_api::{extendr, extendr_module, Robj};
use ltmrs_engine::item_fit::by_sum::{self, Items, Persons};
use ltmrs_engine::item_fit::statistics::{of_table, Statistics};
use ltmrs_engine::item_fit::Stratum;

fn as_row(found: &Statistics) -> [f64; 3] {
    [found.pearson, found.likelihood_ratio, found.free_cells as f64]
}

#[extendr]
fn test_table(
    observed: Arg<Matrix<Vec<f64>>>,
    expected: Arg<Matrix<Vec<f64>>>,
    squares: Arg<Vec<f64>>,
    least: Arg<f64>,
) -> Robj {
    answer(|| {
        read!(observed, expected, squares, least);
        let (rows, columns) = (squares.len(), observed.columns);
        if columns == 0 || [observed.rows, expected.rows, expected.columns] != [rows, rows, columns]
        {
            return Err(malformed("table"));
        }
        let stratum = |row: usize| {
            let own = |values: &[f64]| values[row..].iter().step_by(rows).copied().collect();
            let (observed, expected) = (own(&observed.values), own(&expected.values));
            Stratum { observed, expected, squares: vec![squares[row]] }
        };
        Ok(as_row(&of_table((0..rows).map(stratum).collect(), least)).to_vec())
    })
}

#[extendr]
fn sum_score_fit(
    probabilities: Arg<Each<Matrix<Vec<f64>>>>,
    node_weights: Arg<Vec<f64>>,
    codes: Arg<CodeMatrix>,
    weights: Arg<Vec<f64>>,
    squares: Arg<Vec<f64>>,
    least: Arg<f64>,
    session: Arg<Session>,
) -> Robj {
    answer(|| {
        read!(probabilities, node_weights, codes, weights, squares, least, session);
        let categories: Vec<usize> = probabilities.0.iter().map(|item| item.columns).collect();
        let cells: Vec<f64> = probabilities.0.into_iter().flat_map(|item| item.values).collect();
        let items =
            Items { categories: &categories, probabilities: &cells, weights: &node_weights };
        let persons = Persons { codes: codes.view()?, weights: &weights, squares: &squares };
        let found = session.run(LARGE, |stop| by_sum::fit(&items, &persons, least, stop))?;
        let column = |at: usize| found.statistics.iter().map(move |item| as_row(item)[at]);
        let values: Vec<f64> = (0..3).flat_map(column).collect();
        record! {
            statistics: Matrix { values, rows: categories.len(), columns: 3 },
            impossible: Positions(found.impossible),
        }
    })
}

extendr_module! {
    mod item_fit;
    fn test_table;
    fn sum_score_fit;
}
