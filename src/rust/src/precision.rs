//! Tasks on how well the data and the nodes determine the estimates.

use crate::fields::Fields;
use crate::reply::{record, with_shape, Reply};
use crate::runtime::Session;
use crate::{search, specs};
use extendr_api::CanBeNA;
use ltmrs_engine::fit::covariance::Covariance;
use ltmrs_engine::fit::judge::Trial;
use ltmrs_engine::fit::Problem;
use ltmrs_engine::{linalg, Result};

/// The order of the square matrix `name`, and the size of the job of inverting it.
fn square(arguments: &Fields, name: &str) -> Result<(usize, usize)> {
    let (order, _) =
        arguments.read(name, |x| x.shape().filter(|(rows, columns)| rows == columns))?;
    Ok((order, order.saturating_pow(3) / 3))
}

pub fn invert(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((order, size), matrix) = (square(arguments, "matrix")?, arguments.numbers("matrix")?);
    let inverse = session.run(size, |stop| linalg::invert(matrix, order, stop))?;
    inverse.map_or(Ok(Reply::Null), |inverse| with_shape(inverse, order, order))
}

pub fn covariance(arguments: &Fields, session: &Session) -> Result<Reply> {
    let ((order, size), information) =
        (square(arguments, "information")?, arguments.slice("information")?);
    let held = arguments.read("held", |x| x.flags().filter(|held| held.len() == order))?;
    let held: Vec<bool> = held.iter().map(|&flag| flag != 0).collect();
    let found = session.run(size, |stop| Covariance::new(information, &held, f64::na(), stop))?;
    Ok(record([
        ("inflation", found.largest_inflation().into()),
        ("inflated", found.inflations.into()),
        ("variances", found.variances.into()),
        ("bread", found.bread.map_or(Ok(Reply::Null), |bread| with_shape(bread, order, order))?),
        ("covariance", with_shape(found.matrix, order, order)?),
    ]))
}

pub fn shift(arguments: &Fields, session: &Session) -> Result<Reply> {
    let (model, map, priors) =
        (specs::structure(arguments)?, specs::map(arguments)?, specs::priors(arguments)?);
    let (problem, fit) =
        (Problem { model: &model, map: &map, priors: &priors }, arguments.fields("fit")?);
    let trial = Trial {
        free: fit.slice("free")?,
        log_likelihood: fit.number("log_likelihood")?,
        information: fit.slice("information")?,
        variances: arguments.slice("variances")?,
        share: arguments.number("share")?,
    };
    let plan = trial.plan(&problem, specs::bounds(arguments)?)?;
    let verdict = trial.verdict(&search::run(arguments, session, &problem, trial.free, &plan)?.0);
    Ok(record([("shift", verdict.shift.into()), ("points", verdict.points.into())]))
}
