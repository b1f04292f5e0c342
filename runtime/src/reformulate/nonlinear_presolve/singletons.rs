//! A linear row in one variable is a bound. As such it needs no slack and no multiplier, and the
//! barrier method never evaluates a function outside it.

use crate::eval::{Evaluation, Graph, Weights};
use crate::problem::{Bounds, LinearProblem, PrimalDual};

/// A row that now gives its variable one bound, or both.
struct Singleton {
    row: usize,
    column: usize,
    coefficient: f64,
    bounds: Bounds,
}

pub(crate) struct Singletons {
    /// The rows keep their places, but are free.
    pub problem: LinearProblem,
    singletons: Vec<Singleton>,
}

impl Singletons {
    /// `None` if there are none. One that conflicts with its variable's bounds stays a row, to be
    /// named as the one that cannot hold.
    pub fn of(problem: &LinearProblem, graph: &Graph) -> Option<Self> {
        let lone_term = |row: usize| match problem.matrix.row_slices(row) {
            (&[column], &[coefficient]) if coefficient != 0.0 && !problem.rows[row].is_free() => {
                Some((row, column as usize, coefficient))
            }
            _ => None,
        };
        let mut candidates = (0..problem.rows.len()).filter_map(lone_term).peekable();
        candidates.peek()?;
        let is_nonlinear = graph.nonlinear_rows(problem.rows.len());
        let mut candidates = candidates
            .filter(|candidate| !is_nonlinear[candidate.0])
            .peekable();
        candidates.peek()?;

        let mut reduced = problem.clone();
        let mut singletons = Vec::new();
        for (row, column, coefficient) in candidates {
            let bounds = problem.rows[row].over(coefficient);
            let both = reduced.columns[column].intersect(bounds);
            if !both.is_empty() {
                reduced.columns[column] = both;
                reduced.rows[row] = Bounds::FREE;
                singletons.push(Singleton {
                    row,
                    column,
                    coefficient,
                    bounds,
                });
            }
        }
        Some(Self {
            problem: reduced,
            singletons,
        })
    }

    /// Hands each reduced cost to the first row whose bound it presses on. `evaluation` is of the
    /// original problem.
    pub fn undo(&self, evaluation: &mut Evaluation, point: &mut PrimalDual) {
        let negated: Vec<f64> = point.duals.iter().map(|dual| -dual).collect();
        let mut reduced_costs = vec![0.0; point.x.len()];
        evaluation.gradient(
            &point.x,
            Weights {
                objective: 1.0,
                rows: &negated,
            },
            &mut reduced_costs,
        );
        for &Singleton {
            row,
            column,
            coefficient,
            bounds,
        } in &self.singletons
        {
            let pressure = self.problem.sign() * reduced_costs[column];
            let end = bounds.cheapest(pressure);
            if end.is_finite()
                && pressure.is_finite()
                && end == self.problem.columns[column].cheapest(pressure)
            {
                point.duals[row] = std::mem::take(&mut reduced_costs[column]) / coefficient;
            }
        }
    }
}
