//! Makes a first solution out of a warm start.
//!
//! The start is taken as it is if it is feasible. Otherwise its integers are kept and the rest is
//! solved for. If no solution has those integers, a short search looks for the one that changes
//! them least (Fischetti and Lodi 2008).

use std::cell::RefCell;

use super::Engine;
use super::incumbents::Incumbents;
use crate::monitor::Monitor;
use crate::outcome::WarmStart;
use crate::problem::{Bounds, Domain, LinearProblem, Sense};
use crate::solve::job::Job;
use crate::solvers::search::{self, Budget, Hooks, Reals};

/// The searches that complete and repair a start are short, and need not be exact.
const NODES: u64 = 200;
const COMPLETION_GAP: f64 = 0.01;
const REPAIR_GAP: f64 = 0.2;

/// A variable that the start gives a value.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Given {
    column: usize,
    value: f64,
}

/// `None` if there is no start.
pub(super) fn take(
    job: &Job,
    minimized: &LinearProblem,
    engine: Engine,
    incumbents: &RefCell<Incumbents>,
    monitor: &mut Monitor,
) -> Option<WarmStart> {
    let point = job
        .hints
        .point
        .as_ref()
        .filter(|point| point.len() == minimized.columns.len())?;
    let has_solution = || incumbents.borrow().best.is_some();
    let offer = &mut |x: &[f64], reals, monitor: &mut Monitor| {
        incumbents.borrow_mut().offer(x, reals, monitor)
    };

    offer(point, Reals::AsGiven, monitor);
    if has_solution() {
        return Some(WarmStart::Taken);
    }
    offer(point, Reals::Optimal, monitor);
    if let Engine::Textbook(_) = engine {
        return Some(if has_solution() {
            WarmStart::Completed
        } else {
            WarmStart::Dropped
        });
    }

    let given = given_integers(job, minimized, point);
    let fixed = fixed_for_completion(job, minimized, point, &given);
    if !has_solution() && !fixed.is_empty() {
        let hooks = Hooks::without_lazy_rows(offer);
        search::solve(
            &with_fixed(minimized, &fixed),
            Budget::nested(COMPLETION_GAP, NODES),
            hooks,
            monitor,
        );
    }
    if has_solution() {
        return Some(WarmStart::Completed);
    }

    repair(minimized, &given, monitor, |x, monitor| {
        offer(x, Reals::Optimal, monitor)
    });
    Some(if has_solution() {
        WarmStart::Repaired
    } else {
        WarmStart::Dropped
    })
}

/// What stays as it is while a search finds the rest: the given integers, or the given real
/// variables if there are none. Empty if no integer is left open.
fn fixed_for_completion(
    job: &Job,
    problem: &LinearProblem,
    point: &[f64],
    integers: &[Given],
) -> Vec<Given> {
    let all_integers = problem
        .domains
        .iter()
        .filter(|&&domain| domain == Domain::Integer);
    if integers.len() == all_integers.count() {
        return Vec::new();
    }
    if !integers.is_empty() {
        return integers.to_vec();
    }
    (0..problem.columns.len())
        .filter(|&j| job.names.is_declared_column(j) && !job.hints.is_guessed(j))
        .map(|column| Given {
            column,
            value: problem.columns[column].nearest(point[column]),
        })
        .collect()
}

pub(in crate::solve) fn given_integers(
    job: &Job,
    problem: &LinearProblem,
    point: &[f64],
) -> Vec<Given> {
    (0..problem.columns.len())
        .filter(|&j| problem.domains[j] == Domain::Integer)
        .filter(|&j| job.names.is_declared_column(j) && !job.hints.is_guessed(j))
        .map(|column| Given {
            column,
            value: point[column].round(),
        })
        .collect()
}

/// Looks for points of the problem whose integers are near the given ones. `offer` gives a
/// point's objective, if it makes a solution of it.
pub(in crate::solve) fn repair(
    problem: &LinearProblem,
    given: &[Given],
    monitor: &mut Monitor,
    mut offer: impl FnMut(&[f64], &mut Monitor) -> Option<f64>,
) {
    if given.is_empty() {
        return;
    }
    let offer = &mut |x: &[f64], _, monitor: &mut Monitor| {
        let objective = offer(&x[..problem.columns.len()], monitor)?;
        let distance = given.iter().map(|it| (x[it.column] - it.value).abs()).sum();
        Some(if objective.is_finite() {
            distance
        } else {
            f64::INFINITY
        })
    };
    let hooks = Hooks::without_lazy_rows(offer);
    let budget = Budget::nested(REPAIR_GAP, NODES);
    search::solve(&nearest_to(problem, given), budget, hooks, monitor);
}

fn with_fixed(problem: &LinearProblem, given: &[Given]) -> LinearProblem {
    let mut fixed = problem.clone();
    for &Given { column, value } in given {
        fixed.columns[column] = fixed.columns[column].intersect(Bounds::fixed(value));
    }
    fixed
}

/// The same rows, with the sum of the integers' distances from their given values as the objective.
fn nearest_to(problem: &LinearProblem, given: &[Given]) -> LinearProblem {
    let mut nearest = problem.clone();
    nearest.sense = Some(Sense::Minimize);
    nearest.cost.fill(0.0);
    nearest.offset = 0.0;
    for &Given { column, value } in given {
        let bounds = nearest.columns[column];
        if value <= bounds.lower || value >= bounds.upper {
            let sign = if value <= bounds.lower { 1.0 } else { -1.0 };
            nearest.cost[column] = sign;
            nearest.offset -= sign * value;
        } else {
            let distance = nearest.add_column(Bounds::NONNEGATIVE, Domain::Real);
            nearest.cost[distance] = 1.0;
            for sign in [1.0, -1.0] {
                nearest.add_row(
                    [(column, sign), (distance, -1.0)],
                    Bounds::at_most(sign * value),
                );
            }
        }
    }
    nearest
}
