//! Tutz's sequential (continuation-ratio) model: P(Y > k | Y >= k) = F(t + d_k), with intercepts d
//! in any order. A person takes the steps in turn and stops at the first that they fail, so each
//! step that they reach acts as a two-parameter item.

use super::link::{normal_density, normal_quantile, Link};
use super::local::{packed, Local, Want};
use super::{graded::Graded, Margin, ResponseModel, Shape, SMALLEST};
use crate::lanes::Lanes;

pub struct Sequential(pub Link);

impl ResponseModel for Sequential {
    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape { binary: false, step_slopes: false, asymptotes: false, log_concave: true }
    }

    fn link(&self) -> Link {
        self.0
    }

    fn admissible(&self, _: &[f64]) -> bool {
        true
    }

    #[inline(always)]
    fn evaluate(&self, own: &[f64], category: usize, want: Want, out: &mut Local) {
        let reached = own.len().min(category + 1);
        let (mut probability, mut first, mut second) = (Lanes::ONE, Lanes::ZERO, Lanes::ZERO);
        for (step, &intercept) in own[..reached].iter().enumerate() {
            // F is symmetric, so a step is failed with probability F(-(t + d)).
            let sign = if step < category { 1.0 } else { -1.0 };
            let curve = self.0.at((out.projections[0] + intercept) * sign);
            probability *= curve.below;
            if want == Want::Probability {
                continue;
            }
            let hazard = curve.density / curve.below;
            let curvature = hazard * (curve.log_density_slope - hazard);
            out.first[step + 1] = hazard * sign;
            first += hazard * sign;
            second += curvature;
            if want == Want::Second {
                // The log probability is a sum over steps, so no two intercepts interact.
                let row = &mut out.second[packed(step + 1, 0)..packed(step + 2, 0)];
                row.fill(Lanes::ZERO);
                (row[0], row[step + 1]) = (curvature, curvature);
            }
        }
        out.probability = probability.at_least(SMALLEST);
        out.own = 0..reached;
        (out.first[0], out.second[0]) = (first, second);
    }

    /// The curvatures of the steps add up, and each grows with the square of the slope.
    fn steepness(&self, steps: usize) -> f64 {
        (steps as f64).sqrt() * Link::Logit.scale() / self.0.scale()
    }

    /// The graded model's slope. Each intercept gives its step's pass rate among those who reach
    /// it, whose mean trait is that of a normal distribution cut off below.
    fn start(&self, margin: &Margin) -> Vec<f64> {
        let slope = Graded(self.0).start(margin)[0];
        let stretch = (slope / self.0.scale()).hypot(1.0);
        let correlation = slope / self.0.scale() / stretch;
        let reaching = |step: usize| margin.shares[step..].iter().sum::<f64>();
        let intercepts = (0..margin.shares.len() - 1).map(|step| {
            let mean =
                correlation * normal_density(normal_quantile(reaching(step))) / reaching(step);
            self.0.quantile(reaching(step + 1) / reaching(step)) * stretch - slope * mean
        });
        std::iter::once(slope).chain(intercepts).collect()
    }
}
