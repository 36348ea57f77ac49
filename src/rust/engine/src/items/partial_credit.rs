//! Muraki's generalised partial credit model: log(P_k / P_(k-1)) = t + d_k.

use super::link::Link;
use super::local::{packed, Local, Want};
use super::{softmax, Margin, ResponseModel, Shape, SMALLEST};
use crate::lanes::Lanes;

pub struct PartialCredit;

impl ResponseModel for PartialCredit {
    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape { binary: false, step_slopes: false, asymptotes: false, log_concave: true }
    }

    fn link(&self) -> Link {
        Link::Logit
    }

    fn admissible(&self, _: &[f64]) -> bool {
        true
    }

    #[inline(always)]
    fn evaluate(&self, own: &[f64], category: usize, want: Want, out: &mut Local) {
        let steps = own.len();
        let (shares, beyond) = out.spare.split_at_mut(steps + 1);
        shares[0] = Lanes::ZERO;
        for k in 0..steps {
            shares[k + 1] = shares[k] + out.projections[0] + own[k];
        }
        softmax(shares);
        out.probability = shares[category].at_least(SMALLEST);
        out.own = 0..steps;
        if want == Want::Probability {
            return;
        }
        // The score of d_k is [Y > k] - P(Y > k). Each side is summed in its own tail.
        let mut above = Lanes::ZERO;
        for k in (0..steps).rev() {
            above += shares[k + 1];
            beyond[k] = above;
        }
        let (mut below, mut total) = (Lanes::ZERO, Lanes::ZERO);
        for k in 0..steps {
            below += shares[k];
            shares[k] = below;
            out.first[k + 1] = if category > k { below } else { -beyond[k] };
            total += out.first[k + 1];
        }
        out.first[0] = total;
        if want == Want::First {
            return;
        }
        // For j <= k, cov([Y > j], [Y > k]) = P(Y <= j) P(Y > k); the projection is in every step.
        let (mut earlier, mut variance) = (Lanes::ZERO, Lanes::ZERO);
        for k in 0..steps {
            variance += beyond[k] * (earlier + earlier + shares[k]);
            earlier += shares[k];
        }
        out.second[0] = -variance;
        if want == Want::Trait {
            return;
        }
        for k in 0..steps {
            let mut row = Lanes::ZERO;
            for j in 0..steps {
                let covariance = shares[j.min(k)] * beyond[j.max(k)];
                row += covariance;
                if j <= k {
                    out.second[packed(k + 1, j + 1)] = -covariance;
                }
            }
            out.second[packed(k + 1, 0)] = -row;
        }
    }

    /// The log odds of the highest category against the lowest take the slope once for each step.
    fn steepness(&self, steps: usize) -> f64 {
        steps as f64
    }

    /// Starting values from discriminant analysis: if the trait is normal with the same variance
    /// within each category, the log odds of adjacent categories are linear in it.
    fn start(&self, margin: &Margin) -> Vec<f64> {
        let loading = margin.loading.clamp(-0.88, 0.88);
        let (mean, sd) = (margin.mean(), margin.sd());
        let slope = loading / (sd * (1.0 - loading * loading));
        let intercepts = margin.shares.windows(2).enumerate().map(|(k, pair)| {
            (pair[1] / pair[0]).ln() - slope * loading * (k as f64 + 0.5 - mean) / sd
        });
        std::iter::once(slope).chain(intercepts).collect()
    }
}
