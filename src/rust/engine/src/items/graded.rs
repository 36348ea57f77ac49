//! Samejima's graded model: P(Y > k) = F(t + d_k), with decreasing intercepts d.
//! With two categories it is the two-parameter model.

use super::link::{normal_density, normal_quantile, Link};
use super::local::{packed, Local, Want};
use super::{Margin, ResponseModel, Shape, SMALLEST};
use crate::lanes::Lanes;

pub struct Graded(pub Link);

impl ResponseModel for Graded {
    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape { binary: false, step_slopes: false, asymptotes: false, log_concave: true }
    }

    fn link(&self) -> Link {
        self.0
    }

    fn admissible(&self, own: &[f64]) -> bool {
        own.windows(2).all(|pair| pair[0] > pair[1])
    }

    #[inline(always)]
    fn evaluate(&self, own: &[f64], category: usize, want: Want, out: &mut Local) {
        let link = self.0;
        // Written without a branch on a binary answer, which the processor could not foresee.
        if category.wrapping_sub(1) >= own.len() - 1 {
            // An end category. F is symmetric, so the lowest is F(-(t + d_1)).
            let (step, sign) = (category.saturating_sub(1), [-1.0, 1.0][category.min(1)]);
            let curve = link.at((out.projections[0] + own[step]) * sign);
            out.probability = curve.below;
            out.own = step..step + 1;
            if want == Want::Probability {
                return;
            }
            let hazard =
                if link == Link::Logit { curve.above } else { curve.density / curve.below };
            out.first[0] = hazard * sign;
            out.first[1] = hazard * sign;
            if want != Want::First {
                out.second[..3].fill(hazard * (curve.log_density_slope - hazard));
            }
            return;
        }
        let eta = out.projections[0] + own[category];
        let (reach, pass) = (link.at(out.projections[0] + own[category - 1]), link.at(eta));
        // The difference is taken in the tail where both terms are small.
        let between = eta.if_positive(pass.above - reach.above, reach.below - pass.below);
        out.probability = between.at_least(SMALLEST);
        out.own = category - 1..category + 1;
        if want == Want::Probability {
            return;
        }
        let inverse = between.if_positive(Lanes::ONE / out.probability, Lanes::ZERO);
        let (low, high) = (reach.density * inverse, -pass.density * inverse);
        out.first[0] = low + high;
        out.first[1] = low;
        out.first[2] = high;
        if want != Want::First {
            let (lows, both, highs) = (
                low * (reach.log_density_slope - low),
                -low * high,
                high * (pass.log_density_slope - high),
            );
            out.second[packed(0, 0)] = lows + both + both + highs;
            out.second[packed(1, 0)] = lows + both;
            out.second[packed(1, 1)] = lows;
            out.second[packed(2, 0)] = both + highs;
            out.second[packed(2, 1)] = both;
            out.second[packed(2, 2)] = highs;
        }
    }

    fn steepness(&self, _: usize) -> f64 {
        Link::Logit.scale() / self.0.scale()
    }

    /// The slope and intercepts of the normal ogive with this margin and polyserial correlation.
    fn start(&self, margin: &Margin) -> Vec<f64> {
        let link = self.0;
        let above: Vec<f64> =
            (1..margin.shares.len()).map(|k| margin.shares[k..].iter().sum()).collect();
        let densities: f64 = above.iter().map(|&p| normal_density(normal_quantile(p))).sum();
        let rho = (margin.loading * margin.sd() / densities).clamp(-0.92, 0.92);
        let stretch = (1.0 - rho * rho).sqrt().recip();
        let intercepts = above.iter().map(|&p| link.quantile(p) * stretch);
        std::iter::once(link.scale() * rho * stretch).chain(intercepts).collect()
    }
}
