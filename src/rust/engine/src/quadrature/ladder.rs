//! The sequence of ever finer rules that automatic integration climbs.

use super::Rule;

pub fn first(factors: usize) -> Rule {
    match factors {
        1 => Rule::Lattice { spacing: 0.5, radius: 5.8 },
        _ => Rule::Lattice { spacing: 0.8, radius: 5.0 },
    }
}

/// The next rule, both denser and wider, so that comparing the two shows both kinds of error.
/// None if it would be too large.
pub fn finer(rule: Rule, factors: usize) -> Option<Rule> {
    let Rule::Lattice { spacing, radius } = rule else { return None };
    let (shrink, widen, most) =
        if factors == 1 { (0.75, 0.5, 2_500.0) } else { (0.82, 0.4, 60_000.0) };
    let next = Rule::Lattice { spacing: spacing * shrink, radius: radius + widen };
    (next.size(factors) <= most).then_some(next)
}
