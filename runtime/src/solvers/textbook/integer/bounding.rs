//! How each classic method bounds a node, and what it branches on there.

use super::tree::Finding;
use super::{Balas, BranchVariable};
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain, LinearProblem};
use crate::reformulate::presolve::{Activity, Interval};
use crate::solvers::search::is_fractional;
use crate::solvers::simplex::{Relaxation, Relaxed};

/// A row is broken only by more than this.
const MARGIN: f64 = 1e-9;

/// Solves the linear relaxation.
pub(crate) fn by_relaxation(
    problem: &LinearProblem,
    rule: BranchVariable,
) -> impl FnMut(&[Bounds], &mut Monitor) -> Finding {
    let mut lp = Relaxation::new(problem, None);
    move |bounds, monitor| {
        for (j, &range) in bounds.iter().enumerate() {
            lp.set_bounds(j, range);
        }
        match lp.solve_with_proof(problem, f64::INFINITY, monitor) {
            Relaxed::Optimal(value) => {
                let x = lp.point();
                let mut fractional = (0..x.len())
                    .filter(|&j| problem.domains[j] == Domain::Integer && is_fractional(x[j]));
                let worth = |j: &usize| problem.cost[*j].abs();
                let column = match rule {
                    BranchVariable::FirstFractional => fractional.next(),
                    BranchVariable::MostValuable => fractional
                        .rev()
                        .max_by(|a, b| worth(a).total_cmp(&worth(b))),
                };
                Finding::Bounded {
                    bound: value,
                    split: column.map(|j| (j, x[j].floor())),
                    point: x,
                }
            }
            Relaxed::Infeasible => Finding::Infeasible,
            _ => Finding::Unknown,
        }
    }
}

/// Whether the bounds keep a row from its limits, by more than the errors of its numbers.
fn cannot_hold(problem: &LinearProblem, row: usize, bounds: &[Bounds]) -> bool {
    let range = Activity::of_row(problem.matrix.row(row), bounds)
        .range()
        .outer();
    let limits = Interval::given(problem.rows[row]).outer();
    range.lower > limits.upper + MARGIN || range.upper < limits.lower - MARGIN
}

/// Completes a node at no cost, and tests whether each row can still hold.
pub(crate) fn additive(problem: &LinearProblem, bounds: &[Bounds], options: &Balas) -> Finding {
    let x: Vec<f64> = bounds
        .iter()
        .zip(&problem.cost)
        .map(|(range, &cost)| range.cheapest(cost))
        .collect();
    if (0..problem.rows.len()).any(|i| cannot_hold(problem, i, bounds)) {
        return Finding::Infeasible;
    }
    let violation = |x: &[f64]| {
        problem
            .matrix
            .times(x)
            .into_iter()
            .zip(&problem.rows)
            .map(|(value, row)| row.violation(value))
            .sum::<f64>()
    };
    let violation_if_flipped = |j: usize| {
        let mut flipped = x.clone();
        flipped[j] = 1.0 - x[j];
        violation(&flipped)
    };
    let mut free = (0..x.len()).filter(|&j| !bounds[j].is_fixed());
    let column = if violation(&x) <= MARGIN {
        None
    } else if options.given_order {
        free.next()
    } else {
        let rated = free.map(|j| (j, violation_if_flipped(j)));
        rated.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(j, _)| j)
    };
    Finding::Bounded {
        bound: problem.objective(&x),
        point: x,
        split: column.map(|j| (j, 0.0)),
    }
}

/// Fills the room by value per weight, and branches on the item that does not fit.
pub(crate) fn greedy(problem: &LinearProblem, bounds: &[Bounds]) -> Finding {
    let mut weights = vec![0.0; bounds.len()];
    for (j, a) in problem.matrix.row(0) {
        weights[j] = a;
    }
    let mut x: Vec<f64> = bounds.iter().map(|range| range.lower).collect();
    let mut room = problem.rows[0].upper - problem.matrix.row_dot(0, &x);
    if cannot_hold(problem, 0, bounds) {
        return Finding::Infeasible;
    }
    let mut items: Vec<usize> = (0..x.len())
        .filter(|&j| !bounds[j].is_fixed() && problem.cost[j] < 0.0)
        .collect();
    sort_by_number(&mut items, |&j| problem.cost[j] / weights[j]);
    for j in items {
        x[j] = if weights[j] <= room + MARGIN {
            1.0
        } else {
            room.max(0.0) / weights[j]
        };
        room -= weights[j];
        if x[j] < 1.0 {
            return Finding::Bounded {
                bound: problem.objective(&x),
                point: x,
                split: Some((j, 0.0)),
            };
        }
    }
    Finding::Bounded {
        bound: problem.objective(&x),
        point: x,
        split: None,
    }
}
