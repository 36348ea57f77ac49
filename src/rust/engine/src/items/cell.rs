//! One category of one item: its projections, and the chain rule from them to the slopes.

use super::{packed, Item, Local, Want};
use crate::lanes::{vectorized, Lanes};

/// In the methods, `terms` holds all of the test's terms at eight nodes.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub item: Item,
    pub category: usize,
    /// The terms on which the item has slopes, in increasing order.
    pub terms: &'a [usize],
    /// For each set the slopes on those terms, and then the item's own parameters.
    pub parameters: &'a [f64],
}

impl<'a> Cell<'a> {
    #[inline(always)]
    pub fn slope_count(&self) -> usize {
        self.item.slope_sets() * self.terms.len()
    }

    /// The terms and slopes of one set.
    #[inline(always)]
    pub fn slopes(&self, set: usize) -> impl Iterator<Item = (usize, f64)> + 'a {
        let slopes = &self.parameters[set * self.terms.len()..];
        self.terms.iter().copied().zip(slopes.iter().copied())
    }

    /// The slope of one set on `term`, which is 0 if the item has none.
    #[inline(always)]
    pub fn slope(&self, set: usize, term: usize) -> f64 {
        self.slopes(set).find(|&(own, _)| own == term).map_or(0.0, |(_, slope)| slope)
    }

    /// Finds the probability and the derivatives that are wanted. The families are compiled here
    /// once: inlined into every caller they would make the build minutes longer.
    #[inline(never)]
    pub fn evaluate(&self, terms: &[Lanes], want: Want, out: &mut Local) {
        vectorized!(self.evaluate_inline(terms, want, out))
    }

    /// [`Cell::evaluate`] at a given `projection`, for an item with one set of slopes.
    #[inline(never)]
    pub fn evaluate_at(&self, projection: Lanes, want: Want, out: &mut Local) {
        out.projections[0] = projection;
        let own = &self.parameters[self.slope_count()..];
        vectorized!(self.item.evaluate(own, self.category, want, out))
    }

    /// [`Cell::evaluate`] for the loops that call it for every answer, inside [`vectorized!`].
    #[inline(always)]
    pub fn evaluate_inline(&self, terms: &[Lanes], want: Want, out: &mut Local) {
        for set in 0..self.item.slope_sets() {
            // The sum starts at -0 because -0 + x is always x, so the compiler drops that addition.
            let mut projection = -Lanes::ZERO;
            for (term, slope) in self.slopes(set) {
                projection += terms[term] * slope;
            }
            out.projections[set] = projection;
        }
        self.item.evaluate(&self.parameters[self.slope_count()..], self.category, want, out);
    }

    /// Fills [`Local::gradient`] after an evaluation, and returns how many elements it has.
    #[inline(always)]
    pub fn expand(&self, terms: &[Lanes], local: &mut Local) -> usize {
        let (sets, mut count) = (self.item.slope_sets(), 0);
        for set in 0..sets {
            for &term in self.terms {
                local.gradient[count] = local.first[set] * terms[term];
                count += 1;
            }
        }
        for own in 0..local.own.len() {
            local.gradient[count + own] = local.first[sets + own];
        }
        count + local.own.len()
    }

    /// The second derivative in the parameters of the gradient's elements `i` and `j`, `j <= i`.
    #[inline(always)]
    pub fn second(&self, terms: &[Lanes], local: &Local, i: usize, j: usize) -> Lanes {
        let ((u, du), (v, dv)) = (self.variable(terms, i), self.variable(terms, j));
        local.second[packed(u, v)] * du * dv
    }

    /// The variable through which an element's parameter acts, and that variable's derivative in
    /// it.
    #[inline(always)]
    fn variable(&self, terms: &[Lanes], element: usize) -> (usize, Lanes) {
        let (sets, each) = (self.item.slope_sets(), self.terms.len());
        if element >= sets * each {
            (element - sets * each + sets, Lanes::ONE)
        } else if sets == 1 {
            (0, terms[self.terms[element]])
        } else {
            (element / each, terms[self.terms[element % each]])
        }
    }
}
