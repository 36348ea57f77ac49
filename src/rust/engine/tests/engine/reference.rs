//! The models one number at a time, straight from their definitions.

use crate::cases::Case;
use ltmrs_engine::items::{packed, Family, Item, Link};
use ltmrs_engine::quadrature::Rule;
use statrs::distribution::{ContinuousCDF, Normal};

fn cdf(link: Link, x: f64) -> f64 {
    match link {
        Link::Logit => 1.0 / (1.0 + (-x).exp()),
        Link::Probit => Normal::standard().cdf(x),
    }
}

pub fn probabilities(item: Item, parameters: &[f64], terms: &[f64]) -> Vec<f64> {
    let (slopes, own) = parameters.split_at(item.slope_sets() * terms.len());
    let along = |set: usize| -> f64 {
        terms.iter().zip(&slopes[set * terms.len()..]).map(|(z, a)| z * a).sum()
    };
    let normalized = |log_odds: &dyn Fn(usize) -> f64| {
        let odds: Vec<f64> = (0..item.categories).map(|k| log_odds(k).exp()).collect();
        odds.iter().map(|x| x / odds.iter().sum::<f64>()).collect()
    };
    match item.family {
        Family::Graded(link) => {
            let above = own.iter().map(|d| cdf(link, along(0) + d));
            let above: Vec<f64> = [1.0].into_iter().chain(above).chain([0.0]).collect();
            above.windows(2).map(|pair| pair[0] - pair[1]).collect()
        }
        Family::Asymptote(link) => {
            let right = own[1] + (own[2] - own[1]) * cdf(link, along(0) + own[0]);
            vec![1.0 - right, right]
        }
        Family::PartialCredit => normalized(&|k| own[..k].iter().map(|d| along(0) + d).sum()),
        Family::Nominal => normalized(&|k| if k == 0 { 0.0 } else { along(k - 1) + own[k - 1] }),
        Family::Sequential(link) => {
            let passed: Vec<f64> =
                own.iter().map(|d| cdf(link, along(0) + d)).chain([0.0]).collect();
            (0..item.categories)
                .map(|k| passed[..k].iter().product::<f64>() * (1.0 - passed[k]))
                .collect()
        }
    }
}

/// The probability of a person's answers at the trait `theta`.
pub fn conditional(case: &Case, values: &[f64], group: usize, person: usize, theta: &[f64]) -> f64 {
    let products = case.model.terms.products.iter().map(|&(u, v)| theta[u] * theta[v]);
    let terms: Vec<f64> = theta.iter().copied().chain(products).collect();
    let answers = case.model.groups[group].iter().zip(&case.codes[group]);
    let given = answers.filter(|(_, codes)| codes[person] > 0);
    let each = given.map(|(&item, codes)| {
        probabilities(case.model.items[item], &values[case.model.span(item)], &terms)
            [usize::from(codes[person]) - 1]
    });
    each.product()
}

/// The traits at a rule's nodes in one group, with their weights.
pub fn traits(case: &Case, values: &[f64], group: usize, rule: Rule) -> Vec<(Vec<f64>, f64)> {
    let factors = case.model.terms.factors;
    let (mean, covariance) = values[case.model.latent_span(group)].split_at(factors);
    let mut root = vec![vec![0.0; factors]; factors];
    for u in 0..factors {
        for v in 0..=u {
            let rest =
                covariance[packed(u, v)] - (0..v).map(|t| root[u][t] * root[v][t]).sum::<f64>();
            root[u][v] = if u == v { rest.sqrt() } else { rest / root[v][v] };
        }
    }
    let nodes = rule.nodes(factors).unwrap();
    let moved = |z: &[f64]| {
        (0..factors)
            .map(|u| mean[u] + (0..factors).map(|t| root[u][t] * z[t]).sum::<f64>())
            .collect()
    };
    nodes.points.chunks(factors).map(moved).zip(nodes.weights).collect()
}

/// `theta` plus the effects of a person's covariates.
pub fn shifted(
    case: &Case,
    values: &[f64],
    group: usize,
    person: usize,
    theta: &[f64],
) -> Vec<f64> {
    let count = case.model.covariates;
    let x = &case.covariates[group][person * count..][..count];
    let coefficients = &values[case.model.latent_span(group).end - theta.len() * count..];
    let effect = |u: usize| (0..count).map(|k| coefficients[u * count + k] * x[k]).sum::<f64>();
    (0..theta.len()).map(|u| theta[u] + effect(u)).collect()
}

pub fn log_likelihood(case: &Case, values: &[f64], rule: Rule) -> f64 {
    let of_group = |group: usize| -> f64 {
        let traits = traits(case, values, group, rule);
        let of_person = |(person, weight): (usize, &f64)| {
            let joint = |(theta, w): &(Vec<f64>, f64)| {
                w * conditional(
                    case,
                    values,
                    group,
                    person,
                    &shifted(case, values, group, person, theta),
                )
            };
            weight * traits.iter().map(joint).sum::<f64>().ln()
        };
        case.weights[group].iter().enumerate().map(of_person).sum()
    };
    (0..case.model.groups.len()).map(of_group).sum()
}
