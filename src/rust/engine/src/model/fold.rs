//! Folds a group's latent distribution into its items.
//!
//! With the trait mu + L z, slopes a and an intercept d act on a standard normal z as L'a and
//! d + a'mu. The likelihood then never sees a latent parameter, and every rule's nodes follow the
//! group. The price is the chain rule below.

use super::{Latent, Map, Model};
use crate::items::{packed, Test};
use crate::linalg::{self, Sparse};
use crate::Result;
use faer::{Mat, MatRef};

pub struct Fold<'a> {
    model: &'a Model,
    values: &'a [f64],
    pub group: usize,
    pub latent: Latent,
    /// The items as functions of z.
    pub test: Test,
}

/// Where one set of slopes starts, or one intercept is, among the values and in the folded test.
#[derive(Clone, Copy)]
struct Place {
    value: usize,
    folded: usize,
}

/// The derivative of L in one covariance element that is not fixed.
struct Change {
    value: usize,
    root: Mat<f64>,
}

impl<'a> Fold<'a> {
    pub fn new(model: &'a Model, values: &'a [f64], group: usize) -> Result<Fold<'a>> {
        let mut fold = Fold {
            model,
            values,
            group,
            latent: model.latent(values, group)?,
            test: model.test(values, group)?,
        };
        let mut folded = fold.test.parameters.clone();
        for set in fold.slope_sets() {
            for t in 0..fold.factors() {
                folded[set.folded + t] =
                    (t..fold.factors()).map(|u| fold.root()[(u, t)] * values[set.value + u]).sum();
            }
        }
        for (intercept, set) in fold.intercepts() {
            folded[intercept.folded] += linalg::dot(&fold.latent.mean, &values[set.value..]);
        }
        fold.test.parameters = folded;
        Ok(fold)
    }

    fn factors(&self) -> usize {
        self.model.terms.factors
    }

    fn root(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.latent.root, self.factors(), self.factors())
    }

    /// Parameter `within` of the group's item number `at`.
    fn place(&self, at: usize, within: usize) -> Place {
        let value = self.model.span(self.model.groups[self.group][at]).start + within;
        Place { value, folded: self.test.span(at).start + within }
    }

    fn slope_sets(&self) -> impl Iterator<Item = Place> + '_ {
        let terms = self.model.terms.count();
        let items = self.test.items.iter().enumerate();
        items.flat_map(move |(at, item)| {
            (0..item.slope_sets()).map(move |set| self.place(at, set * terms))
        })
    }

    /// Each intercept with its set of slopes.
    fn intercepts(&self) -> impl Iterator<Item = (Place, Place)> + '_ {
        let terms = self.model.terms.count();
        self.test.items.iter().enumerate().flat_map(move |(at, item)| {
            (0..item.categories - 1).map(move |step| {
                (
                    self.place(at, item.slope_sets() * terms + step),
                    self.place(at, item.slope_set_of(step) * terms),
                )
            })
        })
    }

    /// The change in L for a symmetric change S in L L': L Phi(L^-1 S L^-T), where Phi keeps the
    /// lower triangle and halves the diagonal (Murray, 2016).
    fn root_change(&self, mut change: Mat<f64>) -> Mat<f64> {
        self.root().solve_lower_triangular_in_place(change.as_mut());
        self.root().solve_lower_triangular_in_place(change.as_mut().transpose_mut());
        let share = |u: usize, v: usize| 0.5 * (f64::from(v <= u) + f64::from(v < u));
        self.root()
            * Mat::from_fn(self.factors(), self.factors(), |u, v| change[(u, v)] * share(u, v))
    }

    fn changes(&self, map: &Map) -> Vec<Change> {
        let (factors, first) = (self.factors(), self.model.latent_span(self.group).start);
        let elements =
            (0..factors).flat_map(|u| (0..=u).map(move |v| (u, v, first + factors + packed(u, v))));
        let change = |(u, v, value)| {
            let unit =
                Mat::from_fn(factors, factors, |i, j| f64::from((i.max(j), i.min(j)) == (u, v)));
            Change { value, root: self.root_change(unit) }
        };
        elements.filter(|&(_, _, value)| !map.row(value).is_empty()).map(change).collect()
    }

    /// The derivatives of the folded parameters (rows) in the free ones.
    pub fn jacobian(&self, map: &Map) -> Sparse {
        let (factors, means) = (self.factors(), self.model.latent_span(self.group).start);
        let mut entries = Vec::with_capacity(self.test.parameters.len());
        let mut put = |folded: usize, value: usize, x: f64| {
            if x != 0.0 {
                entries.extend(map.row(value).iter().map(|&(free, y)| (folded, (free, x * y))));
            }
        };
        let mut transformed = vec![false; self.test.parameters.len()];
        let changes = self.changes(map);
        for set in self.slope_sets() {
            for t in 0..factors {
                transformed[set.folded + t] = true;
                (t..factors).for_each(|u| put(set.folded + t, set.value + u, self.root()[(u, t)]));
                for change in &changes {
                    let x = (t..factors)
                        .map(|u| change.root[(u, t)] * self.values[set.value + u])
                        .sum();
                    put(set.folded + t, change.value, x);
                }
            }
        }
        for (intercept, set) in self.intercepts() {
            for u in 0..factors {
                put(intercept.folded, set.value + u, self.latent.mean[u]);
                put(intercept.folded, means + u, self.values[set.value + u]);
            }
        }
        for at in 0..self.test.items.len() {
            let places = (0..self.test.span(at).len()).map(|within| self.place(at, within));
            places
                .filter(|place| !transformed[place.folded])
                .for_each(|place| put(place.folded, place.value, 1.0));
        }
        Sparse::group(self.test.parameters.len(), entries.iter().copied())
    }

    /// The chain rule's second term: `add(i, j, x)` gets the sum over the folded parameters of their
    /// `gradient` times their second derivative in free parameters i and j.
    pub fn curvature(&self, map: &Map, gradient: &[f64], add: &mut impl FnMut(usize, usize, f64)) {
        let (factors, means) = (self.factors(), self.model.latent_span(self.group).start);
        for (intercept, set) in self.intercepts() {
            (0..factors).for_each(|u| {
                map.add_pair(set.value + u, means + u, gradient[intercept.folded], add)
            });
        }
        let changes = self.changes(map);
        let mut in_root = Mat::<f64>::zeros(factors, factors);
        for set in self.slope_sets() {
            for u in 0..factors {
                (0..=u).for_each(|t| {
                    in_root[(u, t)] += self.values[set.value + u] * gradient[set.folded + t]
                });
                for change in &changes {
                    let x = (0..=u).map(|t| change.root[(u, t)] * gradient[set.folded + t]).sum();
                    map.add_pair(set.value + u, change.value, x, add);
                }
            }
        }
        // The covariance is linear in its elements, so the second derivative of L makes up for
        // the product of the first ones, dL_m dL_n' + dL_n dL_m'.
        for (at, first) in changes.iter().enumerate() {
            for second in &changes[..=at] {
                let half = &first.root * second.root.transpose();
                let bend = self.root_change(&half + half.transpose());
                let x: f64 = (0..factors)
                    .flat_map(|u| (0..=u).map(move |t| (u, t)))
                    .map(|at| bend[at] * in_root[at])
                    .sum();
                map.add_pair(first.value, second.value, -x, add);
            }
        }
    }
}
