//! Expectation propagation against exact integrals and its own differences.

use crate::cases::{assert_close, Case, Design, FAMILIES};
use crate::derivatives::{check_derivatives_within, point};
use crate::reference;
use ltmrs_engine::items::Terms;
use ltmrs_engine::likelihood::{Adapt, Missed, Order, Request, Source};
use ltmrs_engine::parallel::Stop;
use ltmrs_engine::quadrature::Rule;

const RULE: Rule = Rule::Propagation { points: 96 };

/// With every family that has one set of slopes.
fn design(factors: usize, confirmatory: bool) -> Design {
    let families = FAMILIES.into_iter().filter(|family| !family.shape().step_slopes).collect();
    let terms = Terms::linear(factors);
    Design { families, persons: 12, items: 9, groups: 2, terms, confirmatory, ..Design::default() }
}

/// The plain log likelihood, and what it misses.
fn value(case: &Case) -> (f64, Missed) {
    let request =
        Request { values: &case.values, rule: RULE, adapt: Adapt::Restart, order: Order::Error };
    let mut groups = case.shard().sums(&case.model, request, &Stop::default()).unwrap().into_iter();
    let mut total = groups.next().unwrap();
    groups.for_each(|sums| total.merge(sums));
    (total.log_likelihood, total.missed)
}

#[test]
fn one_trait_is_one_site_and_so_exact() {
    let case = Design { groups: 2, covariates: 2, ..Design::default() }.draw(1);
    let (plain, missed) = value(&case);
    let want = reference::log_likelihood(&case, &case.values, Rule::Hermite { points: 61 });
    assert_close(&[plain, missed.correction], &[want, 0.0], 1e-8);
}

#[test]
fn the_correction_and_the_sampled_error_lead_to_the_exact_integral() {
    for (seed, confirmatory) in [(2, true), (3, false)] {
        let case = Design { persons: 60, covariates: 1, ..design(3, confirmatory) }.draw(seed);
        let exact = point(&case, Rule::Lattice { spacing: 0.4, radius: 7.5 }).value;
        let (plain, missed) = value(&case);
        let left = exact - plain - missed.correction;
        assert!(left.abs() < 0.3 * (exact - plain).abs(), "{exact} {plain} {missed:?}");
        assert!((left - missed.error).abs() < 4.0 * missed.variance.sqrt(), "{left} {missed:?}");
    }
}

#[test]
fn the_derivatives_are_those_of_the_approximation() {
    for (factors, confirmatory, covariates) in
        [(3, true, 0), (4, true, 2), (3, false, 0), (2, false, 1)]
    {
        let case = Design { covariates, ..design(factors, confirmatory) }.draw(4);
        check_derivatives_within(&case, RULE, 1e-6);
    }
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let case = Design { persons: 900, ..design(5, true) }.draw(5);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (found, (_, missed)) = pool.install(|| (point(&case, RULE), value(&case)));
        (found.value, found.gradient, found.observed, missed.error)
    });
    assert_eq!(one, three);
}
