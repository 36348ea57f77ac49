//! The linear map from the free parameters to a model's values. Fixed values, equalities and
//! invariance across groups are all this map.

use crate::error::require;
use crate::linalg::Sparse;
use crate::Result;

/// `values = offset + matrix * free`.
#[derive(Debug, Clone)]
pub struct Map {
    offset: Vec<f64>,
    matrix: Sparse,
    pub free: usize,
}

impl Map {
    /// From the `(value, free parameter, coefficient)` triples of the matrix.
    pub fn new(offset: Vec<f64>, entries: &[(usize, usize, f64)], free: usize) -> Result<Map> {
        let inside = entries.iter().all(|&(row, column, _)| row < offset.len() && column < free);
        require(inside, "The parameter map has an entry outside its matrix.")?;
        let matrix =
            Sparse::group(offset.len(), entries.iter().map(|&(row, column, x)| (row, (column, x))));
        Ok(Map { offset, matrix, free })
    }

    pub fn value_count(&self) -> usize {
        self.offset.len()
    }

    /// The free parameters in one value, with their coefficients.
    pub fn row(&self, value: usize) -> &[(usize, f64)] {
        self.matrix.get(value)
    }

    pub fn values(&self, free: &[f64]) -> Vec<f64> {
        let value = |(at, offset): (usize, &f64)| {
            self.row(at).iter().fold(*offset, |sum, &(j, x)| sum + x * free[j])
        };
        self.offset.iter().enumerate().map(value).collect()
    }

    /// A change in the free parameters that comes close to a `change` in the values. Each parameter
    /// follows the first value that depends on it alone.
    pub fn following(&self, change: &[f64]) -> Vec<f64> {
        let mut free = vec![0.0; self.free];
        for (value, change) in change.iter().enumerate().rev() {
            match *self.row(value) {
                [(j, x)] if x != 0.0 => free[j] = change / x,
                _ => {}
            }
        }
        free
    }

    /// Adds `x` to the elements (a, b) and (b, a) of a matrix in the values, as seen in the free
    /// parameters by `add(i, j, x)`.
    pub fn add_pair(&self, a: usize, b: usize, x: f64, add: &mut impl FnMut(usize, usize, f64)) {
        for &(i, first) in self.row(a) {
            for &(j, second) in self.row(b) {
                add(i, j, x * first * second);
                if a != b {
                    add(j, i, x * first * second);
                }
            }
        }
    }
}
