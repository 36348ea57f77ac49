//! Bock's nominal model: log(P_k / P_0) = t_k + d_k, with a set of slopes for each k above 0.

use super::local::{packed, Local, Want};
use super::{partial_credit, softmax, Margin, SMALLEST};
use crate::lanes::Lanes;

#[inline(always)]
pub fn evaluate(own: &[f64], category: usize, want: Want, out: &mut Local) {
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
        _ => 0,
    };
    for i in 0..variables {
        for j in 0..=i {
            let (k, l) = (i % steps + 1, j % steps + 1);
            out.second[packed(i, j)] = shares[k] * (shares[l] - f64::from(k == l));
        }
    }
}

/// The partial credit start, which is the nominal model with equally spaced slopes.
pub fn start(margin: &Margin) -> Vec<f64> {
    let ordered = partial_credit::start(margin);
    let slopes = (1..ordered.len()).map(|k| k as f64 * ordered[0]);
    slopes.chain((1..ordered.len()).map(|k| ordered[1..=k].iter().sum())).collect()
}
