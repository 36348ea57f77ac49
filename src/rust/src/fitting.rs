//! Tasks that estimate parameters and their covariance.

use crate::fields::Fields;
use crate::loaded::Loaded;
use crate::reply::{list, positions, record, with_shape, Reply};
use crate::runtime::{call_back, Session, LARGE};
use crate::specs::{self, choice, name_of, ADAPTS, ORDERS};
use crate::value::Value;
use extendr_api::{CanBeNA, Function};
use ltmrs_engine::fit::start::Start;
use ltmrs_engine::fit::{
    self, inference, Adapt, Integration, Outcome, Plan, Problem, Request, Source,
};
use ltmrs_engine::likelihood::{Order, Sums};
use ltmrs_engine::model::Model;
use ltmrs_engine::optimize::{Iteration, Status};
use ltmrs_engine::parallel::Stop;
use ltmrs_engine::quadrature::{ladder, Rule};
use ltmrs_engine::{linalg, Error, Result};
use std::sync::mpsc::{channel, Sender};

const STATUSES: [(&str, Status); 4] = [
    ("converged", Status::Converged),
    ("iteration limit", Status::IterationLimit),
    ("evaluation limit", Status::EvaluationLimit),
    ("stalled", Status::Stalled),
];

/// What a running fit says to R's thread.
enum Message {
    Iteration(Iteration),
    Request { values: Vec<f64>, rule: Rule, adapt: Adapt, order: Order, reply: Sender<Vec<Sums>> },
}

/// Persons held by other processes, which an R function asks for their sums.
struct Remote<'a>(&'a dyn Fn(Message));

impl Source for Remote<'_> {
    fn sums(&mut self, _: &Model, request: Request<'_>, _: &Stop) -> Result<Vec<Sums>> {
        let (Request { values, rule, adapt, order }, (reply, answer)) = (request, channel());
        self.0(Message::Request { values: values.to_vec(), rule, adapt, order, reply });
        answer.recv().map_err(|_| Error::Remote)
    }
}

fn ask(remote: &Function, request: Request<'_>) -> Result<Vec<Sums>> {
    let question = record([
        ("values", request.values.to_vec().into()),
        ("rule", specs::rule_to_r(request.rule)),
        ("adapt", name_of(request.adapt, &ADAPTS).into()),
        ("order", name_of(request.order, &ORDERS).into()),
    ]);
    let answer = call_back(remote, question)?;
    let read = |group: Value<'_>| {
        let fields = Fields::new(group)?;
        Ok(Sums {
            log_likelihood: fields.numbers("log_likelihood")?.iter().sum(),
            gradient: fields.numbers("gradient")?,
            complete: fields.numbers("complete")?,
            observed: fields.numbers("observed")?,
        })
    };
    let groups = Value::of(&answer).elements().ok_or(Error::Remote)?;
    groups.map(read).collect()
}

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

/// The size of an iteration. Small ones have few parameters, and a rule whose size is known.
fn iteration_size(problem: &Problem<'_>, plan: &Plan, data: &Loaded) -> usize {
    let factors = problem.model.terms.factors;
    match plan.integration {
        _ if plan.numerical || problem.dense_order() > 100 => LARGE,
        Integration::Fixed(rule) => data.pass_size(rule, factors),
        Integration::Auto { .. } if factors == 1 => data.pass_size(ladder::first(1, 0), 1),
        Integration::Auto { .. } => LARGE,
    }
}

const LOG_COLUMNS: [&str; 5] = ["iteration", "objective", "gradient", "step", "evaluations"];

fn log_line(line: &Iteration) -> [f64; 5] {
    [
        line.number as f64,
        line.value,
        line.largest_gradient,
        line.largest_step,
        line.evaluations as f64,
    ]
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
    let ((model, values), map, priors) =
        (specs::model(arguments)?, specs::map(arguments)?, specs::priors(arguments)?);
    let problem = Problem { model: &model, map: &map, priors: &priors };
    let (plan, start) = (specs::plan(arguments, &problem, &values)?, arguments.numbers("start")?);
    let (remote, report) = (arguments.function("data"), arguments.function("report"));
    let mut data = remote.is_none().then(|| Loaded::of(arguments)).transpose()?;
    let size = data.as_ref().map_or(LARGE, |data| iteration_size(&problem, &plan, data));
    let shard = data.as_mut().map(|data| &mut data.shard);
    let mut log = Vec::new();
    let job = |stop: &Stop, send: &dyn Fn(Message)| {
        let mut workers = Remote(send);
        let source: &mut dyn Source = shard.map_or(&mut workers, |shard| shard);
        let mut observer = |line: &Iteration| send(Message::Iteration(*line));
        fit::fit(&problem, source, &start, &plan, &mut observer, stop)
    };
    let outcome = session.converse(size, job, |message| match message {
        Message::Iteration(line) => {
            log.push(log_line(&line));
            report
                .iter()
                .try_for_each(|report| call_back(report, log_line(&line).to_vec().into()).map(drop))
        }
        Message::Request { values, rule, adapt, order, reply } => {
            let sums = ask(
                remote.as_ref().ok_or(Error::Remote)?,
                Request { values: &values, rule, adapt, order },
            )?;
            reply.send(sums).map_err(|_| Error::Remote)
        }
    })?;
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

/// The argument `matrix`, its order, and the size of the job of inverting it.
fn square(arguments: &Fields) -> Result<(Vec<f64>, usize, usize)> {
    let (order, _) =
        arguments.read("matrix", |x| x.shape().filter(|(rows, columns)| rows == columns))?;
    Ok((arguments.numbers("matrix")?, order, order.saturating_pow(3) / 3))
}

pub fn invert(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (matrix, order, size) = square(arguments)?;
    let inverse = session.run(size, |stop| linalg::invert(matrix, order, stop))?;
    inverse.map_or(Ok(Reply::Null), |inverse| with_shape(inverse, order, order))
}

pub fn partial_inverse(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((matrix, order, size), unknown) = (square(arguments)?, f64::na());
    let inverse =
        session.run(size, |stop| linalg::partial_inverse(matrix, order, unknown, stop))?;
    with_shape(inverse, order, order)
}
