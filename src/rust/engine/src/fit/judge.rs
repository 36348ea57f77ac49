//! A rule that is fine enough to judge another rule's estimates by, and no finer.

use crate::linalg;
use crate::model::Model;
use crate::parallel::Stop;
use crate::quadrature::Rule;
use crate::scoring::curves;
use crate::Result;

/// The traits at which the information is read: from -3 to 3.
const PROBES: usize = 16;

/// An even grid for one standard normal trait, or None for any other model. Its spacing follows the
/// narrowest posterior and the steepest item. `share` is the share of the items that a person answers.
pub fn rule(model: &Model, values: &[f64], share: f64) -> Result<Option<Rule>> {
    let standard = values.get(model.latent_span(0).start..) == Some(&[0.0, 1.0]);
    if !standard || model.terms.count() > 1 {
        return Ok(None);
    }
    let test = model.test(values, 0)?;
    let traits: [f64; PROBES] = std::array::from_fn(|at| 0.4 * at as f64 - 3.0);
    let (mut of_items, mut totals) = (vec![0.0; PROBES * test.items.len()], [0.0; PROBES]);
    curves::information(&test, &traits, &mut of_items, &Stop::default())?;
    of_items.chunks(PROBES).for_each(|own| linalg::add_scaled(&mut totals, 1.0, own));
    let information = linalg::largest_magnitude(&totals) * (1.5 * share).min(1.0);
    let slopes = |at: usize| &test.parameters_of(at)[..test.items[at].slope_sets()];
    let steepest = (0..test.items.len()).flat_map(slopes).fold(0.0, |top, x| x.abs().max(top));
    let spacing = (1.5 / (1.0 + information).sqrt()).min(2.0 / steepest).clamp(0.02, 0.45);
    Ok(Some(Rule::Lattice { spacing, radius: 5.6 }))
}
