//! The distribution of a sum of item scores, by the recursion of Lord and Wingersky (1984).

use crate::error::require;
use crate::linalg::add_scaled;
use crate::parallel::Stop;
use crate::Result;

/// Each of `items` holds the probabilities of the scores 0, 1, ... at `points` traits, a score at
/// a time. Returns those of the sum in the same layout.
pub fn distribution(items: &[&[f64]], points: usize, stop: &Stop) -> Result<Vec<f64>> {
    let whole = |item: &&[f64]| !item.is_empty() && item.len() % points == 0;
    require(points > 0 && items.iter().all(whole), "Each item needs a probability at each trait.")?;
    let (mut total, mut product) = (vec![1.0; points], Vec::new());
    for item in items {
        stop.check()?;
        let mut next = vec![0.0; total.len() + item.len() - points];
        for (score, probabilities) in item.chunks(points).enumerate() {
            product.clear();
            product.extend(total.iter().zip(probabilities.iter().cycle()).map(|(a, b)| a * b));
            add_scaled(&mut next[score * points..], 1.0, &product);
        }
        total = next;
    }
    Ok(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_items_give_the_binomial_distribution() {
        let item = [0.5, 0.8, 0.5, 0.2];
        let found = distribution(&[&item, &item, &item], 2, &Stop::default()).unwrap();
        let want = [0.125, 0.512, 0.375, 0.384, 0.375, 0.096, 0.125, 0.008];
        assert!(found.len() == 8 && found.iter().zip(want).all(|(a, b)| (a - b).abs() < 1e-15));
    }
}
