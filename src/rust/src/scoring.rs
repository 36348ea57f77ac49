//! Tasks at known parameters.

use crate::fields::Fields;
use crate::loaded::Loaded;
use crate::reply::{matrix, record, with_shape, Reply};
use crate::runtime::{Session, LARGE};
use crate::specs::{self, choice};
use crate::value::Value;
use ltmrs_engine::likelihood::moment_count;
use ltmrs_engine::scoring::{self, curves, sum_scores, Method};
use ltmrs_engine::Result;

const METHODS: [(&str, Method); 4] = [
    ("EAP", Method::Mean),
    ("MAP", Method::Mode),
    ("ML", Method::Likelihood),
    ("WLE", Method::Weighted),
];

pub fn nodes(arguments: &Fields, _: &Session) -> Result<Reply> {
    let factors = arguments.count("factors")?.max(1);
    let nodes = specs::rule(arguments)?.nodes(factors)?;
    let of_factor = |factor: usize| nodes.points.iter().skip(factor).step_by(factors).copied();
    let points = (0..factors).flat_map(of_factor).collect();
    Ok(record([
        ("points", with_shape(points, nodes.weights.len(), factors)?),
        ("weights", nodes.weights.into()),
    ]))
}

pub fn scores(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((model, values), mut data) = (specs::model(arguments)?, Loaded::of(arguments)?);
    let (request, method) =
        (specs::request(arguments, &values)?, choice(arguments, "method", &METHODS)?);
    let shard = &mut data.shard;
    let found = session.run(LARGE, |stop| scoring::scores(&model, shard, request, method, stop))?;
    data.by_row(&found, moment_count(model.terms.factors))
}

pub fn curves(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (model, values) = specs::model(arguments)?;
    let (test, points) = (model.test(&values, 0)?, arguments.numbers("points")?);
    let count = points.len() / model.terms.factors;
    let size = 20 * count * test.cell_count();
    if arguments.flag("information")? {
        matrix(count, test.items.len(), |out| {
            session.run(size, |stop| curves::information(&test, &points, out, stop))
        })
    } else {
        matrix(count, test.cell_count(), |out| {
            session.run(size, |stop| curves::probabilities(&test, &points, out, stop))
        })
    }
}

pub fn sum_scores(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (items, points) =
        (arguments.each("probabilities", Value::numbers)?, arguments.count("points")?);
    let found = session.run(LARGE, |stop| {
        sum_scores::distribution(&items.iter().map(Vec::as_slice).collect::<Vec<_>>(), points, stop)
    })?;
    let scores = found.len() / points;
    with_shape(found, points, scores)
}
