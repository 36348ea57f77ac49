//! Warm's (1989) weighted likelihood estimate: the root of l' + J / (2 I), where I is the test
//! information and J sums P' P'' / P over all categories of the answered items.

use crate::curves::along_trait;
use crate::items::{Local, Test};
use crate::lanes::{vectorized, Lanes, WIDTH};
use std::array::from_fn;

/// Linear interpolation over this width leaves an error of the order of its square.
const NARROW: f64 = 1e-4;

/// The estimating function and the test information at eight traits.
fn equation(test: &Test, cells: &[usize], theta: Lanes, local: &mut Local) -> (Lanes, Lanes) {
    let (mut derivative, mut information, mut skew) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
    vectorized!(for &chosen in cells {
        for cell in test.cells_beside(chosen) {
            let [probability, first, second] = along_trait(test, cell, &[theta], local);
            information += probability * first * first;
            skew += probability * first * (second + first * first);
            if cell == chosen {
                derivative += first;
            }
        }
    });
    (derivative + skew / (information * 2.0), information)
}

/// A root near `start` at which the function falls through 0, and its variance. Of several roots it
/// is the one where the function's integral is highest.
pub fn estimate(test: &Test, cells: &[usize], start: f64) -> [f64; 2] {
    let mut local = test.workspace();
    let (mut low, mut high) = (start - 2.0, start + 2.0);
    while !cells.is_empty() && high - low < 1e4 {
        let gap = (high - low) / (WIDTH - 1) as f64;
        let theta =
            Lanes(from_fn(|lane| if lane + 1 == WIDTH { high } else { low + gap * lane as f64 }));
        let (Lanes(value), Lanes(information)) = equation(test, cells, theta, &mut local);
        // The integral of the function up to the root within a gap, by the trapezoidal rule.
        let height = |lane: &usize| {
            let before: f64 = value[..=*lane].windows(2).map(|pair| pair[0] + pair[1]).sum();
            before + value[*lane].powi(2) / (value[*lane] - value[lane + 1])
        };
        let falls = (0..WIDTH - 1).filter(|&lane| value[lane] >= 0.0 && value[lane + 1] < 0.0);
        match falls.max_by(|a, b| height(a).total_cmp(&height(b))) {
            Some(lane) if gap < NARROW => {
                let share = value[lane] / (value[lane] - value[lane + 1]);
                let information =
                    information[lane] + share * (information[lane + 1] - information[lane]);
                return [theta.0[lane] + share * gap, information.recip()];
            }
            Some(lane) => (low, high) = (theta.0[lane], theta.0[lane + 1]),
            None => (low, high) = (low - 3.5 * gap, high + 3.5 * gap),
        }
    }
    [f64::NAN; 2]
}
