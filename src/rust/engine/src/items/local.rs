//! One category's probability and derivatives at eight nodes: what a family computes.
//!
//! A family sees the trait only through its *projections*, slopes . terms, one for each set of
//! slopes. Its *variables* are those projections and then the item's own parameters (intercepts,
//! asymptotes) on which the category depends. The chain rule to the slopes is applied here.

use super::Item;
use crate::lanes::Lanes;

/// Which derivatives of the log probability are wanted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Want {
    Probability,
    /// First and second derivatives in the projections.
    Trait,
    /// First derivatives in all variables.
    First,
    /// First and second derivatives in all variables.
    Second,
}

/// The position of element `(i, j)`, `j <= i`, in a triangle packed by rows.
#[inline(always)]
pub const fn packed(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

/// Working space for one evaluation, sized once for the largest item.
#[derive(Debug, Clone)]
pub struct Local {
    pub probability: Lanes,
    pub projections: Vec<Lanes>,
    /// The item's own parameters that are variables.
    pub own: std::ops::Range<usize>,
    pub first: Vec<Lanes>,
    /// A packed triangle.
    pub second: Vec<Lanes>,
    /// One value a category, for the family's use.
    pub spare: Vec<Lanes>,
    /// First derivatives in the parameters on which the category depends: slopes, then `own`.
    pub scores: Vec<Lanes>,
}

impl Local {
    pub fn new(items: &[Item], terms: usize) -> Local {
        let most = |size: &dyn Fn(&Item) -> usize| items.iter().map(size).max().unwrap_or(0);
        let variables = most(&|item| item.slope_sets() + item.own_count());
        let zeros = |count| vec![Lanes::ZERO; count];
        Local {
            probability: Lanes::ZERO,
            projections: zeros(most(&Item::slope_sets)),
            own: 0..0,
            first: zeros(variables),
            second: zeros(packed(variables, 0)),
            spare: zeros(2 * most(&|item| item.categories)),
            scores: zeros(most(&|item| item.parameter_count(terms))),
        }
    }

    /// Fills `scores` from `first` and returns how many there are.
    #[inline(always)]
    pub fn expand(&mut self, sets: usize, terms: &[Lanes]) -> usize {
        let mut count = 0;
        for set in 0..sets {
            for &term in terms {
                self.scores[count] = self.first[set] * term;
                count += 1;
            }
        }
        for own in 0..self.own.len() {
            self.scores[count + own] = self.first[sets + own];
        }
        count + self.own.len()
    }

    /// The item's parameter that score number `score` belongs to, after `slopes` slopes.
    #[inline(always)]
    pub fn parameter(&self, slopes: usize, score: usize) -> usize {
        if score < slopes {
            score
        } else {
            score + self.own.start
        }
    }

    /// The second derivative in the parameters of scores `i` and `j`, `j <= i`.
    #[inline(always)]
    pub fn second_in(&self, sets: usize, terms: &[Lanes], i: usize, j: usize) -> Lanes {
        let (u, du) = variable_of(sets, terms, i);
        let (v, dv) = variable_of(sets, terms, j);
        self.second[packed(u, v)] * du * dv
    }
}

/// The variable through which a score's parameter acts, and that variable's derivative in it.
#[inline(always)]
fn variable_of(sets: usize, terms: &[Lanes], score: usize) -> (usize, Lanes) {
    let slopes = sets * terms.len();
    if score >= slopes {
        (score - slopes + sets, Lanes::ONE)
    } else if sets == 1 {
        (0, terms[score])
    } else {
        (score / terms.len(), terms[score % terms.len()])
    }
}
