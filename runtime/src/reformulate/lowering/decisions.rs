//! A model whose discrete choices have all been made, as a problem in real variables.

use super::Lowered;
use crate::problem::{Bounds, Domain};

impl Lowered<'_> {
    /// Fixes each helper binary as it is at `plan`, and leaves the rows that then hold. An integer
    /// variable stays one only if its bounds were opened again.
    pub(super) fn fix_decisions(&mut self, plan: &[f64]) {
        let stated = &self.model.linear;
        let mut point = plan.to_vec();
        point.resize(stated.columns.len(), 0.0);
        for j in (0..point.len()).filter(|&j| stated.domains[j] == Domain::Integer) {
            point[j] = stated.columns[j].nearest(point[j]);
        }
        let x = self.extended(&point);
        let problem = self.problem.to_mut();
        for (j, (bounds, domain)) in problem
            .columns
            .iter_mut()
            .zip(&mut problem.domains)
            .enumerate()
        {
            if j >= point.len() && *domain == Domain::Integer {
                *bounds = Bounds::fixed(x[j]);
            }
            if bounds.is_fixed() && bounds.lower.fract() == 0.0 {
                *domain = Domain::Real;
            }
        }
        for indicator in std::mem::take(&mut problem.indicators) {
            if indicator.switch.is_forced_by(&problem.columns) {
                problem.rows[indicator.row] = indicator.limits;
            } else if !indicator.switch.negated().is_forced_by(&problem.columns) {
                problem.indicators.push(indicator);
            }
        }
    }
}
