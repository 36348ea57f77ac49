//! Fits a model: alternates between settling the integration rule and climbing the likelihood.

pub mod inference;
mod objective;
mod shard;
pub mod start;

pub use objective::{Likelihood, Problem};
pub use shard::{Adapt, Request, Shard, Source};

use crate::error::require;
use crate::optimize::{Iteration, Numerical, Objective, Optimizer, Pause, Point, Settings, Status};
use crate::parallel::Stop;
use crate::quadrature::{ladder, Rule};
use crate::Result;

#[derive(Debug, Clone, Copy)]
pub enum Integration {
    Fixed(Rule),
    /// Refines the rule until a finer one moves the log likelihood by less than `tolerance`.
    Auto {
        tolerance: f64,
    },
}

pub struct Plan {
    pub integration: Integration,
    pub settings: Settings,
    /// Whether the observed information at the estimates is wanted.
    pub hessian: bool,
    /// Whether derivatives come from finite differences.
    pub numerical: bool,
}

pub struct Outcome {
    /// Its value and derivatives include the priors.
    pub point: Point,
    pub log_likelihood: f64,
    /// The parameters that press on a bound.
    pub held: Vec<bool>,
    pub status: Status,
    pub iterations: usize,
    pub evaluations: usize,
    pub rule: Rule,
    /// How far the next finer rule moves the log likelihood, for automatic integration.
    pub integration_error: Option<f64>,
}

/// The relative error of the log likelihood that is good enough far from the maximum.
const ROUGH: f64 = 1e-4;

/// A fit leaves at most this many saddle points.
const MOST_SADDLES: usize = 4;

struct Climb<'a> {
    likelihood: Likelihood<'a>,
    optimizer: Optimizer<'a>,
    plan: &'a Plan,
    factors: usize,
    integration_error: Option<f64>,
}

impl Climb<'_> {
    fn with<T>(&mut self, work: impl FnOnce(&mut Optimizer<'_>, &mut dyn Objective) -> T) -> T {
        if self.plan.numerical {
            work(&mut self.optimizer, &mut Numerical(&mut self.likelihood))
        } else {
            work(&mut self.optimizer, &mut self.likelihood)
        }
    }

    fn evaluate(&mut self, x: &[f64], hessian: bool) -> Result<Point> {
        self.with(|optimizer, objective| optimizer.evaluate(objective, x, hessian))
    }

    /// Climbs under the present rule. An adaptive rule is moved whenever the gradient has fallen
    /// well, until the stopping rules hold right after a move.
    fn climb(&mut self, point: &mut Point, pause: Pause) -> Result<Status> {
        if self.likelihood.rule.centre().is_none() {
            return self.with(|optimizer, objective| optimizer.run(objective, point, pause));
        }
        loop {
            let before = self.optimizer.iterations;
            let round =
                if matches!(pause, Pause::Never) { Pause::GainShrunkBy(1e-4) } else { pause };
            let status =
                self.with(|optimizer, objective| optimizer.run(objective, point, round))?;
            if self.optimizer.iterations == before {
                return Ok(status);
            }
            self.likelihood.adapt = Adapt::Move;
            *point = self.evaluate(&point.x, false)?;
        }
    }

    /// Takes finer rules until the next would change the value at `point` by less than `tolerance`.
    /// Returns whether the rule changed.
    fn refine(&mut self, point: &mut Point, tolerance: f64) -> Result<bool> {
        let (first, mut value) = (self.likelihood.rule, point.value);
        while let Some(finer) = ladder::finer(self.likelihood.rule, self.factors) {
            let coarser = std::mem::replace(&mut self.likelihood.rule, finer);
            let change = self.likelihood.value(&point.x)? - value;
            self.integration_error = Some(change.abs());
            if change.abs() <= tolerance {
                self.likelihood.rule = coarser;
                break;
            }
            value += change;
        }
        let changed = self.likelihood.rule != first;
        if changed {
            *point = self.evaluate(&point.x, false)?;
        }
        Ok(changed)
    }

    fn maximize(&mut self, point: &mut Point) -> Result<Status> {
        let Integration::Auto { tolerance } = self.plan.integration else {
            return self.climb(point, Pause::Never);
        };
        if self.optimizer.iterations == 0 && self.plan.settings.stopping.iterations > 0 {
            self.refine(point, tolerance.max(ROUGH * point.value.abs()))?;
            self.climb(point, Pause::GainBelow(0.1 * ROUGH * point.value.abs()))?;
        }
        self.refine(point, tolerance)?;
        loop {
            let before = self.optimizer.iterations;
            let status = self.climb(point, Pause::Never)?;
            if self.optimizer.iterations == before || !self.refine(point, tolerance)? {
                return Ok(status);
            }
        }
    }
}

/// `observer` is told of the start and of each iteration.
pub fn fit(
    problem: &Problem<'_>,
    source: &mut dyn Source,
    start: &[f64],
    plan: &Plan,
    observer: &mut dyn FnMut(&Iteration),
    stop: &Stop,
) -> Result<Outcome> {
    problem.check()?;
    let lengths = [start.len(), plan.settings.lower.len(), plan.settings.upper.len()];
    require(lengths == [problem.map.free; 3], "Each free parameter needs a start and two bounds.")?;
    let factors = problem.model.terms.factors;
    let rule = match plan.integration {
        Integration::Fixed(rule) => rule,
        Integration::Auto { .. } => ladder::first(factors),
    };
    let mut climb = Climb {
        likelihood: Likelihood::new(problem, source, rule, stop),
        optimizer: Optimizer::new(&plan.settings, observer),
        plan,
        factors,
        integration_error: None,
    };
    let mut point = climb.evaluate(start, false)?;
    climb.optimizer.record(&point);
    let mut saddles = 0;
    let status = loop {
        let status = climb.maximize(&mut point)?;
        if plan.hessian && point.observed.is_none() {
            point = climb.evaluate(&point.x, true)?;
        }
        saddles += 1;
        let may_move = saddles <= MOST_SADDLES
            && climb.optimizer.iterations < plan.settings.stopping.iterations;
        if !(may_move
            && climb.with(|optimizer, objective| optimizer.leave_saddle(objective, &mut point))?)
        {
            break status;
        }
    };
    Ok(Outcome {
        log_likelihood: point.value - problem.log_prior(&problem.map.values(&point.x))?,
        held: climb.optimizer.held(&point),
        point,
        status,
        iterations: climb.optimizer.iterations,
        evaluations: climb.optimizer.evaluations,
        rule: climb.likelihood.rule,
        integration_error: climb.integration_error,
    })
}
