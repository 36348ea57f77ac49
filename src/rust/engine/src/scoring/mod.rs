//! Estimates of each person's trait, and curves of the items.

pub mod curves;
pub mod modes;
pub mod pieces;
pub mod sum_scores;
mod weighted;

use crate::error::require;
use crate::fit::{Request, Shard};
use crate::likelihood::{all_moments, moment_count};
use crate::model::Model;
use crate::parallel::{self, Stop};
use crate::Result;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    /// The posterior mean and covariance.
    Mean,
    /// The posterior mode and the inverse curvature there.
    Mode,
    /// The same without the latent distribution. It can be infinite.
    Likelihood,
    /// Warm's (1989) weighted likelihood estimate and the inverse test information there.
    Weighted,
}

/// For each group, [`moment_count`] values a person: the marginal log likelihood under the
/// request's rule, the estimate, and its packed covariance. What cannot be estimated is NaN.
pub fn scores(
    model: &Model,
    shard: &mut Shard,
    request: Request<'_>,
    method: Method,
    stop: &Stop,
) -> Result<Vec<Vec<f64>>> {
    require(
        method != Method::Weighted || model.terms.count() == 1,
        "Weighted likelihood needs one linear trait.",
    )?;
    let (factors, size) = (model.terms.factors, moment_count(model.terms.factors));
    shard.each_group(model, request, stop, |fold, sample, integral| {
        let mut found = all_moments(integral, sample.persons(), factors, stop)?;
        let plain = model.test(request.values, fold.group)?;
        let pieces =
            (method == Method::Mode).then(|| pieces::Pieces::new(&fold.test, sample)).flatten();
        parallel::fill(stop, &mut found, size, 256, |persons, found| {
            let with_prior = matches!(method, Method::Mean | Method::Mode);
            let mut search =
                modes::Search::new(if with_prior { &fold.test } else { &plain }, with_prior);
            let (mut cells, mut start) = (Vec::new(), Vec::new());
            for (person, found) in persons.zip(found.chunks_mut(size)) {
                let moments = &mut found[1..];
                if !with_prior {
                    fold.latent.transform(moments, &mut start);
                }
                if let Some(mode) = pieces
                    .as_ref()
                    .and_then(|pieces| pieces.mode(sample.rows.get(person), moments[0]))
                {
                    moments.copy_from_slice(&mode);
                } else if method != Method::Mean {
                    sample.answers(person, &mut cells);
                    start.clear();
                    start.extend_from_slice(moments);
                    if method == Method::Weighted {
                        moments.copy_from_slice(&weighted::estimate(&plain, &cells, start[0]));
                    } else {
                        if !model.terms.products.is_empty() {
                            search.survey(&cells, &mut start[..factors]);
                        }
                        search.run(&cells, &start[..factors], start[factors].sqrt(), moments);
                    }
                }
                if with_prior {
                    fold.latent.transform(moments, &mut start);
                }
            }
        })?;
        Ok(found)
    })
}
