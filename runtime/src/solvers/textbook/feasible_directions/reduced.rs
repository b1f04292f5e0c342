//! The reduced gradient method (Wolfe 1963), on `Ax - s = 0` with bounds on `x` and on the slacks
//! `s`.
//!
//! With `B` the basic columns and `N` the others, the reduced gradient is `g_N - N'B⁻ᵀg_B`. The
//! nonbasic variables move against it, and the basic ones follow so that the equations still hold.

use nalgebra::DMatrix;

use super::{Directions, FeasibleDirections, Heading, bounds_at, is_at, listed};
use crate::problem::LinearProblem;

/// A pivot is at least this share of the largest entry in its row.
const PIVOT_SHARE: f64 = 1e-3;

/// A free variable counts as having this much room, so that differences of rooms stay numbers.
const MOST_ROOM: f64 = 1e30;

/// Wolfe's method: solves the equational form for the variables furthest from their bounds,
/// and moves the others against the gradient that remains.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReducedGradient {}

struct Reduction<'a> {
    problem: &'a LinearProblem,
    /// The equations, solved for the basic variables.
    tableau: DMatrix<f64>,
    basic: Vec<usize>,
    /// After a step that a basic variable blocked, the basis is left as that exchange made it.
    was_blocked: bool,
}

impl FeasibleDirections for ReducedGradient {
    fn begin<'a>(&self, problem: &'a LinearProblem, values: &[f64]) -> Box<dyn Directions + 'a> {
        let n = problem.columns.len();
        let mut tableau = DMatrix::zeros(problem.rows.len(), values.len());
        for (i, j, a) in problem.matrix.triplets() {
            tableau[(i, j)] = -a;
        }
        for i in 0..problem.rows.len() {
            tableau[(i, n + i)] = 1.0;
        }
        Box::new(Reduction {
            problem,
            tableau,
            basic: (n..values.len()).collect(),
            was_blocked: false,
        })
    }
}

impl Reduction<'_> {
    /// Makes the variable with the most merit basic in this row, if it has any.
    fn exchange(&mut self, row: usize, merit: impl Fn(usize, f64) -> f64) {
        let entries = self.tableau.row(row);
        let least = PIVOT_SHARE * self.tableau.row(row).amax();
        let usable = entries
            .iter()
            .enumerate()
            .filter(|&(at, entry)| entry.abs() >= least && at != self.basic[row]);
        let best = usable
            .map(|(at, &entry)| (at, merit(at, entry)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((entering, _)) = best.filter(|best| best.1 > 0.0) else {
            return;
        };
        let solved = entries / entries[entering];
        let column = self.tableau.column(entering).into_owned();
        self.tableau -= column * &solved;
        self.tableau.set_row(row, &solved);
        self.basic[row] = entering;
    }
}

impl Directions for Reduction<'_> {
    fn heading(
        &mut self,
        values: &[f64],
        gradient: &[f64],
        name: &dyn Fn(usize) -> String,
    ) -> Heading {
        let problem = self.problem;
        let n = gradient.len();
        let room = |at: usize| {
            let bounds = bounds_at(problem, at);
            let room = (values[at] - bounds.lower)
                .min(bounds.upper - values[at])
                .min(MOST_ROOM);
            if is_at(values[at], bounds.lower) || is_at(values[at], bounds.upper) {
                0.0
            } else {
                room
            }
        };
        for row in 0..if std::mem::take(&mut self.was_blocked) {
            0
        } else {
            self.basic.len()
        } {
            let own = room(self.basic[row]);
            self.exchange(row, |at, _| room(at) - 2.0 * own);
        }
        let mut reduced = gradient.to_vec();
        reduced.resize(values.len(), 0.0);
        for (row, &at) in self.basic.iter().enumerate().filter(|(_, at)| **at < n) {
            for (rate, entry) in reduced.iter_mut().zip(&self.tableau.row(row)) {
                *rate -= gradient[at] * entry;
            }
        }
        for &at in &self.basic {
            reduced[at] = 0.0;
        }
        let is_held = |at: usize| is_at(values[at], bounds_at(problem, at).cheapest(reduced[at]));
        let mut direction: Vec<f64> = (0..values.len())
            .map(|at| if is_held(at) { 0.0 } else { -reduced[at] })
            .collect();
        for (row, &at) in self.basic.iter().enumerate() {
            direction[at] = -self
                .tableau
                .row(row)
                .iter()
                .zip(&direction)
                .map(|(entry, rate)| entry * rate)
                .sum::<f64>();
        }
        direction.truncate(n);
        let others = (0..values.len())
            .filter(|at| !self.basic.contains(at))
            .map(|at| (name(at), problem.sign() * reduced[at]));
        let basic = listed(self.basic.iter().map(|&at| (name(at), values[at])));
        let note = format!("basic {basic}; reduced gradient {}", listed(others));
        Heading {
            direction,
            duals: reduced.split_off(n),
            note,
        }
    }

    fn blocked(&mut self, at: usize, rate: f64, direction: &[f64]) {
        if let Some(row) = self.basic.iter().position(|&basic| basic == at) {
            self.exchange(row, |other, entry| {
                -entry * direction[other] * rate.signum()
            });
            self.was_blocked = true;
        }
    }
}
