//! The likelihood on nodes that are moved and scaled for each person.
//!
//! A *placement* is a centre m and a lower triangular scale A. A node x of weight w becomes
//! z = m + A x, of weight w |A| phi(z) / phi(x). Derivatives hold the placements fixed.

use super::placement::placement_size;
use super::sums::{ItemSums, Order, Stack, Sums};
use super::{moment_count, write_moments, Integral};
use crate::items::{Local, Test, Want};
use crate::lanes::{vectorized, Lanes, Product};
use crate::linalg::Sparse;
use crate::parallel::{self, Stop};
use crate::quadrature::Grid;
use crate::responses::Sample;
use crate::Result;
use std::ops::Range;

pub struct Adaptive<'a> {
    test: &'a Test,
    sample: &'a Sample,
    grid: &'a Grid,
    placements: &'a [f64],
    /// log(w / phi(x)), up to the constant that phi(z) cancels.
    log_weights: Vec<Lanes>,
}

/// One person's answers, nodes and posterior.
pub(super) struct Person {
    pub(super) cells: Vec<usize>,
    terms: Vec<Lanes>,
    posterior: Vec<Lanes>,
    /// The grid's axis for each factor, and its direction.
    axes: Vec<(usize, f64)>,
    products: Vec<Product>,
    log_scales: Vec<Lanes>,
    /// The first derivatives of each answer at each block end to end, and each answer's [`Local::own`].
    firsts: Vec<Lanes>,
    owns: Vec<Range<usize>>,
    turn: usize,
    local: Local,
}

impl Person {
    /// Finds the product of the answers' probabilities at each node.
    #[inline(always)]
    fn multiply(&mut self, test: &Test, want: Want) {
        self.products.fill(Product::ONE);
        self.firsts.clear();
        self.owns.clear();
        for &cell in &self.cells {
            let ((item, parameters, category), local) = (test.cell(cell), &mut self.local);
            for (terms, product) in
                self.terms.chunks_exact(test.terms.count()).zip(&mut self.products)
            {
                item.evaluate_inline(parameters, category, terms, want, local);
                product.times(local.probability);
                if want == Want::First {
                    for variable in 0..item.slope_sets() + local.own.len() {
                        self.firsts.push(local.first[variable]);
                    }
                }
            }
            if want == Want::First {
                self.owns.push(local.own.clone());
            }
        }
    }
}

/// Orders and directs the axes by a hash of the answers, so that equal rows get equal nodes.
fn shuffle(cells: &[usize], axes: &mut [(usize, f64)]) {
    let mix = |state: u64, x: usize| {
        (state.rotate_left(23) ^ x as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let mut state = cells.iter().fold(1, |state, &cell| mix(state, cell));
    for axis in 0..axes.len() {
        state = mix(state, axis);
        axes[axis] = (axis, if state >> 63 == 0 { 1.0 } else { -1.0 });
        axes.swap(axis, (state >> 32) as usize % (axis + 1));
    }
}

impl<'a> Adaptive<'a> {
    pub fn new(test: &'a Test, sample: &'a Sample, grid: &'a Grid, placements: &'a [f64]) -> Self {
        let log_weight = |block: usize| {
            let square = grid.block(block)[..test.terms.factors]
                .iter()
                .fold(Lanes::ZERO, |sum, &x| sum + x * x);
            (grid.weights[block].map(f64::ln) + square * 0.5).at_least(-1e300)
        };
        Adaptive {
            test,
            sample,
            grid,
            placements,
            log_weights: (0..grid.width()).map(log_weight).collect(),
        }
    }

    pub(super) fn person(&self) -> Person {
        let zeros = vec![Lanes::ZERO; self.grid.width()];
        Person {
            cells: Vec::new(),
            terms: zeros.repeat(self.test.terms.count()),
            posterior: zeros.clone(),
            products: vec![Product::ONE; zeros.len()],
            log_scales: zeros,
            firsts: Vec::new(),
            owns: Vec::new(),
            turn: 0,
            axes: (0..self.test.terms.factors).map(|axis| (axis, 1.0)).collect(),
            local: self.test.workspace(),
        }
    }

    /// Finds the nodes and posterior for the answers in `state`, and returns the log likelihood. The
    /// first derivatives are kept if `keep`.
    pub(super) fn integrate(&self, placement: &[f64], keep: bool, state: &mut Person) -> f64 {
        let factors = self.test.terms.factors;
        let (centre, scale) = placement.split_at(factors);
        if self.grid.shuffled {
            shuffle(&state.cells, &mut state.axes);
        }
        let volume: f64 = scale.iter().step_by(factors + 1).product();
        vectorized!({
            let mut top = Lanes::splat(f64::NEG_INFINITY);
            for (block, terms) in state.terms.chunks_mut(self.test.terms.count()).enumerate() {
                let mut log_weight = self.log_weights[block];
                for u in 0..factors {
                    terms[u] = Lanes::splat(centre[u]);
                    for (&(axis, sign), &a) in state.axes.iter().zip(&scale[u * factors..][..=u]) {
                        terms[u] += self.grid.block(block)[axis] * (sign * a);
                    }
                    log_weight += terms[u] * terms[u] * -0.5;
                }
                self.test.terms.complete(terms);
                state.log_scales[block] = log_weight;
            }
            if keep {
                state.multiply(self.test, Want::First);
            } else {
                state.multiply(self.test, Want::Probability);
            }
            for (log_scale, product) in state.log_scales.iter_mut().zip(&state.products) {
                *log_scale += product.log_scale();
                top = top.max(*log_scale);
            }
            let (top, mut total) = (top.largest(), Lanes::ZERO);
            for ((share, &log_scale), product) in
                state.posterior.iter_mut().zip(&state.log_scales).zip(&state.products)
            {
                // Negligible shares become 0, which spares later products from denormal numbers.
                let gap = log_scale - top;
                *share = (gap + 200.0).if_positive(product.mantissa * gap.exp(), Lanes::ZERO);
                total += *share;
            }
            let total = total.sum();
            for share in &mut state.posterior {
                *share = *share * total.recip();
            }
            top + (total * volume).ln()
        })
    }

    fn visit(&self, person: usize, order: Order, state: &mut Person) -> f64 {
        let size = placement_size(self.test.terms.factors);
        self.sample.answers(person, &mut state.cells);
        self.integrate(
            &self.placements[person * size..][..size],
            order.want() == Want::First,
            state,
        )
    }

    pub(super) fn write_moments(&self, state: &Person, out: &mut [f64]) {
        let count = self.test.terms.count();
        write_moments(
            &state.posterior,
            |block| &state.terms[block * count..],
            self.test.terms.factors,
            out,
        );
    }

    /// Adds a visited person's derivatives to `items`. Unless `scores` is empty, it gets the scores
    /// at each block of nodes, a parameter at a time.
    fn differentiate(
        &self,
        state: &mut Person,
        weight: f64,
        order: Order,
        items: &mut [ItemSums],
        scores: &mut [Lanes],
    ) {
        let (test, count) = (self.test, self.test.parameters.len());
        scores.fill(Lanes::ZERO);
        // The complete-data information only steers the search, so each person adds it at a few of
        // the blocks, in turn.
        let stride = self.grid.width().div_ceil(4);
        state.turn = (state.turn + 1) % stride;
        let mut firsts = state.firsts.iter();
        vectorized!(for (answer, &cell) in state.cells.iter().enumerate() {
            let (item, (kind, parameters, category)) = (test.item_of(cell), test.cell(cell));
            let (slopes, mut next) = (kind.slope_sets() * test.terms.count(), state.turn);
            for (block, terms) in state.terms.chunks_exact(test.terms.count()).enumerate() {
                if let Some(own) = state.owns.get(answer) {
                    let variables = &mut state.local.first[..kind.slope_sets() + own.len()];
                    for (first, kept) in variables.iter_mut().zip(&mut firsts) {
                        *first = *kept;
                    }
                    state.local.own = own.clone();
                } else {
                    kind.evaluate(parameters, category, terms, order.want(), &mut state.local);
                }
                let counts = state.posterior[block] * weight;
                let found = items[item].add(&kind, &mut state.local, terms, counts);
                if block == next {
                    items[item].add_outer(&state.local, slopes, found, counts * stride as f64);
                    next += stride;
                }
                for score in 0..if scores.is_empty() { 0 } else { found } {
                    let parameter = test.span(item).start + state.local.parameter(slopes, score);
                    scores[block * count + parameter] = state.local.scores[score];
                }
            }
        })
    }

    /// The posterior mean of one parameter's scores.
    fn mean_score(&self, state: &Person, scores: &[Lanes], parameter: usize) -> f64 {
        let own = scores[parameter..].iter().step_by(self.test.parameters.len());
        own.zip(&state.posterior)
            .fold(Lanes::ZERO, |sum, (&score, &share)| sum + score * share)
            .sum()
    }

    fn pass(&self, persons: Range<usize>, order: Order, stop: &Stop) -> Result<Sums> {
        let (mut sums, mut state) = (Sums::zero(self.test, order)?, self.person());
        let mut space = Vec::new();
        let mut items = ItemSums::for_test(self.test, order, &mut space);
        let count = if order == Order::Hessian { self.test.parameters.len() } else { 0 };
        let (mut scores, mut means) =
            (vec![Lanes::ZERO; count * self.grid.width()], vec![0.0; count]);
        let mut stack = Stack::new(count);
        for person in persons {
            stop.check()?;
            let weight = self.sample.weight(person);
            sums.log_likelihood += weight * self.visit(person, order, &mut state);
            if order > Order::Value {
                self.differentiate(&mut state, weight, order, &mut items, &mut scores);
            }
            if count > 0 {
                (0..count).for_each(|parameter| {
                    means[parameter] = self.mean_score(&state, &scores, parameter)
                });
                for (scores, &shares) in scores.chunks(count).zip(&state.posterior) {
                    stack.push(scores, &means, shares * weight, &mut sums.observed);
                }
            }
        }
        stack.flush(&mut sums.observed);
        if order > Order::Value {
            sums.absorb(self.test, &items, false);
        }
        Ok(sums)
    }
}

impl Integral for Adaptive<'_> {
    fn sums(&self, order: Order, stop: &Stop) -> Result<Sums> {
        let pass = |persons| self.pass(persons, order, stop);
        // Each piece clears and merges its own sums, so it must hold much more work than that.
        let least = 32 * self.test.items.len() / self.sample.answers_each();
        parallel::reduce(
            stop,
            0..self.sample.persons(),
            self.chunk().max(least),
            &pass,
            &Sums::merge,
        )
    }

    fn gradients(&self, persons: Range<usize>) -> Sparse {
        let (mut found, mut state) = (Sparse::default(), self.person());
        let mut space = Vec::new();
        let mut unused = ItemSums::for_test(self.test, Order::Gradient, &mut space);
        let mut scores = vec![Lanes::ZERO; self.test.parameters.len() * self.grid.width()];
        for person in persons {
            self.visit(person, Order::Gradient, &mut state);
            self.differentiate(&mut state, 1.0, Order::Gradient, &mut unused, &mut scores);
            for parameter in
                state.cells.iter().flat_map(|&cell| self.test.span(self.test.item_of(cell)))
            {
                found.push((parameter, self.mean_score(&state, &scores, parameter)));
            }
            found.close();
        }
        found
    }

    fn moments(&self, persons: Range<usize>, out: &mut [f64]) {
        let mut state = self.person();
        for (person, out) in persons.zip(out.chunks_mut(moment_count(self.test.terms.factors))) {
            out[0] = self.visit(person, Order::Value, &mut state);
            self.write_moments(&state, &mut out[1..]);
        }
    }

    fn chunk(&self) -> usize {
        parallel::chunk_for(self.sample.answers_each() * self.grid.width())
    }
}
