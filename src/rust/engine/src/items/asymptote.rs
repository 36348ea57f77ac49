//! The three- and four-parameter models: P(Y = 1) = c + (u - c) F(t + d), with the own
//! parameters d, the guessing value c and the ceiling u. The three-parameter model fixes u at 1.

use super::link::Link;
use super::local::{packed, Local, Want};
use super::{graded::Graded, Margin, ResponseModel, Shape, SMALLEST};
use crate::lanes::Lanes;

pub struct Asymptote(pub Link);

impl ResponseModel for Asymptote {
    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape { binary: true, step_slopes: false, asymptotes: true, log_concave: false }
    }

    fn link(&self) -> Link {
        self.0
    }

    fn admissible(&self, own: &[f64]) -> bool {
        (0.0..1.0).contains(&own[1]) && own[2] > 0.0 && own[2] <= 1.0
    }

    #[inline(always)]
    fn evaluate(&self, own: &[f64], category: usize, want: Want, out: &mut Local) {
        let link = self.0;
        let curve = link.at(out.projections[0] + own[0]);
        let (guess, ceiling) = (own[1], own[2]);
        let (low, high, sign) =
            if category == 1 { (guess, ceiling, 1.0) } else { (1.0 - guess, 1.0 - ceiling, -1.0) };
        out.probability = (curve.above * low + curve.below * high).at_least(SMALLEST);
        out.own = 0..3;
        if want == Want::Probability {
            return;
        }
        let inverse = Lanes::splat(sign) / out.probability;
        let density = curve.density * inverse;
        let rise = density * (ceiling - guess);
        // At an asymptote of exactly 0 or 1 these ratios grow without bound in the far tail, where
        // the posterior is nil. The cap keeps their squares finite.
        let to_guess = (curve.above * inverse).at_most(1e100).at_least(-1e100);
        let to_ceiling = (curve.below * inverse).at_most(1e100).at_least(-1e100);
        out.first[..4].copy_from_slice(&[rise, rise, to_guess, to_ceiling]);
        if want == Want::First {
            return;
        }
        out.second[..3].fill(rise * (curve.log_density_slope - rise));
        out.second[packed(2, 0)..packed(2, 2)].fill(-density - rise * to_guess);
        out.second[packed(2, 2)] = -to_guess * to_guess;
        out.second[packed(3, 0)..packed(3, 2)].fill(density - rise * to_ceiling);
        out.second[packed(3, 2)] = -to_guess * to_ceiling;
        out.second[packed(3, 3)] = -to_ceiling * to_ceiling;
    }

    fn steepness(&self, _: usize) -> f64 {
        Link::Logit.scale() / self.0.scale()
    }

    /// If a share p answers correctly and the guessing value is c, a share (p - c) / (1 - c) knows
    /// the answer. The slope and intercept start as those of a two-parameter item with that share.
    fn start(&self, margin: &Margin) -> Vec<f64> {
        let link = self.0;
        let right = margin.shares[1];
        let guess = (0.4 * right).min(0.15);
        let known = (right - guess) / (1.0 - guess);
        let loading = margin.loading * (right / known / (1.0 - guess)).sqrt();
        let mut values = Graded(link).start(&Margin { shares: vec![1.0 - known, known], loading });
        values.extend([guess, 1.0]);
        values
    }
}
