//! The likelihood on nodes that are moved and scaled for each person.
//!
//! A *placement* is a centre m and a lower triangular scale A. A node x of weight w becomes
//! z = m + A x, of weight w |A| phi(z) / phi(x). Derivatives hold the placements fixed.

use super::sums::{ItemSums, Order, Stack, Sums};
use super::{moment_count, write_moments, Integral};
use crate::items::{packed, Local, Test, Want};
use crate::lanes::{vectorized, Lanes, Product};
use crate::linalg::{self, Sparse};
use crate::parallel::{self, Stop};
use crate::quadrature::{Centre, Grid};
use crate::responses::Sample;
use crate::scoring::{modes, pieces::Pieces};
use crate::Result;

use std::ops::Range;

/// The mean-variance iteration stops at this change, or after this many rounds.
const SETTLED: f64 = 1e-8;
const MOST_ROUNDS: usize = 100;

pub struct Adaptive<'a> {
    test: &'a Test,
    sample: &'a Sample,
    grid: &'a Grid,
    placements: &'a [f64],
    /// log(w / phi(x)), up to the constant that phi(z) cancels.
    log_weights: Vec<Lanes>,
}

/// One person's answers, nodes and posterior.
struct Person {
    cells: Vec<usize>,
    terms: Vec<Lanes>,
    posterior: Vec<Lanes>,
    /// The grid's axis for each factor, and its direction.
    axes: Vec<(usize, f64)>,
    products: Vec<Product>,
    log_scales: Vec<Lanes>,
    turn: usize,
    local: Local,
}

const fn placement_size(factors: usize) -> usize {
    factors + factors * factors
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

/// Turns a mean and packed covariance into a placement. Leaves it as it is if the covariance is
/// not positive definite.
fn place(moments: &[f64], factors: usize, scratch: &mut [f64], placement: &mut [f64]) -> f64 {
    let (mean, covariance) = moments.split_at(factors);
    scratch[..factors].copy_from_slice(mean);
    for (at, out) in scratch[factors..].iter_mut().enumerate() {
        let (u, v) = (at / factors, at % factors);
        *out = covariance[packed(u.max(v), u.min(v))];
    }
    if !linalg::cholesky(&mut scratch[factors..], factors) {
        return 0.0;
    }
    let change = scratch.iter().zip(&*placement).fold(0.0, |top, (a, b)| (a - b).abs().max(top));
    placement.copy_from_slice(scratch);
    change
}

/// Moves every person's placement, or makes them if `placements` is empty.
pub fn adapt(
    test: &Test,
    sample: &Sample,
    grid: &Grid,
    centre: Centre,
    placements: &mut Vec<f64>,
    stop: &Stop,
) -> Result<()> {
    let factors = test.terms.factors;
    let size = placement_size(factors);
    // The mean-variance iteration starts from the mode: from the prior, a narrow posterior can fall
    // between the nodes and collapse onto one of them.
    let by_mode = centre == Centre::Mode || placements.is_empty();
    if placements.is_empty() {
        *placements =
            [vec![0.0; factors], linalg::identity(factors)].concat().repeat(sample.persons());
    }
    let rule = Adaptive::new(test, sample, grid, &[]);
    let pieces = by_mode.then(|| Pieces::new(test, sample)).flatten();
    parallel::fill(stop, placements, size, rule.chunk().min(256), |persons, placements| {
        let mut search = modes::Search::new(test, true);
        let mut state = rule.person();
        let (mut moments, mut scratch) = (vec![0.0; moment_count(factors) - 1], vec![0.0; size]);
        for (person, placement) in persons.zip(placements.chunks_mut(size)) {
            sample.answers(person, &mut state.cells);
            if by_mode {
                match pieces
                    .as_ref()
                    .and_then(|pieces| pieces.mode(sample.rows.get(person), placement[0]))
                {
                    Some(found) => moments.copy_from_slice(&found),
                    None => search.run(&state.cells, &placement[..factors], 0.0, &mut moments),
                }
                place(&moments, factors, &mut scratch, placement);
            }
            for _ in 0..if centre == Centre::Mean { MOST_ROUNDS } else { 0 } {
                rule.integrate(placement, &mut state);
                rule.write_moments(&state, &mut moments);
                if place(&moments, factors, &mut scratch, placement) < SETTLED {
                    break;
                }
            }
        }
    })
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

    fn person(&self) -> Person {
        let zeros = vec![Lanes::ZERO; self.grid.width()];
        Person {
            cells: Vec::new(),
            terms: zeros.repeat(self.test.terms.count()),
            posterior: zeros.clone(),
            products: vec![Product::ONE; zeros.len()],
            log_scales: zeros,
            turn: 0,
            axes: (0..self.test.terms.factors).map(|axis| (axis, 1.0)).collect(),
            local: self.test.workspace(),
        }
    }

    /// Finds the nodes and posterior for the answers in `state`, and returns the log likelihood.
    fn integrate(&self, placement: &[f64], state: &mut Person) -> f64 {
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
            state.products.fill(Product::ONE);
            for &cell in &state.cells {
                let (item, parameters, category) = self.test.cell(cell);
                for (terms, product) in
                    state.terms.chunks_exact(self.test.terms.count()).zip(&mut state.products)
                {
                    item.evaluate(parameters, category, terms, Want::Probability, &mut state.local);
                    product.times(state.local.probability);
                }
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

    fn visit(&self, person: usize, state: &mut Person) -> f64 {
        let size = placement_size(self.test.terms.factors);
        self.sample.answers(person, &mut state.cells);
        self.integrate(&self.placements[person * size..][..size], state)
    }

    fn write_moments(&self, state: &Person, out: &mut [f64]) {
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
        vectorized!(for &cell in &state.cells {
            let (item, (kind, parameters, category)) = (test.item_of(cell), test.cell(cell));
            let (slopes, mut next) = (kind.slope_sets() * test.terms.count(), state.turn);
            for (block, terms) in state.terms.chunks_exact(test.terms.count()).enumerate() {
                kind.evaluate(parameters, category, terms, order.want(), &mut state.local);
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
        let mut items = ItemSums::for_test(self.test, order);
        let count = if order == Order::Hessian { self.test.parameters.len() } else { 0 };
        let (mut scores, mut means) =
            (vec![Lanes::ZERO; count * self.grid.width()], vec![0.0; count]);
        let mut stack = Stack::new(count);
        for person in persons {
            stop.check()?;
            let weight = self.sample.weight(person);
            sums.log_likelihood += weight * self.visit(person, &mut state);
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
        let mut unused = ItemSums::for_test(self.test, Order::Gradient);
        let mut scores = vec![Lanes::ZERO; self.test.parameters.len() * self.grid.width()];
        for person in persons {
            self.visit(person, &mut state);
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
            out[0] = self.visit(person, &mut state);
            self.write_moments(&state, &mut out[1..]);
        }
    }

    fn chunk(&self) -> usize {
        parallel::chunk_for(self.sample.answers_each() * self.grid.width())
    }
}
