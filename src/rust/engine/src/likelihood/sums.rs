//! What a pass over the persons adds up.

use super::check_dense;
use crate::items::{packed, Item, Local, Test, Want};
use crate::lanes::{Lanes, WIDTH};
use crate::linalg::{self, Sparse};
use crate::Result;
use faer::MatRef;

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Order {
    Value,
    /// The gradient and the complete-data information too.
    Gradient,
    /// As `Gradient`, with the outer product of the persons' gradients in place of the complete-data
    /// information. It estimates each item's block of the observed information.
    Blocks,
    /// As `Gradient`, and the observed information too.
    Hessian,
    /// As `Hessian`, estimated from a few of the persons. It can only steer a search.
    Sketch,
}

impl Order {
    pub fn want(self) -> Want {
        match self {
            Order::Value => Want::Probability,
            Order::Gradient | Order::Blocks => Want::First,
            Order::Hessian | Order::Sketch => Want::Second,
        }
    }
}

/// Parts that the order does not ask for are empty.
#[derive(Debug, Clone, Default)]
pub struct Sums {
    pub log_likelihood: f64,
    pub gradient: Vec<f64>,
    /// The expected outer product of each item's scores, as packed triangles end to end. It
    /// estimates the information that the data would hold if the trait were known.
    pub complete: Vec<f64>,
    /// The lower triangle of the observed information.
    pub observed: Vec<f64>,
}

impl Sums {
    pub fn zero(test: &Test, order: Order) -> Result<Sums> {
        let count = test.parameters.len();
        let mut sums = Sums::default();
        if order >= Order::Gradient {
            sums.gradient = vec![0.0; count];
            sums.complete =
                vec![0.0; (0..test.items.len()).map(|i| packed(test.span(i).len(), 0)).sum()];
        }
        if order == Order::Hessian {
            check_dense(count)?;
            sums.observed = vec![0.0; count * count];
        }
        Ok(sums)
    }

    pub fn merge(&mut self, other: Sums) {
        self.log_likelihood += other.log_likelihood;
        linalg::add_scaled(&mut self.gradient, 1.0, &other.gradient);
        linalg::add_scaled(&mut self.complete, 1.0, &other.complete);
        linalg::add_scaled(&mut self.observed, 1.0, &other.observed);
    }

    /// Takes in the sums of every item. The observed information loses the expected second
    /// derivatives, and the expected outer products too if `with_outer`.
    pub fn absorb(&mut self, test: &Test, items: &[ItemSums], with_outer: bool) {
        let (count, mut at) = (self.gradient.len(), 0);
        for (item, sums) in items.iter().enumerate() {
            let first = test.span(item).start;
            for (i, gradient) in sums.gradient.iter().enumerate() {
                self.gradient[first + i] += gradient.sum();
                for j in 0..=i {
                    let outer = sums.outer[packed(i, j)].sum();
                    self.complete[at] += outer;
                    at += 1;
                    if let Some(second) = sums.second.get(packed(i, j)) {
                        let outer = if with_outer { outer } else { 0.0 };
                        self.observed[(first + i) * count + first + j] -= second.sum() + outer;
                    }
                }
            }
        }
    }
}

/// One item's sums, before the lanes are added together.
pub struct ItemSums<'a> {
    gradient: &'a mut [Lanes],
    outer: &'a mut [Lanes],
    second: &'a mut [Lanes],
}

impl<'a> ItemSums<'a> {
    /// Zeros for every item, kept end to end in `space`: aligned memory is slow to allocate.
    pub fn for_test(test: &Test, order: Order, space: &'a mut Vec<Lanes>) -> Vec<ItemSums<'a>> {
        let sizes = |item: usize| {
            let count = test.span(item).len();
            [count, packed(count, 0), if order == Order::Hessian { packed(count, 0) } else { 0 }]
        };
        *space = vec![Lanes::ZERO; (0..test.items.len()).flat_map(sizes).sum()];
        let mut rest = &mut space[..];
        let mut take = |size: usize| {
            let own;
            (own, rest) = std::mem::take(&mut rest).split_at_mut(size);
            own
        };
        let sums = |item: usize| {
            let [gradient, outer, second] = sizes(item).map(&mut take);
            ItemSums { gradient, outer, second }
        };
        (0..test.items.len()).map(sums).collect()
    }

    /// Adds an evaluated category with its expected `counts`. Leaves its scores in `local` and
    /// returns how many there are.
    #[inline(always)]
    pub fn add(&mut self, item: &Item, local: &mut Local, terms: &[Lanes], counts: Lanes) -> usize {
        let sets = item.slope_sets();
        let (scores, slopes) = (local.expand(sets, terms), sets * terms.len());
        for i in 0..scores {
            let row = local.parameter(slopes, i);
            self.gradient[row] += counts * local.scores[i];
            if !self.second.is_empty() {
                for j in 0..=i {
                    let second = local.second_in(sets, terms, i, j);
                    self.second[packed(row, local.parameter(slopes, j))] += counts * second;
                }
            }
        }
        scores
    }

    /// Adds the outer product of the first `scores` scores that [`ItemSums::add`] left in `local`.
    #[inline(always)]
    pub fn add_outer(&mut self, local: &Local, slopes: usize, scores: usize, counts: Lanes) {
        for i in 0..scores {
            let (row, weighted) = (local.parameter(slopes, i), counts * local.scores[i]);
            for j in 0..=i {
                self.outer[packed(row, local.parameter(slopes, j))] += weighted * local.scores[j];
            }
        }
    }
}

/// Nodes whose scores go into one matrix product.
const STACK: usize = 256;

/// Takes the posterior variance of scores from a matrix, as the cross product of the centred scores
/// times the roots of their weights.
pub struct Stack {
    /// By columns of [`STACK`] nodes.
    values: Vec<f64>,
    filled: usize,
    /// The sign of the weights of the nodes that are stacked, which their roots cannot carry.
    sign: f64,
}

impl Stack {
    pub fn new(parameters: usize) -> Stack {
        Stack { values: vec![0.0; STACK * parameters], filled: 0, sign: 1.0 }
    }

    /// `scores` and `means` have an element for each parameter. The `weights` are one person's, so
    /// they share a sign.
    pub fn push(&mut self, scores: &[Lanes], means: &[f64], weights: Lanes, total: &mut [f64]) {
        if weights.0.iter().any(|weight| weight * self.sign < 0.0) {
            self.flush(total);
            self.sign = -self.sign;
        }
        let roots = weights.map(|weight| weight.abs().sqrt());
        for ((column, &score), &mean) in self.values.chunks_mut(STACK).zip(scores).zip(means) {
            column[self.filled..][..WIDTH].copy_from_slice(&((score - mean) * roots).0);
        }
        self.filled += WIDTH;
        if self.filled == STACK {
            self.flush(total);
        }
    }

    pub fn flush(&mut self, total: &mut [f64]) {
        if self.filled > 0 {
            let all =
                MatRef::from_column_major_slice(&self.values, STACK, self.values.len() / STACK);
            linalg::add_cross_product(total, -self.sign, all.subrows(0, self.filled));
            self.filled = 0;
        }
    }
}

/// As [`add_outer_products`], for the items' own blocks alone: `total` is laid out like
/// [`Sums::complete`].
pub fn add_item_products(
    total: &mut [f64],
    test: &Test,
    rows: &Sparse,
    weight: impl Fn(usize) -> f64,
) {
    // For each parameter: the first of its item, and where its line of the triangle starts.
    let mut places = Vec::with_capacity(test.parameters.len());
    let mut at = 0;
    for span in (0..test.items.len()).map(|item| test.span(item)) {
        places.extend((0..span.len()).map(|i| (span.start, at + packed(i, 0))));
        at += packed(span.len(), 0);
    }
    for row in 0..rows.count() {
        let entries = rows.get(row);
        for (at, &(i, x)) in entries.iter().enumerate() {
            let (first, line) = places[i];
            for &(j, y) in entries[..=at].iter().rev().take_while(|&&(j, _)| j >= first) {
                total[line + j - first] += weight(row) * x * y;
            }
        }
    }
}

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
        linalg::add_cross_product(total, -1.0, rows);
    }
    let rows = MatRef::from_row_major_slice(rows, rows.len() / count, count);
    linalg::add_cross_product(total, 1.0, rows);
}
