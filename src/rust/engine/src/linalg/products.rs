//! Weighted sums of outer products.

use super::{add_cross_product, Sparse};
use faer::MatRef;

/// Adds `weight(row) * x x'` for each row x of `rows` to the lower triangle of `total`, of order
/// `count`. Within a row the columns must increase.
pub fn add_outer_products(
    total: &mut [f64],
    count: usize,
    rows: &Sparse,
    weight: impl Fn(usize) -> f64,
) {
    if is_sparse(rows.values().len() / rows.count().max(1), count) {
        for row in 0..rows.count() {
            let entries = rows.get(row);
            for (at, &(i, x)) in entries.iter().enumerate() {
                let (line, scaled) = (&mut total[i * count..][..count], x * weight(row));
                entries[..=at].iter().for_each(|&(j, y)| line[j] += scaled * y);
            }
        }
        return;
    }
    let mut dense = vec![0.0; rows.count() * count];
    for row in 0..rows.count() {
        rows.get(row).iter().for_each(|&(j, x)| dense[row * count + j] = x);
    }
    add_dense_products(total, count, &mut dense, weight);
}

/// Whether rows with `filled` of `count` elements are best multiplied element by element. A dense
/// product does about twenty multiplications in the time of one scattered update.
pub fn is_sparse(filled: usize, count: usize) -> bool {
    20 * filled * filled < count * count
}

/// As [`add_outer_products`], for whole rows one after another, which it overwrites.
pub fn add_dense_products(
    total: &mut [f64],
    count: usize,
    rows: &mut [f64],
    weight: impl Fn(usize) -> f64,
) {
    if count == 0 {
        return;
    }
    // Rows of negative weight are moved to a product of their own, which is subtracted.
    let mut negative = Vec::new();
    for (row, line) in rows.chunks_mut(count).enumerate().filter(|&(row, _)| weight(row) != 1.0) {
        let root = weight(row).abs().sqrt();
        line.iter_mut().for_each(|x| *x *= root);
        if weight(row) < 0.0 {
            negative.extend_from_slice(line);
            line.fill(0.0);
        }
    }
    if !negative.is_empty() {
        let rows = MatRef::from_row_major_slice(&negative, negative.len() / count, count);
        add_cross_product(total, -1.0, rows);
    }
    let rows = MatRef::from_row_major_slice(rows, rows.len() / count, count);
    add_cross_product(total, 1.0, rows);
}
