//! The principal axes of the items' correlations that one trait leaves unexplained.
//!
//! Where such an axis rivals the first, a single trait can follow either, and its likelihood has a
//! maximum for each. The correlation matrix is never formed: its product with a vector is one pass
//! over a subsample of the persons, and a few products give its leading eigenvectors (Lanczos's
//! method).

use crate::linalg::{self, add_scaled, dot};
use crate::parallel::{self, Stop};
use crate::responses::Sample;
use crate::Result;
use std::f64::consts::SQRT_2;
use std::ops::Range;

/// The subsample has about this many answers an item.
const ANSWERS: usize = 500;
const LANCZOS_STEPS: usize = 8;
const MOST_AXES: usize = 3;

/// An axis rivals the first if its eigenvalue is this share of the first's. Two equal clusters of
/// items with loadings l have separate maxima if their traits correlate less than l^2 / (2 - l^2),
/// that is, if the share exceeds 1 - l^2. This value covers loadings up to 0.87.
const RIVAL_SHARE: f64 = 0.25;

/// Up to this many answers in all, further starts cost little and chance makes several maxima.
pub const SMALL_SAMPLE: usize = 20_000;

/// For each cell, the sum of `part(person)` over every `stride`th person who chose it.
pub fn by_cell<const N: usize>(
    sample: &Sample,
    stride: usize,
    stop: &Stop,
    part: impl Fn(usize) -> [f64; N] + Sync,
) -> Result<Vec<[f64; N]>> {
    let add = |total: &mut [f64; N], part: &[f64; N]| add_scaled(total, 1.0, part);
    let work = |steps: Range<usize>| {
        let mut by_subpattern = vec![[0.0; N]; sample.cells.count()];
        for person in steps.map(|step| step * stride) {
            let part = part(person);
            sample
                .subpatterns
                .get(person)
                .iter()
                .for_each(|&subpattern| add(&mut by_subpattern[subpattern as usize], &part));
        }
        Ok(by_subpattern)
    };
    let merge = |total: &mut Vec<[f64; N]>, part: Vec<[f64; N]>| {
        add_scaled(total.as_flattened_mut(), 1.0, part.as_flattened());
    };
    let steps = 0..sample.persons().div_ceil(stride);
    let by_subpattern = parallel::reduce(stop, steps, sample.chunk(N), &work, &merge)?;
    let mut totals = vec![[0.0; N]; sample.categories.iter().sum()];
    for (subpattern, part) in by_subpattern.iter().enumerate() {
        sample.cells.get(subpattern).iter().for_each(|&cell| add(&mut totals[cell as usize], part));
    }
    Ok(totals)
}

/// Number `index` of a sequence that is spread like uniform draws, but is the same in every run:
/// the fractional part of index^2 sqrt(2).
pub fn pseudo_uniform(index: usize) -> f64 {
    ((index as f64).powi(2) * SQRT_2).fract()
}

/// The matrix n_ij (r_ij - l_i l_j) / sqrt(n_i n_j) with a diagonal of 0, where n counts the
/// persons who answered an item or a pair, r is their correlation and l a loading on the first
/// axis.
struct Residuals<'a> {
    sample: &'a Sample,
    stride: usize,
    /// The item and standardised value of each cell.
    standard: &'a [(usize, f64)],
    loadings: &'a [f64],
    /// 1 / sqrt(n_i), or 0 for an item without answers.
    scales: Vec<f64>,
}

impl Residuals<'_> {
    /// The products of `vector` with the matrix's two parts: that of r_ij, and that of l_i l_j.
    fn parts(&self, vector: &[f64], stop: &Stop) -> Result<[Vec<f64>; 2]> {
        let Residuals { sample, standard, loadings, .. } = *self;
        let of_cell = |cell: usize| {
            let (item, x) = standard[cell];
            [x, loadings[item]].map(|y| y * vector[item] * self.scales[item])
        };
        let add = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        let of_subpattern = |subpattern: usize| {
            sample
                .cells
                .get(subpattern)
                .iter()
                .map(|&cell| of_cell(cell as usize))
                .fold([0.0; 2], add)
        };
        let subpatterns: Vec<[f64; 2]> = (0..sample.cells.count()).map(of_subpattern).collect();
        let sums = by_cell(sample, self.stride, stop, |person| {
            let own = sample
                .subpatterns
                .get(person)
                .iter()
                .map(|&subpattern| subpatterns[subpattern as usize]);
            let [observed, implied] = own.fold([0.0; 2], add);
            [1.0, observed, implied].map(|y| y * sample.weight(person))
        })?;
        let mut parts = [vec![0.0; vector.len()], vec![0.0; vector.len()]];
        for (cell, [count, observed, implied]) in sums.into_iter().enumerate() {
            let ((item, x), own) = (standard[cell], of_cell(cell));
            parts[0][item] += self.scales[item] * x * (observed - count * own[0]);
            parts[1][item] += self.scales[item] * loadings[item] * (implied - count * own[1]);
        }
        Ok(parts)
    }

    /// Approximate eigenvalues and eigenvectors at right angles to the unit vector `first`, the
    /// largest first.
    fn leading(&self, first: Vec<f64>, stop: &Stop) -> Result<Vec<(f64, Vec<f64>)>> {
        let items = first.len();
        let (mut basis, mut images) = (vec![first], Vec::new());
        let mut next: Vec<f64> = (1..=items).map(|item| pseudo_uniform(item) - 0.5).collect();
        while images.len() < LANCZOS_STEPS {
            for known in &basis {
                let overlap = dot(known, &next);
                add_scaled(&mut next, -overlap, known);
            }
            let Some(unit) = normalised(next) else { break };
            let [mut image, implied] = self.parts(&unit, stop)?;
            add_scaled(&mut image, -1.0, &implied);
            next = image.clone();
            basis.push(unit);
            images.push(image);
        }
        let (basis, order) = (&basis[1..], images.len());
        let projected: Vec<f64> =
            basis.iter().flat_map(|unit| images.iter().map(|image| dot(unit, image))).collect();
        let found = (order > 0).then(|| linalg::eigen(&projected, order)).flatten();
        let Some((values, vectors)) = found else { return Ok(Vec::new()) };
        let expand = |weights: &[f64]| {
            let mut axis = vec![0.0; items];
            basis.iter().zip(weights).for_each(|(unit, &x)| add_scaled(&mut axis, x, unit));
            axis
        };
        Ok(values.into_iter().zip(vectors.chunks(order).map(expand)).rev().collect())
    }
}

fn normalised(vector: Vec<f64>) -> Option<Vec<f64>> {
    let length = dot(&vector, &vector).sqrt();
    (length > 1e-8).then(|| vector.iter().map(|x| x / length).collect())
}

/// Other loadings from which to start one trait, or none if no axis rivals that of `loadings`.
/// `standard` has the item and standardised value of each cell.
///
/// Clusters of items lie along two axes or, if they are about equally strong, between them. So each
/// rival is given with its two bisectors.
pub fn rivals(
    sample: &Sample,
    standard: &[(usize, f64)],
    loadings: &[f64],
    stop: &Stop,
) -> Result<Vec<Vec<f64>>> {
    let (items, answers) = (loadings.len(), sample.persons() * sample.answers_each());
    let small = answers <= SMALL_SAMPLE;
    let stride = if small { 1 } else { (answers / (ANSWERS * items)).max(1) };
    let mut counts = vec![0.0; items];
    let by_cell = by_cell(sample, stride, stop, |person| [sample.weight(person)])?;
    standard.iter().zip(by_cell).for_each(|(&(item, _), [count])| counts[item] += count);
    let total: f64 = counts.iter().sum();
    let first = loadings.iter().zip(&counts).map(|(l, count)| l * (count / total).sqrt());
    let Some(first) = normalised(first.collect()) else { return Ok(Vec::new()) };
    let scales = counts.iter().map(|&n| if n > 0.0 { n.sqrt().recip() } else { 0.0 }).collect();
    let residuals = Residuals { sample, stride, standard, loadings, scales };

    // Chance alone gives eigenvalues up to 2 sqrt(q) + q, where q is the answers of a person over
    // the answers to an item (Marchenko and Pastur, 1967).
    let q = (items * stride) as f64 / sample.persons() as f64;
    let chance = if small { 0.0 } else { 1.2 * (2.0 * q.sqrt() + q) };
    let least = chance.max(RIVAL_SHARE * dot(&first, &residuals.parts(&first, stop)?[1]));
    let leading = residuals.leading(first, stop)?;
    let strongest = linalg::largest_magnitude(loadings);
    let rescaled = |axis: Vec<f64>| {
        let factor = strongest / linalg::largest_magnitude(&axis).max(1e-300);
        axis.iter().map(|x| x * factor).collect::<Vec<f64>>()
    };
    let mut found = Vec::new();
    for (_, axis) in leading.into_iter().take(MOST_AXES).filter(|(value, _)| *value > least) {
        let axis = rescaled(axis.iter().zip(&residuals.scales).map(|(x, y)| x * y).collect());
        for sign in [1.0, -1.0] {
            found.push(rescaled(loadings.iter().zip(&axis).map(|(l, x)| l + sign * x).collect()));
        }
        found.push(axis);
    }
    Ok(found)
}
