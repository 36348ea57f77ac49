//! The persons that one process holds, and the sums that it can give for them.

use super::inference;
use crate::error::require;
use crate::items::Test;
use crate::likelihood::{self, placement, Integral, Order, Sums};
use crate::model::{Fold, Model};
use crate::parallel::{self, Stop};
use crate::quadrature::{Grid, Rule};
use crate::responses::Sample;
use crate::Result;

/// The fewest answers an item in [`Order::Sketch`].
const SKETCHED: usize = 800;

/// What to do about the placements of an adaptive rule before integrating.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Adapt {
    Keep,
    Move,
    /// Forget them first, so that the result does not depend on earlier requests.
    Restart,
}

#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub values: &'a [f64],
    pub rule: Rule,
    pub adapt: Adapt,
    pub order: Order,
}

/// Wherever the persons are: in a [`Shard`], or in several held by other processes.
pub trait Source {
    /// The sums of each group, in its folded parameters.
    fn sums(&mut self, model: &Model, request: Request<'_>, stop: &Stop) -> Result<Vec<Sums>>;
}

pub struct Shard {
    /// One for each group.
    pub samples: Vec<Sample>,
    grid: Option<(Rule, Grid)>,
    placements: Vec<Vec<f64>>,
}

impl Shard {
    pub fn new(samples: Vec<Sample>) -> Shard {
        Shard { placements: vec![Vec::new(); samples.len()], samples, grid: None }
    }

    /// Refuses a model for other items or groups.
    pub fn check(&self, model: &Model) -> Result<()> {
        let matches = |(sample, members): (&Sample, &Vec<usize>)| {
            members
                .iter()
                .map(|&item| model.items[item].categories)
                .eq(sample.categories.iter().copied())
        };
        let same = self.samples.len() == model.groups.len()
            && self.samples.iter().zip(&model.groups).all(matches);
        require(same, "The model and the data have different items or groups.")
    }

    /// Calls `work` for each group with its fold and its integral.
    pub fn each_group<T: Send>(
        &mut self,
        model: &Model,
        request: Request<'_>,
        stop: &Stop,
        work: impl Fn(&Fold<'_>, &Sample, &dyn Integral) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.check(model)?;
        let rule = request.rule;
        let specific = model.specific_factors();
        let same = |grid: &Grid| {
            grid.terms == model.terms && (grid.outer.is_empty() || grid.specific == specific)
        };
        let grid = match self.grid.take() {
            Some((before, grid)) if before == rule && same(&grid) => grid,
            _ => rule.grid(&model.terms, &specific)?,
        };
        let grid = &self.grid.insert((rule, grid)).1;
        let groups = self.samples.iter().zip(&mut self.placements).enumerate().collect();
        parallel::map(stop, groups, &|(group, (sample, placements)): (
            _,
            (&Sample, &mut Vec<f64>),
        )| {
            let fold = Fold::new(model, request.values, group)?;
            let placed = Self::place(&fold.test, sample, grid, request, placements, stop)?;
            let integral = likelihood::integral(
                &fold.test,
                sample,
                grid,
                placed,
                &model.specific_in(group),
                stop,
            )?;
            work(&fold, sample, &*integral)
        })
    }

    /// A sixteenth of the persons, but enough that each item keeps [`SKETCHED`] answers.
    fn thinned(&self, stop: &Stop) -> Result<Shard> {
        let thin = |sample: &Sample| {
            let least = SKETCHED * sample.categories.len().div_ceil(sample.answers_each());
            let count = (sample.persons() / 16).max(least);
            if count < sample.persons() {
                sample.thinned(count, stop)
            } else {
                Ok(sample.clone())
            }
        };
        let samples = self.samples.iter().map(thin).collect::<Result<_>>()?;
        Ok(Shard { grid: self.grid.clone(), ..Shard::new(samples) })
    }

    fn place<'a>(
        test: &Test,
        sample: &Sample,
        grid: &Grid,
        request: Request<'_>,
        placements: &'a mut Vec<f64>,
        stop: &Stop,
    ) -> Result<Option<&'a [f64]>> {
        if request.adapt == Adapt::Restart {
            placements.clear();
        }
        let Some(centre) = request.rule.centre() else { return Ok(None) };
        if request.adapt == Adapt::Move || placements.is_empty() {
            placement::adapt(test, sample, grid, centre, placements, stop)?;
        }
        Ok(Some(placements))
    }
}

impl Source for Shard {
    fn sums(&mut self, model: &Model, request: Request<'_>, stop: &Stop) -> Result<Vec<Sums>> {
        if request.order == Order::Sketch {
            return self.thinned(stop)?.sums(
                model,
                Request { order: Order::Hessian, ..request },
                stop,
            );
        }
        self.each_group(model, request, stop, |fold, sample, integral| {
            let mut sums = integral.sums(request.order, stop)?;
            if request.order == Order::Blocks {
                sums.complete = inference::item_products(&fold.test, sample, integral, stop)?;
            }
            Ok(sums)
        })
    }
}
