//! Functions that estimate parameters, and sum the persons' derivatives.

use crate::from_r::{read, Arg, Each, Fields, FromR, Named, Positions};
use crate::loaded::Handle;
use crate::model::BoundedMap;
use crate::search::{Persons, Search, LOG_COLUMNS};
use crate::session::{Session, LARGE};
use crate::settings::{request, Control};
use crate::to_r::{answer, list, named_list, record, square, ToR};
use extendr_api::{extendr, extendr_module, CanBeNA, Function, Robj};
use ltmrs_engine::fit::search::{Found, Maximum, Size};
use ltmrs_engine::fit::start::{self, Start};
use ltmrs_engine::fit::{inference, Integration, Problem};
use ltmrs_engine::likelihood::{Adapt, Order, Request, Source};
use ltmrs_engine::model::{Map, Model, Prior};
use ltmrs_engine::optimize::Status;
use ltmrs_engine::quadrature::{ladder, Rule};
use ltmrs_engine::Result;

impl Named for Status {
    const NAMES: &'static [(&'static str, Status)] = &[
        ("converged", Status::Converged),
        ("iteration limit", Status::IterationLimit),
        ("evaluation limit", Status::EvaluationLimit),
        ("stalled", Status::Stalled),
    ];
}

impl FromR for Start {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let fields = Fields::from_r(value, name)?;
        Ok(Start { values: fields.get("values")?, answers: fields.get("answers")? })
    }
}

#[extendr]
fn start_values(model: Arg<Model>, data: Arg<Handle>, session: Arg<Session>) -> Robj {
    answer(|| {
        read!(model, data, session);
        let data = data.open()?;
        let (shard, size) = (&data.shard, data.pass_size(ladder::first(1, 0), 1));
        list(session.run(size, |stop| start::values(&model, shard, stop))?)
    })
}

#[extendr]
fn mean_start(model: Arg<Model>, starts: Arg<Each<Start>>) -> Robj {
    answer(|| {
        read!(model, starts);
        start::mean(&model, &starts.0)
    })
}

fn triplets(entries: Vec<(usize, usize, f64)>) -> Result<Robj> {
    let (rows, (columns, x)): (Vec<_>, (Vec<_>, Vec<f64>)) =
        entries.into_iter().map(|(i, j, x)| (i, (j, x))).unzip();
    record! { row: Positions(rows), column: Positions(columns), x: x }
}

impl FromR for Size {
    fn from_r(value: &Robj, name: &str) -> Result<Self> {
        let fields = Fields::from_r(value, name)?;
        Ok(Size { answers: fields.get("answers")?, unit: fields.get("unit")? })
    }
}

impl ToR for Maximum {
    fn to_r(self) -> Result<Robj> {
        record! { free: self.free, objective: self.value, unbounded: vec![self.unbounded] }
    }
}

fn found_to_r(found: Found, map: &Map, log: &[[f64; 5]]) -> Result<Robj> {
    let Found { outcome, others } = found;
    let (values, point) = (map.values(&outcome.point.x), outcome.point);
    let column = |j: usize| log.iter().map(|line| line[j]).collect::<Vec<f64>>().to_r();
    let log = (0..LOG_COLUMNS.len()).map(column).collect::<Result<_>>()?;
    record! {
        free: point.x,
        values: values,
        log_likelihood: outcome.log_likelihood,
        objective: point.value,
        gradient: point.gradient,
        information: point.observed.map(|matrix| square(matrix, map.free)),
        block_covariance: outcome.block_covariance.map(triplets).transpose()?,
        held: outcome.held,
        status: outcome.status.name(),
        iterations: outcome.iterations,
        evaluations: outcome.evaluations,
        rule: outcome.rule,
        integration_error: outcome.integration_error.unwrap_or(f64::na()),
        correction: outcome.correction,
        log: named_list(&LOG_COLUMNS, log)?,
        others: list(others)?,
    }
}

#[extendr]
fn fit(
    model: Arg<Model>,
    map: Arg<BoundedMap>,
    priors: Arg<Each<Prior>>,
    data: Arg<Persons>,
    starts: Arg<Each<Vec<f64>>>,
    size: Arg<Option<Size>>,
    rule: Arg<Integration>,
    control: Arg<Control>,
    report: Arg<Option<Function>>,
    session: Arg<Session>,
) -> Robj {
    answer(|| {
        read!(model, map, priors, data, starts, size, rule, control, report, session);
        let problem = Problem { model: &model, map: &map.map, priors: &priors.0 };
        let plan = control.plan(&problem, rule, map.bounds);
        let (found, log) =
            Search { data, report, session }.run(&problem, &starts.0, size, &plan)?;
        found_to_r(found, problem.map, &log)
    })
}

#[extendr]
fn sums(
    model: Arg<Model>,
    values: Arg<Vec<f64>>,
    data: Arg<Handle>,
    rule: Arg<Rule>,
    adapt: Arg<Adapt>,
    order: Arg<Order>,
    session: Arg<Session>,
) -> Robj {
    answer(|| {
        read!(model, values, data, rule, adapt, order, session);
        let (request, shard) =
            (Request { values: &values, rule, adapt, order }, &mut data.open()?.shard);
        list(session.run(LARGE, |stop| shard.sums(&model, request, stop))?)
    })
}

#[extendr]
fn gradients(
    model: Arg<Model>,
    values: Arg<Vec<f64>>,
    map: Arg<Map>,
    data: Arg<Handle>,
    rule: Arg<Rule>,
    session: Arg<Session>,
) -> Robj {
    answer(|| {
        read!(model, values, map, data, rule, session);
        let (problem, mut data) = (Problem { model: &model, map: &map, priors: &[] }, data.open()?);
        let (request, shard) = (request(&values, rule), &mut data.shard);
        let found =
            session.run(LARGE, |stop| inference::gradients(&problem, shard, request, stop))?;
        data.by_row(&found, map.free)
    })
}

#[extendr]
fn outer_product(
    model: Arg<Model>,
    values: Arg<Vec<f64>>,
    map: Arg<Map>,
    data: Arg<Handle>,
    rule: Arg<Rule>,
    power: Arg<usize>,
    session: Arg<Session>,
) -> Robj {
    answer(|| {
        read!(model, values, map, data, rule, power, session);
        let problem = Problem { model: &model, map: &map, priors: &[] };
        let (request, shard) = (request(&values, rule), &mut data.open()?.shard);
        let found = session.run(LARGE, |stop| {
            inference::outer_product(&problem, shard, request, power as i32, stop)
        })?;
        Ok(square(found, map.free))
    })
}

extendr_module! {
    mod fitting;
    fn start_values;
    fn mean_start;
    fn fit;
    fn sums;
    fn gradients;
    fn outer_product;
}
