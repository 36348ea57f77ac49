//! Item families, one file each, and the test that they make up.
//!
//! An item's parameters are its slopes (for each set, one for each of its terms), one intercept for each
//! category after the first, and any asymptotes. In every family a difficulty is minus an
//! intercept over its slope.

mod asymptote;
mod cell;
mod graded;
pub mod link;
mod local;
mod nominal;
mod partial_credit;
mod test;

pub use cell::Cell;
pub use link::Link;
pub use local::{packed, Local, Want};
pub use test::{Terms, Test};

use crate::error::require;
use crate::lanes::Lanes;
use crate::{Error, Result};

/// The floor of every probability, so that products and logarithms stay finite.
pub const SMALLEST: f64 = 1e-290;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    Graded(Link),
    Asymptote(Link),
    PartialCredit,
    Nominal,
}

impl Family {
    pub fn named(family: &str, link: &str) -> Result<Family> {
        Ok(match (family, link) {
            ("graded", "logit") => Family::Graded(Link::Logit),
            ("graded", "probit") => Family::Graded(Link::Probit),
            ("asymptote", "logit") => Family::Asymptote(Link::Logit),
            ("asymptote", "probit") => Family::Asymptote(Link::Probit),
            ("partial_credit", "logit") => Family::PartialCredit,
            ("nominal", "logit") => Family::Nominal,
            _ => {
                return Err(Error::Invalid(format!("There is no {family} item with link {link}.")))
            }
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Item {
    pub family: Family,
    pub categories: usize,
}

impl Item {
    pub fn new(family: Family, categories: usize) -> Result<Item> {
        let most = if matches!(family, Family::Asymptote(_)) { 2 } else { u8::MAX.into() };
        require((2..=most).contains(&categories), "An item has too few or too many categories.")?;
        Ok(Item { family, categories })
    }

    #[inline(always)]
    pub fn slope_sets(&self) -> usize {
        match self.family {
            Family::Nominal => self.categories - 1,
            _ => 1,
        }
    }

    /// The set of slopes that stands beside intercept `step`.
    pub fn slope_set_of(&self, step: usize) -> usize {
        step.min(self.slope_sets() - 1)
    }

    pub fn own_count(&self) -> usize {
        match self.family {
            Family::Asymptote(_) => 3,
            _ => self.categories - 1,
        }
    }

    pub fn parameter_count(&self, terms: usize) -> usize {
        self.slope_sets() * terms + self.own_count()
    }

    pub fn admissible(&self, parameters: &[f64]) -> bool {
        let own = &parameters[parameters.len() - self.own_count()..];
        parameters.iter().all(|x| x.is_finite())
            && match self.family {
                Family::Graded(_) => graded::admissible(own),
                Family::Asymptote(_) => asymptote::admissible(own),
                Family::PartialCredit | Family::Nominal => true,
            }
    }

    /// Evaluates `category` at the projections in `out`, for the item's `own` parameters.
    #[inline(always)]
    fn evaluate(&self, own: &[f64], category: usize, want: Want, out: &mut Local) {
        match self.family {
            Family::Graded(link) => graded::evaluate(link, own, category, want, out),
            Family::Asymptote(link) => asymptote::evaluate(link, own, category, want, out),
            Family::PartialCredit => partial_credit::evaluate(own, category, want, out),
            Family::Nominal => nominal::evaluate(own, category, want, out),
        }
    }

    /// See [`Test::steepness`].
    fn steepness(&self, parameters: &[f64]) -> f64 {
        let slope = crate::linalg::largest_magnitude(&parameters[..self.slope_sets()]);
        match self.family {
            Family::Graded(link) | Family::Asymptote(link) => {
                slope * Link::Logit.scale() / link.scale()
            }
            Family::PartialCredit => slope * (self.categories - 1) as f64,
            Family::Nominal => slope * 2.0,
        }
    }

    /// Starting values for one trait.
    pub fn start(&self, margin: &Margin) -> Vec<f64> {
        match self.family {
            Family::Graded(link) => graded::start(link, margin),
            Family::Asymptote(link) => asymptote::start(link, margin),
            Family::PartialCredit => partial_credit::start(margin),
            Family::Nominal => nominal::start(margin),
        }
    }
}

/// Where parameters start when items with these `counts` of them stand end to end, and where they end.
pub fn parameter_starts(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = counts.scan(0, |total, count| {
        *total += count;
        Some(*total)
    });
    std::iter::once(0).chain(ends).collect()
}

/// What starting values are made from.
pub struct Margin {
    /// The share of each category, all positive.
    pub shares: Vec<f64>,
    /// The correlation of the category's number with the trait.
    pub loading: f64,
}

impl Margin {
    pub fn mean(&self) -> f64 {
        self.shares.iter().enumerate().map(|(k, p)| k as f64 * p).sum()
    }

    pub fn sd(&self) -> f64 {
        let mean = self.mean();
        self.shares
            .iter()
            .enumerate()
            .map(|(k, p)| (k as f64 - mean).powi(2) * p)
            .sum::<f64>()
            .sqrt()
    }
}

/// Turns log odds into probabilities.
#[inline(always)]
fn softmax(values: &mut [Lanes]) {
    let (mut top, mut total) = (values[0], Lanes::ZERO);
    for &value in values.iter() {
        top = top.max(value);
    }
    for value in values.iter_mut() {
        *value = (*value - top).exp();
        total += *value;
    }
    let inverse = Lanes::ONE / total;
    for value in values {
        *value *= inverse;
    }
}
