//! The factor and the inverse of a large positive definite matrix, a panel at a time. faer would
//! take it in one call, which neither a second thread nor an interrupt could join.

use super::{cholesky, inverse, mirror};
use crate::parallel::{self, Stop};
use crate::Result;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

const PANEL: usize = 128;

/// Overwrites the lower triangle of a matrix, by columns, with its Cholesky factor. False if it is
/// not positive definite.
fn factor(a: &mut [f64], n: usize, stop: &Stop) -> Result<bool> {
    for panel in parallel::pieces(0..n, PANEL) {
        let (done, rest) = a.split_at_mut(panel.end * n);
        let own = MatMut::from_column_major_slice_mut(&mut done[panel.start * n..], n, panel.len());
        let (mut corner, mut below) = own.get_mut(panel.start.., ..).split_at_row_mut(panel.len());
        let Ok(root) = corner.llt(Side::Lower) else { return Ok(false) };
        corner.copy_from(root.L());
        root.L().solve_lower_triangular_in_place(below.as_mut().transpose_mut());
        let below = below.as_ref();
        parallel::fill(stop, rest, n, PANEL, |columns, out| {
            let out = MatMut::from_column_major_slice_mut(out, n, columns.len());
            let (left, right) = (below.get(columns.start.., ..), below.get(columns.clone(), ..));
            let out = out.get_mut(panel.end + columns.start.., ..);
            matmul(out, Accum::Add, left, right.transpose(), -1.0, Par::Seq);
        })?;
    }
    Ok(true)
}

/// As [`mirror`], for the lower triangle by columns, which is the upper one by rows.
fn mirror_columns(a: &mut [f64], n: usize) {
    a.reverse();
    mirror(a, n);
    a.reverse();
}

/// As [`cholesky`], for a matrix of any size. Only the lower triangle of the result is the factor.
pub fn large_cholesky(a: &mut [f64], n: usize, stop: &Stop) -> Result<bool> {
    if n <= PANEL {
        return Ok(cholesky(a, n));
    }
    let positive = factor(a, n, stop)?;
    if positive {
        mirror_columns(a, n);
    }
    Ok(positive)
}

/// None if the symmetric matrix is not positive definite.
pub fn invert(mut a: Vec<f64>, n: usize, stop: &Stop) -> Result<Option<Vec<f64>>> {
    if n <= PANEL {
        return Ok(cholesky(&mut a, n).then(|| inverse(&a, n)));
    }
    if !factor(&mut a, n, stop)? {
        return Ok(None);
    }
    // From a panel's first row on, its columns of the inverse need only that corner of the factor.
    let mut out = vec![0.0; n * n];
    parallel::fill(stop, &mut out, n, PANEL / 2, |columns, out| {
        let root = MatRef::from_column_major_slice(&a, n, n).get(columns.start.., columns.start..);
        let mut x = Mat::identity(root.nrows(), columns.len());
        root.solve_lower_triangular_in_place(x.as_mut());
        root.transpose().solve_upper_triangular_in_place(x.as_mut());
        let out = MatMut::from_column_major_slice_mut(out, n, columns.len());
        out.get_mut(columns.start.., ..).copy_from(x);
    })?;
    mirror_columns(&mut out, n);
    Ok(Some(out))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{dot, identity, solve};

    #[test]
    fn a_matrix_of_several_panels_is_inverted_or_refused() {
        let (n, stop) = (2 * PANEL + 37, Stop::default());
        let element = |at: usize| {
            1.0 / (1 + (at / n).abs_diff(at % n)) as f64 + (at / n * (at % n)) as f64 / 1e4
        };
        let mut a: Vec<f64> = (0..n * n).map(element).collect();
        let inverse = invert(a.clone(), n, &stop).unwrap().unwrap();
        for (at, want) in identity(n).into_iter().enumerate() {
            assert!((dot(&a[at / n * n..][..n], &inverse[at % n * n..][..n]) - want).abs() < 1e-10);
        }
        let (mut root, mut x) = (a.clone(), a[..n].to_vec());
        assert_eq!(large_cholesky(&mut root, n, &stop), Ok(true));
        solve(&root, &mut x);
        assert!(x.iter().zip(identity(n)).all(|(x, want)| (x - want).abs() < 1e-10));
        a[n * n - 1] = 0.0;
        assert_eq!(large_cholesky(&mut a.clone(), n, &stop), Ok(false));
        assert_eq!(invert(a.clone(), n, &stop), Ok(None));
        stop.request();
        assert_eq!(invert(a, n, &stop), Err(crate::Error::Interrupted));
    }
}
