//! Equations that only define a part of the objective, as `cost == x^2` does where `cost` is
//! minimized, has no bounds and stands nowhere else. The optimum presses on one side of such an equation, so the
//! other side can go, and what is left may be convex.

use crate::eval::{Evaluation, Graph};
use crate::problem::{Domain, LinearProblem};

/// A problem with those sides taken away.
pub(crate) struct OneSided {
    pub problem: LinearProblem,
    definitions: Vec<Definition>,
}

struct Definition {
    row: usize,
    column: usize,
    coefficient: f64,
    limit: f64,
}

impl OneSided {
    /// `None` if there is no such equation. `is_nonlinear` marks rows.
    pub fn of(problem: &LinearProblem, graph: &Graph, is_nonlinear: &[bool]) -> Option<Self> {
        let is_equation = |&i: &usize| is_nonlinear[i] && problem.rows[i].is_fixed();
        let is_free_with_cost = |j: usize| {
            problem.cost[j] != 0.0
                && problem.domains[j] == Domain::Real
                && problem.columns[j].is_free()
        };
        let mut equations = (0..problem.rows.len()).filter(is_equation).peekable();
        equations.peek()?;
        if !equations
            .clone()
            .all(|i| problem.matrix.row(i).any(|(j, _)| is_free_with_cost(j)))
        {
            return None;
        }

        let mut entries = vec![0_u32; problem.columns.len()];
        for (_, j, _) in problem.matrix.triplets() {
            entries[j] += 1;
        }
        let is_read = graph
            .reach(problem.columns.len(), &[], |_, _| true)
            .variables;
        let mut one_sided = Self {
            problem: problem.clone(),
            definitions: Vec::new(),
        };
        for row in equations {
            let is_defined =
                |&(j, _): &(usize, f64)| entries[j] == 1 && !is_read[j] && is_free_with_cost(j);
            let (column, coefficient) = problem.matrix.row(row).find(is_defined)?;
            let limits = &mut one_sided.problem.rows[row];
            one_sided.definitions.push(Definition {
                row,
                column,
                coefficient,
                limit: limits.lower,
            });
            if problem.sign() * problem.cost[column] * coefficient > 0.0 {
                limits.upper = f64::INFINITY;
            } else {
                limits.lower = f64::NEG_INFINITY;
            }
        }
        Some(one_sided)
    }

    /// Gives each defined variable the value at which its equation holds.
    pub fn close_equations(&self, graph: &Graph, x: &mut [f64]) {
        let mut activities = vec![0.0; self.problem.rows.len()];
        Evaluation::new(&self.problem, graph).rows(x, &mut activities);
        for &Definition {
            row,
            column,
            coefficient,
            limit,
        } in &self.definitions
        {
            x[column] += (limit - activities[row]) / coefficient;
        }
    }
}
