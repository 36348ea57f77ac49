//! Starting values for one trait, from each item's margin and its loading in a linear factor
//! analysis of the category numbers.

use super::Shard;
use crate::items::{Item, Margin};
use crate::model::Model;
use crate::parallel::Stop;
use crate::responses::Sample;
use crate::Result;

/// Loadings are estimated from about this many answers an item.
const ENOUGH: usize = 5_000;
const MOST_ROUNDS: usize = 60;
const SETTLED: f64 = 0.004;

/// The sum of `by_row` over the rows that hold each cell.
fn by_cell<const N: usize>(sample: &Sample, by_row: &[[f64; N]]) -> Vec<[f64; N]> {
    let mut totals = vec![[0.0; N]; sample.categories.iter().sum()];
    for (row, part) in by_row.iter().enumerate() {
        for &cell in sample.cells.get(row) {
            totals[cell as usize].iter_mut().zip(part).for_each(|(total, x)| *total += x);
        }
    }
    totals
}

fn margins(sample: &Sample) -> (Vec<Margin>, Vec<f64>) {
    let mut by_row = vec![[0.0]; sample.cells.count()];
    for person in 0..sample.persons() {
        sample
            .rows
            .get(person)
            .iter()
            .for_each(|&row| by_row[row as usize][0] += sample.weight(person));
    }
    // Half a person in every category keeps the shares positive.
    let half = (0.5 * sample.total_weight() / sample.persons() as f64).max(1e-300);
    let mut counts = by_cell(sample, &by_row).into_iter().map(|[count]| count + half);
    let margin = |&categories: &usize| {
        let own: Vec<f64> = counts.by_ref().take(categories).collect();
        let total: f64 = own.iter().sum();
        (Margin { shares: own.iter().map(|count| count / total).collect(), loading: 0.5 }, total)
    };
    sample.categories.iter().map(margin).unzip()
}

/// One round of least squares on the correlations between different items, each over the persons
/// who answered both: l_i = sum_j r_ij l_j / sum_j l_j^2. `standard` has the item and standardised
/// value of each cell. Returns the largest change.
fn update_loadings(
    sample: &Sample,
    stride: usize,
    standard: &[(usize, f64)],
    margins: &mut [Margin],
) -> f64 {
    let of_row = |row: usize| {
        let cells = sample.cells.get(row).iter().map(|&cell| standard[cell as usize]);
        cells.fold((0.0, 0.0), |(score, squares), (item, x)| {
            (score + margins[item].loading * x, squares + margins[item].loading.powi(2))
        })
    };
    let rows: Vec<(f64, f64)> = (0..sample.cells.count()).map(of_row).collect();
    let mut by_row = vec![[0.0; 3]; rows.len()];
    for person in (0..sample.persons()).step_by(stride) {
        let (own, weight) = (sample.rows.get(person), sample.weight(person));
        let (score, squares) = own
            .iter()
            .fold((0.0, 0.0), |(a, b), &row| (a + rows[row as usize].0, b + rows[row as usize].1));
        for &row in own {
            let totals = &mut by_row[row as usize];
            *totals =
                [totals[0] + weight, totals[1] + weight * score, totals[2] + weight * squares];
        }
    }
    let mut ratios = vec![(0.0, 0.0); margins.len()];
    for (&(item, x), [count, score, squares]) in standard.iter().zip(by_cell(sample, &by_row)) {
        let loading = margins[item].loading;
        ratios[item].0 += x * (score - count * loading * x);
        ratios[item].1 += squares - count * loading * loading;
    }
    margins.iter_mut().zip(ratios).fold(0.0, |largest, (margin, (above, below))| {
        let target = if below > 1e-9 { (above / below).clamp(-0.95, 0.95) } else { margin.loading };
        // The full step would swing between too large and too small for ever.
        let step = 0.5 * (target - margin.loading);
        margin.loading += step;
        step.abs().max(largest)
    })
}

/// The parameters of each item, oriented so that the loadings have a positive sum, and the weight
/// of its answers.
fn of_group(items: &[Item], sample: &Sample, stop: &Stop) -> Result<Vec<(Vec<f64>, f64)>> {
    let (mut margins, answers) = margins(sample);
    let mut standard = Vec::new();
    for (item, margin) in margins.iter().enumerate() {
        let (mean, sd) = (margin.mean(), margin.sd());
        standard.extend((0..margin.shares.len()).map(|k| (item, (k as f64 - mean) / sd)));
    }
    let stride = (sample.persons() * sample.answers_each() / (ENOUGH * items.len().max(1))).max(1);
    for _ in 0..MOST_ROUNDS {
        stop.check()?;
        if update_loadings(sample, stride, &standard, &mut margins) < SETTLED {
            break;
        }
    }
    let sign = margins.iter().map(|margin| margin.loading).sum::<f64>().signum();
    let start = |(item, margin): (&Item, Margin)| {
        // All slopes at 0 is a stationary point of the likelihood.
        let loading = sign * margin.loading.abs().max(0.05).copysign(margin.loading);
        item.start(&Margin { loading, ..margin })
    };
    Ok(items.iter().zip(margins).map(start).zip(answers).collect())
}

/// The parameters of the model's items as if it had one trait, end to end. An item that several
/// groups answer gets their mean, weighted by the answers that each gave.
pub fn values(model: &Model, shard: &Shard, stop: &Stop) -> Result<Vec<f64>> {
    shard.check(model)?;
    let mut totals: Vec<_> =
        model.items.iter().map(|item| (vec![0.0; item.parameter_count(1)], 0.0)).collect();
    for (members, sample) in model.groups.iter().zip(&shard.samples) {
        let items: Vec<Item> = members.iter().map(|&item| model.items[item]).collect();
        for (&item, (values, answers)) in members.iter().zip(of_group(&items, sample, stop)?) {
            crate::linalg::add_scaled(&mut totals[item].0, answers, &values);
            totals[item].1 += answers;
        }
    }
    Ok(totals
        .iter()
        .flat_map(|(values, answers)| values.iter().map(move |x| x / answers))
        .collect())
}
