//! Functions that say how well the data and the nodes determine the estimates.

use crate::from_r::{malformed, read, Arg, Each, Fields, InPlace, Matrix};
use crate::model::BoundedMap;
use crate::search::{Persons, Search};
use crate::session::Session;
use crate::to_r::{answer, record, square};
use extendr_api::{extendr, extendr_module, CanBeNA, Robj};
use ltmrs_engine::fit::covariance::Covariance;
use ltmrs_engine::fit::sensitivity::Estimates;
use ltmrs_engine::fit::Problem;
use ltmrs_engine::model::{Model, Prior};
use ltmrs_engine::{linalg, Result};

/// The order of a square matrix, and the size of the job of inverting it.
fn order_and_size<V>(matrix: &Matrix<V>, name: &str) -> Result<(usize, usize)> {
    let order = matrix.rows;
    (order == matrix.columns)
        .then_some((order, order.saturating_pow(3) / 3))
        .ok_or_else(|| malformed(name))
}

#[extendr]
fn invert(matrix: Arg<Matrix<Vec<f64>>>, session: Arg<Session>) -> Robj {
    answer(|| {
        read!(matrix, session);
        let (order, size) = order_and_size(&matrix, "matrix")?;
        let inverse = session.run(size, |stop| linalg::invert(matrix.values, order, stop))?;
        Ok(inverse.map(|inverse| square(inverse, order)))
    })
}

#[extendr]
fn covariance(
    information: Arg<Matrix<InPlace<f64>>>,
    held: Arg<Vec<bool>>,
    session: Arg<Session>,
) -> Robj {
    answer(|| {
        read!(information, held, session);
        let (order, size) = order_and_size(&information, "information")?;
        if held.len() != order {
            return Err(malformed("held"));
        }
        let (information, missing) = (&information.values[..], f64::na());
        let found = session.run(size, |stop| Covariance::new(information, &held, missing, stop))?;
        record! {
            inflation: found.largest_inflation(),
            inflated: found.inflations,
            variances: found.variances,
            bread: found.bread.map(|bread| square(bread, order)),
            covariance: square(found.matrix, order),
        }
    })
}

#[extendr]
fn shift(
    model: Arg<Model>,
    map: Arg<BoundedMap>,
    priors: Arg<Each<Prior>>,
    data: Arg<Persons>,
    fit: Arg<Fields>,
    variances: Arg<Vec<f64>>,
    share: Arg<f64>,
    session: Arg<Session>,
) -> Robj {
    answer(|| {
        read!(model, map, priors, data, fit, variances, share, session);
        let problem = Problem { model: &model, map: &map.map, priors: &priors.0 };
        let estimates = Estimates {
            free: &fit.get::<InPlace<f64>>("free")?,
            log_likelihood: fit.get("log_likelihood")?,
            information: &fit.get::<InPlace<f64>>("information")?,
            variances: &variances,
            share,
        };
        let plan = estimates.plan(&problem, map.bounds)?;
        let search = Search { data, report: None, session };
        let (finer, _) = search.run(&problem, &[estimates.free.to_vec()], None, &plan)?;
        let found = estimates.sensitivity(&finer.outcome);
        record! { shift: found.shift, points: found.points }
    })
}

extendr_module! {
    mod precision;
    fn invert;
    fn covariance;
    fn shift;
}
