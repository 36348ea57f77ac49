//! Tasks that estimate parameters, and sum the persons' derivatives.

use crate::fields::Fields;
use crate::loaded::Loaded;
use crate::reply::{list, positions, record, with_shape, Reply};
use crate::runtime::{Session, LARGE};
use crate::search::{self, LOG_COLUMNS};
use crate::specs::{self, choice, name_of, ADAPTS, ORDERS};
use extendr_api::CanBeNA;
use ltmrs_engine::fit::start::Start;
use ltmrs_engine::fit::{self, inference, Outcome, Problem, Request, Source};
use ltmrs_engine::optimize::Status;
use ltmrs_engine::quadrature::ladder;
use ltmrs_engine::Result;

const STATUSES: [(&str, Status); 4] = [
    ("converged", Status::Converged),
    ("iteration limit", Status::IterationLimit),
    ("evaluation limit", Status::EvaluationLimit),
    ("stalled", Status::Stalled),
];

pub fn sums(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((model, values), mut data) = (specs::model(arguments)?, Loaded::of(arguments)?);
    let (adapt, order) =
        (choice(arguments, "adapt", &ADAPTS)?, choice(arguments, "order", &ORDERS)?);
    let (request, shard) =
        (Request { adapt, order, ..specs::request(arguments, &values)? }, &mut data.shard);
    Ok(list(session.run(LARGE, |stop| shard.sums(&model, request, stop))?.into_iter().map(
        |sums| {
            record([
                ("log_likelihood", sums.log_likelihood.into()),
                ("gradient", sums.gradient.into()),
                ("complete", sums.complete.into()),
                ("observed", sums.observed.into()),
            ])
        },
    )))
}

pub fn start(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (model, data) = (specs::structure(arguments)?, Loaded::of(arguments)?);
    let shard = &data.shard;
    let size = data.pass_size(ladder::first(1, 0), 1);
    Ok(session.run(size, |stop| fit::start::values(&model, shard, stop))?.into())
}

pub fn mean_start(arguments: &Fields, _: &Session) -> Result<Reply> {
    let read = |fields: &Fields| {
        Ok(Start { values: fields.numbers("values")?, answers: fields.numbers("answers")? })
    };
    let starts: Vec<Start> =
        arguments.records("starts")?.iter().map(read).collect::<Result<_>>()?;
    Ok(fit::start::mean(&specs::structure(arguments)?, &starts)?.into())
}

fn triplets(entries: Vec<(usize, usize, f64)>) -> Reply {
    let (rows, (columns, x)): (Vec<_>, (Vec<_>, Vec<f64>)) =
        entries.into_iter().map(|(i, j, x)| (i, (j, x))).unzip();
    record([("row", positions(&rows)), ("column", positions(&columns)), ("x", x.into())])
}

fn outcome_to_r(outcome: Outcome, values: Vec<f64>, log: &[[f64; 5]]) -> Result<Reply> {
    let point = outcome.point;
    let column = |j: usize| log.iter().map(|line| line[j]).collect::<Vec<f64>>().into();
    let log = Reply::Record(LOG_COLUMNS.into_iter().zip((0..).map(column)).collect());
    let free = point.x.len();
    Ok(record([
        ("free", point.x.into()),
        ("values", values.into()),
        ("log_likelihood", outcome.log_likelihood.into()),
        ("objective", point.value.into()),
        ("gradient", point.gradient.into()),
        (
            "information",
            point.observed.map_or(Ok(Reply::Null), |matrix| with_shape(matrix, free, free))?,
        ),
        ("block_covariance", outcome.block_covariance.map_or(Reply::Null, triplets)),
        ("held", outcome.held.into()),
        ("status", name_of(outcome.status, &STATUSES).into()),
        ("iterations", outcome.iterations.into()),
        ("evaluations", outcome.evaluations.into()),
        ("rule", specs::rule_to_r(outcome.rule)),
        ("integration_error", outcome.integration_error.unwrap_or(f64::na()).into()),
        ("log", log),
    ]))
}

pub fn fit(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (model, map, priors) =
        (specs::structure(arguments)?, specs::map(arguments)?, specs::priors(arguments)?);
    let problem = Problem { model: &model, map: &map, priors: &priors };
    let (plan, start) = (specs::plan(arguments, &problem)?, arguments.numbers("start")?);
    let (outcome, log) = search::run(arguments, session, &problem, &start, &plan)?;
    let values = map.values(&outcome.point.x);
    outcome_to_r(outcome, values, &log)
}

pub fn gradients(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((model, values), map, mut data) =
        (specs::model(arguments)?, specs::map(arguments)?, Loaded::of(arguments)?);
    let (problem, request) =
        (Problem { model: &model, map: &map, priors: &[] }, specs::request(arguments, &values)?);
    let shard = &mut data.shard;
    let found = session.run(LARGE, |stop| inference::gradients(&problem, shard, request, stop))?;
    data.by_row(&found, map.free)
}

pub fn outer_product(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((model, values), map, mut data) =
        (specs::model(arguments)?, specs::map(arguments)?, Loaded::of(arguments)?);
    let (problem, request) =
        (Problem { model: &model, map: &map, priors: &[] }, specs::request(arguments, &values)?);
    let (shard, power) = (&mut data.shard, arguments.count("power")? as i32);
    let found = session
        .run(LARGE, |stop| inference::outer_product(&problem, shard, request, power, stop))?;
    with_shape(found, map.free, map.free)
}
