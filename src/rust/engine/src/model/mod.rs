//! Items, the groups that answer them, and a normal latent distribution for each group.
//!
//! A model's *values* are the parameters of each item in turn, and then for each group the latent
//! means and the packed latent covariance. A [`Map`] makes them from the free parameters.

mod fold;
mod layout;
mod map;
mod prior;

pub use fold::Fold;
pub use layout::{Meaning, Role};
pub use map::Map;
pub use prior::{Density, Prior};

use crate::error::require;
use crate::items::{packed, parameter_starts, Item, Terms, Test};
use crate::{linalg, Error, Result};
use std::ops::Range;

#[derive(Debug, Clone)]
pub struct Model {
    pub items: Vec<Item>,
    pub terms: Terms,
    /// The items of each group, in the order of the group's sample.
    pub groups: Vec<Vec<usize>>,
    /// The specific factor of each item, if the model has such factors (see [`Model::nest`]).
    specific: Vec<Option<usize>>,
    starts: Vec<usize>,
}

/// The trait is `mean + root * z` for a standard normal z.
pub struct Latent {
    pub mean: Vec<f64>,
    /// The lower triangular root of the covariance.
    pub root: Vec<f64>,
}

impl Model {
    pub fn new(items: Vec<Item>, terms: Terms, groups: Vec<Vec<usize>>) -> Result<Model> {
        require(terms.factors > 0, "A model needs a factor.")?;
        require(!groups.is_empty(), "A model needs a group.")?;
        require(
            terms.products.iter().all(|&(u, v)| u.max(v) < terms.factors),
            "A product has no factor.",
        )?;
        require(
            groups.iter().flatten().all(|&item| item < items.len()),
            "A group has an unknown item.",
        )?;
        let starts = parameter_starts(&items, &terms);
        Ok(Model { specific: vec![None; items.len()], items, terms, groups, starts })
    }

    /// Declares each item's specific factor. The caller vouches that no other item has a slope on
    /// it, and that its covariances are fixed at 0.
    pub fn nest(&mut self, specific: Vec<Option<usize>>) -> Result<()> {
        let known = specific.iter().flatten().all(|&factor| factor < self.terms.factors);
        require(
            known && specific.len() == self.items.len(),
            "An item has an unknown specific factor.",
        )?;
        self.specific = specific;
        Ok(())
    }

    pub fn specific_factors(&self) -> Vec<usize> {
        (0..self.terms.factors).filter(|&factor| self.specific.contains(&Some(factor))).collect()
    }

    /// The specific factor of each of a group's items.
    pub fn specific_in(&self, group: usize) -> Vec<Option<usize>> {
        self.groups[group].iter().map(|&item| self.specific[item]).collect()
    }

    /// Where an item's parameters are among the values.
    pub fn span(&self, item: usize) -> Range<usize> {
        self.starts[item]..self.starts[item + 1]
    }

    /// Where a group's means and covariance are among the values.
    pub fn latent_span(&self, group: usize) -> Range<usize> {
        let size = self.terms.factors + packed(self.terms.factors, 0);
        let first = self.starts[self.items.len()] + group * size;
        first..first + size
    }

    pub fn value_count(&self) -> usize {
        self.latent_span(self.groups.len()).start
    }

    fn check(&self, values: &[f64], group: usize) -> Result<()> {
        require(values.len() == self.value_count(), "The model has another number of values.")?;
        require(group < self.groups.len(), "The model has no such group.")
    }

    pub fn latent(&self, values: &[f64], group: usize) -> Result<Latent> {
        self.check(values, group)?;
        let factors = self.terms.factors;
        let (mean, covariance) = values[self.latent_span(group)].split_at(factors);
        let element = |at: usize| {
            covariance[packed((at / factors).max(at % factors), (at / factors).min(at % factors))]
        };
        let mut root: Vec<f64> = (0..factors * factors).map(element).collect();
        if !linalg::cholesky(&mut root, factors) {
            return Err(Error::Inadmissible);
        }
        let standard = mean.iter().all(|&mean| mean == 0.0) && root == linalg::identity(factors);
        require(
            standard || self.terms.products.is_empty(),
            "Product terms need a standard normal trait.",
        )?;
        Ok(Latent { mean: mean.to_vec(), root })
    }

    /// A group's items as functions of the trait itself.
    pub fn test(&self, values: &[f64], group: usize) -> Result<Test> {
        self.check(values, group)?;
        let members = &self.groups[group];
        let mut parameters = Vec::with_capacity(values.len());
        members.iter().for_each(|&item| parameters.extend_from_slice(&values[self.span(item)]));
        Test::new(
            members.iter().map(|&item| self.items[item]).collect(),
            self.terms.clone(),
            parameters,
        )
    }
}

impl Latent {
    /// Carries a mean and packed covariance of z over to the trait.
    pub fn transform(&self, moments: &mut [f64], scratch: &mut Vec<f64>) {
        let factors = self.mean.len();
        scratch.clear();
        scratch.extend_from_slice(moments);
        let (mean, covariance) = scratch.split_at(factors);
        // Zeros are skipped, so that an infinite estimate of one factor does not spoil the others.
        let row =
            |u: usize| self.root[u * factors..][..=u].iter().enumerate().filter(|(_, &l)| l != 0.0);
        for u in 0..factors {
            moments[u] = self.mean[u] + row(u).map(|(t, l)| l * mean[t]).sum::<f64>();
            for v in 0..=u {
                let pairs = row(u).flat_map(|(s, a)| {
                    row(v).map(move |(t, b)| a * b * covariance[packed(s.max(t), s.min(t))])
                });
                moments[factors + packed(u, v)] = pairs.sum();
            }
        }
    }
}
