//! Runs the optimiser, on persons who are loaded here or held by other processes.

use crate::fields::Fields;
use crate::loaded::Loaded;
use crate::reply::record;
use crate::runtime::{call_back, Session, LARGE, SMALL};
use crate::specs::{self, name_of, ADAPTS, ORDERS};
use crate::value::Value;
use extendr_api::Function;
use ltmrs_engine::fit::{self, Adapt, Integration, Outcome, Plan, Problem, Request, Source};
use ltmrs_engine::likelihood::{Order, Sums};
use ltmrs_engine::model::Model;
use ltmrs_engine::optimize::Iteration;
use ltmrs_engine::parallel::Stop;
use ltmrs_engine::quadrature::{ladder, Rule};
use ltmrs_engine::{Error, Result};
use std::sync::mpsc::{channel, Sender};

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

pub const LOG_COLUMNS: [&str; 5] = ["iteration", "objective", "gradient", "step", "evaluations"];

fn log_line(line: &Iteration) -> [f64; 5] {
    [
        line.number as f64,
        line.value,
        line.largest_gradient,
        line.largest_step,
        line.evaluations as f64,
    ]
}

/// The outcome for the argument `data`, and the lines of the log, which the argument `report` is told.
pub fn run(
    arguments: &Fields,
    session: &Session,
    problem: &Problem<'_>,
    start: &[f64],
    plan: &Plan,
) -> Result<(Outcome, Vec<[f64; 5]>)> {
    let (remote, report) = (arguments.function("data"), arguments.function("report"));
    let mut data = remote.is_none().then(|| Loaded::of(arguments)).transpose()?;
    let size = data.as_ref().map_or(LARGE, |data| iteration_size(problem, plan, data));
    let shard = data.as_mut().map(|data| &mut data.shard);
    // Waking R's thread takes a core from the search. A small job is on that thread, which needs the
    // messages in order to look for an interrupt.
    let (mut log, heard) = (Vec::new(), report.is_some() || size <= SMALL);
    let job = |stop: &Stop, send: &dyn Fn(Message)| {
        let mut workers = Remote(send);
        let source: &mut dyn Source = shard.map_or(&mut workers, |shard| shard);
        let mut observer = |line: &Iteration| {
            log.push(log_line(line));
            if heard {
                send(Message::Iteration(*line));
            }
        };
        fit::fit(problem, source, start, plan, &mut observer, stop)
    };
    let outcome = session.converse(size, job, |message| match message {
        Message::Iteration(line) => report
            .iter()
            .try_for_each(|report| call_back(report, log_line(&line).to_vec().into()).map(drop)),
        Message::Request { values, rule, adapt, order, reply } => {
            let sums = ask(
                remote.as_ref().ok_or(Error::Remote)?,
                Request { values: &values, rule, adapt, order },
            )?;
            reply.send(sums).map_err(|_| Error::Remote)
        }
    })?;
    Ok((outcome, log))
}
