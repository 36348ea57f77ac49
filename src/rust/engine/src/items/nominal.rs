//! Bock's nominal model: log(P_k / P_0) = t_k + d_k, with a set of slopes for each k above 0.

use super::link::Link;
use super::local::{packed, Local, Want};
use super::{partial_credit::PartialCredit, softmax, Margin, ResponseModel, Shape, SMALLEST};
use crate::lanes::Lanes;

pub struct Nominal;

impl ResponseModel for Nominal {
    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape { binary: false, step_slopes: true, asymptotes: false, log_concave: true }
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
        let shares = &mut out.spare[..steps + 1];
        shares[0] = Lanes::ZERO;
        for k in 0..steps {
            shares[k + 1] = out.projections[k] + own[k];
        }
        softmax(shares);
        out.probability = shares[category].at_least(SMALLEST);
        out.own = 0..steps;
        if want == Want::Probability {
            return;
        }
        for k in 0..steps {
            let score = -shares[k + 1] + f64::from(category == k + 1);
            out.first[k] = score;
            out.first[steps + k] = score;
        }
        let variables = match want {
            Want::Trait => steps,
            Want::Second => 2 * steps,
            Want::Probability | Want::First => 0,
        };
        for i in 0..variables {
            for j in 0..=i {
                let (k, l) = (i % steps + 1, j % steps + 1);
                out.second[packed(i, j)] = shares[k] * (shares[l] - f64::from(k == l));
            }
        }
    }

    /// Two categories may have slopes of opposite signs.
    fn steepness(&self, _: usize) -> f64 {
        2.0
    }

    /// The partial credit start, which is the nominal model with equally spaced slopes.
    fn start(&self, margin: &Margin) -> Vec<f64> {
        let ordered = PartialCredit.start(margin);
        let slopes = (1..ordered.len()).map(|k| k as f64 * ordered[0]);
        slopes.chain((1..ordered.len()).map(|k| ordered[1..=k].iter().sum())).collect()
    }
}
