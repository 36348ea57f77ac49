//! Derivatives by central differences of the value alone, as a check on the analytic ones.

use super::{Objective, Point};
use crate::{Error, Result};

pub struct Numerical<'a>(pub &'a mut dyn Objective);

impl Numerical<'_> {
    /// The derivative of `f` in element `j`, to second order. At the edge of the domain the
    /// difference is one-sided.
    fn derivative(
        x: &[f64],
        j: usize,
        size: f64,
        f: &mut dyn FnMut(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        const CENTRAL: &[(f64, f64)] = &[(1.0, 0.5), (-1.0, -0.5)];
        const FORWARD: &[(f64, f64)] = &[(0.0, -1.5), (1.0, 2.0), (2.0, -0.5)];
        let step = size * (1.0 + x[j].abs());
        let mut apply = |stencil: &[(f64, f64)], step: f64| {
            let (mut total, mut moved) = (Vec::new(), x.to_vec());
            for (offset, weight) in stencil {
                moved[j] = x[j] + offset * step;
                let found = f(&moved)?;
                total.resize(found.len(), 0.0);
                crate::linalg::add_scaled(&mut total, weight / step, &found);
            }
            Ok(total)
        };
        let mut found = Err(Error::Inadmissible);
        for (stencil, step) in [(CENTRAL, step), (FORWARD, step), (FORWARD, -step)] {
            if found == Err(Error::Inadmissible) {
                found = apply(stencil, step);
            }
        }
        found
    }

    fn gradient(&mut self, x: &[f64], size: f64) -> Result<Vec<f64>> {
        let mut value = |x: &[f64]| Ok(vec![self.0.value(x)?]);
        (0..x.len()).map(|j| Ok(Self::derivative(x, j, size, &mut value)?[0])).collect()
    }
}

impl Objective for Numerical<'_> {
    fn evaluate(&mut self, x: &[f64], hessian: bool) -> Result<Point> {
        let mut point = self.0.evaluate(x, false)?;
        point.gradient = self.gradient(x, 1e-5)?;
        if hessian {
            let mut observed = Vec::new();
            for j in 0..x.len() {
                observed.extend(
                    Self::derivative(x, j, 2e-4, &mut |x| self.gradient(x, 2e-4))?
                        .into_iter()
                        .map(|x| -x),
                );
            }
            crate::linalg::mirror(&mut observed, x.len());
            point.observed = Some(observed);
        }
        Ok(point)
    }

    fn value(&mut self, x: &[f64]) -> Result<f64> {
        self.0.value(x)
    }
}
