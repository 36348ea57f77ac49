//! The spacing of an even grid for one standard normal trait.
//!
//! The trapezoidal rule with spacing h errs by about exp(-2 pi^2 / (h^2 I)) for a posterior of
//! precision I, and by about exp(-2 pi^2 / (h a)) for a logistic curve of slope a. So the spacing
//! is a multiple of the posterior's standard deviation or of 1 / a, whichever is smaller.

/// What a grid is for, which decides how much error it may have.
#[derive(Debug, Clone, Copy)]
pub enum Purpose {
    /// The search for estimates. It measures the error from narrow posteriors itself, by comparing
    /// rules. Slopes that would need a spacing below 0.1 are reported as infinite anyway.
    Search,
    /// The check of how far a finer rule would move the estimates.
    Check,
    /// Posterior means and standard deviations to about 1e-6, on at most 20,000 nodes that reach to
    /// `radius`. The steepest item is counted in the information.
    Scores { radius: f64 },
}

/// The widest spacing that serves the `purpose`, if answers carry at most this `information` and no
/// curve is steeper than a logistic one with this `slope`.
pub fn widest(purpose: Purpose, information: f64, slope: f64) -> f64 {
    const ANY: f64 = f64::INFINITY;
    let (deviations, logits, least, most) = match purpose {
        Purpose::Search => (ANY, 1.8, 0.1, ANY),
        Purpose::Check => (1.5, 2.0, 0.02, 0.45),
        Purpose::Scores { radius } => (0.75, ANY, radius / 1e4, ANY),
    };
    (deviations / (1.0 + information).sqrt()).min(logits / slope).max(least).min(most)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quadrature::Rule;

    #[test]
    fn the_spacing_for_scores_gives_the_mean_of_a_narrow_normal_posterior() {
        for information in [1.0, 30.0, 900.0] {
            let spacing = widest(Purpose::Scores { radius: 8.0 }, information, 0.0);
            let nodes = Rule::Lattice { spacing, radius: 8.0 }.nodes(1).unwrap();
            let (mut total, mut sum) = (0.0, 0.0);
            for (z, weight) in nodes.points.iter().zip(&nodes.weights) {
                let share = weight * (-0.5 * information * (z - 0.37).powi(2)).exp();
                (total, sum) = (total + share, sum + share * z);
            }
            assert!((sum / total - 0.37 * information / (1.0 + information)).abs() < 1e-9);
        }
    }
}
