//! What the approximation misses of a person's likelihood.
//!
//! Let F be the ratio of a site's tilted density to its normal marginal. The true likelihood is the
//! approximate one times E(prod F) under the normal. With F - 1 expanded in Hermite polynomials,
//! the terms of pairs of sites have a closed form (Opper, Paquet and Winther, 2013): that is the
//! correction. Importance sampling estimates the rest, and so its error.

use super::normal::Marginal;
use super::person::Person;
use crate::items::{Local, Want};
use crate::lanes::{vectorized, Lanes, Product, WIDTH};
use crate::linalg;
use rand::rngs::StdRng;
use rand::Rng;
use rand_distr::StandardNormal;
use std::array::from_fn;

/// The polynomials of degrees 3 to 6. The approximation matches the lower ones.
const DEGREES: usize = 4;

/// The normalised Hermite polynomials of those degrees.
#[inline(always)]
fn polynomials(x: Lanes) -> [Lanes; DEGREES] {
    let second = x * x - 1.0;
    let third = x * (second - 2.0);
    let fourth = x * third - second * 3.0;
    let fifth = x * fourth - third * 4.0;
    let sixth = x * fifth - fourth * 5.0;
    let norms = [6.0f64, 24.0, 120.0, 720.0].map(|factorial| factorial.sqrt().recip());
    [third * norms[0], fourth * norms[1], fifth * norms[2], sixth * norms[3]]
}

/// What is kept of one site.
struct Shape {
    marginal: Marginal,
    cavity: Marginal,
    /// The log of the integral of its likelihood over its cavity.
    log_integral: f64,
    /// The tilted means of the [`polynomials`].
    coefficients: [f64; DEGREES],
}

#[derive(Default)]
pub struct Expansion {
    shapes: Vec<Shape>,
    /// The plain approximation to the log likelihood.
    pub log_likelihood: f64,
    /// The sum of the terms of all pairs.
    pairs: f64,
}

impl Expansion {
    /// For a `person` at the fixed point.
    pub fn find(&mut self, person: &mut Person<'_>) {
        let mut likelihood = person.likelihood_without_sites();
        self.shapes.clear();
        self.pairs = 0.0;
        vectorized!(for at in 0..person.answers.sites.len() {
            likelihood.times(person.examine(at, Want::First));
            let Person { sites, ref answers, ref tilted, marginal, cavity, .. } = *person;
            let mut means = [Lanes::ZERO; DEGREES];
            for (&node, &share) in tilted.nodes.iter().zip(&tilted.shares) {
                means.iter_mut().zip(polynomials(node)).for_each(|(mean, h)| *mean += share * h);
            }
            let coefficients = means.map(Lanes::sum);
            for (earlier, shape) in answers.sites.iter().zip(&self.shapes) {
                let slopes = sites.slopes(earlier).iter();
                let covariance: f64 = slopes.map(|&(u, a)| a * person.normal.column(u)).sum();
                let r = covariance / (marginal.variance * shape.marginal.variance).sqrt();
                let products = coefficients.iter().zip(shape.coefficients).map(|(a, b)| a * b);
                self.pairs += r.powi(3) * products.rev().fold(0.0, |sum, x| sum * r + x);
            }
            let (integral, log_scale) =
                sites.integral(&answers.sites[at], answers, cavity, tilted.total);
            let log_integral = integral.ln() + log_scale;
            self.shapes.push(Shape { marginal, cavity, log_integral, coefficients });
        });
        self.log_likelihood = likelihood.ln();
    }

    /// The corrected likelihood over the plain one. A series that has diverged must not make it
    /// negative.
    fn ratio(&self) -> f64 {
        (1.0 + self.pairs).max(0.5)
    }

    /// To be added to the log likelihood.
    pub fn correction(&self) -> f64 {
        self.ratio().ln()
    }

    /// An estimate of the true log likelihood less the corrected one, from `blocks` of draws, and
    /// the variance of that estimate.
    ///
    /// The draws come from the approximation, widened for the sake of the tails, and are weighted
    /// by the exact likelihood. The terms of single sites, and the polynomial terms of pairs, have
    /// known means and serve as control variates: they lessen the noise, but cannot bias it.
    pub fn sampled_error(
        &self,
        person: &Person<'_>,
        blocks: usize,
        random: &mut StdRng,
    ) -> [f64; 2] {
        let factors = person.prior_mean.len();
        let covariance = |at: usize| person.normal.covariance(at / factors, at % factors);
        let mut root: Vec<f64> = (0..factors * factors).map(covariance).collect();
        if !linalg::cholesky(&mut root, factors) {
            return [0.0, 1.0];
        }
        let widening = 1.0 + 0.5 / (factors as f64).sqrt();
        let (mut traits, mut local) = (vec![Lanes::ZERO; factors], person.sites.test.workspace());
        let mut cells = linalg::Lists::default();
        for site in &person.answers.sites {
            cells.extend(person.sites.cells(site, &person.answers));
            cells.close();
        }
        let [mut total, mut squares] = [Lanes::ZERO; 2];
        vectorized!(for _ in 0..blocks {
            let mut length = Lanes::ZERO;
            (0..factors).for_each(|u| {
                traits[u] = Lanes::splat(person.prior_mean[u] + person.normal.mean(u))
            });
            for v in 0..factors {
                let z = Lanes(from_fn(|_| random.sample(StandardNormal)));
                length += z * z;
                (v..factors).for_each(|u| traits[u] += z * (widening * root[u * factors + v]));
            }
            let log_weight =
                length * (0.5 - 0.5 * widening * widening) + factors as f64 * widening.ln();
            let term = self.remainder(person, &cells, &traits, &mut local) * log_weight.exp();
            total += term;
            squares += term * term;
        });
        let count = (blocks * WIDTH) as f64;
        let mean = total.sum() / count;
        let variance = (squares.sum() / count - mean * mean) / (count - 1.0);
        [(mean + 1.0 + self.pairs) / self.ratio() - 1.0, variance / self.ratio().powi(2)]
    }

    /// The product of the sites' ratios F at eight `traits`, less its control variates. `cells` has
    /// the answers of each site.
    #[inline(always)]
    fn remainder(
        &self,
        person: &Person<'_>,
        cells: &linalg::Lists<usize>,
        traits: &[Lanes],
        local: &mut Local,
    ) -> Lanes {
        let (mut product, [mut singles, mut series, mut squares]) = (Lanes::ONE, [Lanes::ZERO; 3]);
        for (at, (site, shape)) in person.answers.sites.iter().zip(&self.shapes).enumerate() {
            let (mut likelihood, mut projection) = (Product::ONE, Lanes::splat(-site.offset));
            for &cell in cells.get(at) {
                person.sites.test.evaluate(cell, traits, Want::Probability, local);
                likelihood.times(local.probability);
            }
            person
                .sites
                .slopes(site)
                .iter()
                .for_each(|&(u, slope)| projection += traits[u] * slope);
            let Shape { marginal, cavity, log_integral, coefficients } = *shape;
            let x = (projection - marginal.mean) * marginal.variance.sqrt().recip();
            let gap = projection - cavity.mean;
            let exponent = (x * x - gap * gap * cavity.variance.recip()) * 0.5 - log_integral;
            let ratio = likelihood.mantissa
                * (exponent + likelihood.log_scale()).exp()
                * (marginal.variance / cavity.variance).sqrt();
            let mut own = Lanes::ZERO;
            polynomials(x).into_iter().zip(coefficients).for_each(|(h, c)| own += h * c);
            product *= ratio;
            singles += ratio - 1.0;
            series += own;
            squares += own * own;
        }
        product - 1.0 - singles - (series * series - squares) * 0.5
    }
}
