//! Shrinks a linear program, and maps a basic solution back (Andersen and
//! Andersen 1995; Achterberg, Bixby, Gu, Rothberg and Weninger 2020).
//!
//! Every bound, coefficient and cost carries its error, and a rule applies only if it holds for all
//! that the errors allow. The solution of a continuous problem is checked afterwards. An integer
//! search has no such check, so there a substitution must also keep the coefficients accurate, and
//! the reduced bounds are widened by their errors.

mod activity;
#[cfg(test)]
mod audit;
mod cliques;
mod columns;
mod dominated;
mod grid;
mod implied_integers;
mod integer;
mod interval;
mod parallel;
mod postsolve;
mod quadratic;
mod reducer;
mod rows;
mod sparsify;
mod substitution;

use crate::linalg::{DATA_ERROR, Estimate};
use crate::monitor::Monitor;
use crate::problem::{Bounds, LinearProblem};
pub(crate) use activity::Activity;
pub(crate) use integer::gcd;
pub(crate) use interval::Interval;
pub(crate) use postsolve::Postsolve;
pub(crate) use quadratic::presolve_quadratic;
use reducer::Reducer;

/// Bounds this close count as equal. It is far below the tolerance of the final check.
const SAME: f64 = 1e-10;

/// A reduced cost must clear zero by this much to have a known sign.
const CLEAR_SIGN: f64 = 1e-7;

/// A pivot is at least this share of the largest entry in its row or its column.
const PIVOT_SHARE: f64 = 0.01;

/// Rounds stop once one removes less than this share of the problem.
const WORTHWHILE_SHARE: f64 = 0.005;

/// The problem looks infeasible or unbounded. Proving it is left to the solver.
struct Hopeless;

type Reduction = Result<(), Hopeless>;

/// The room of `SAME` grows with a bound only up to this size, so that it never comes near a whole
/// unit.
const LARGEST_SCALE: f64 = 100.0;

/// Two bounds that were each rounded, and then combined, differ by this share at most.
const ROUNDING_SHARE: f64 = 4.0 * DATA_ERROR;

/// How far from this bound a value still counts as on it.
fn slack_at(value: f64) -> f64 {
    let size = value.abs().min(f64::MAX);
    SAME * (1.0 + size.min(LARGEST_SCALE)) + ROUNDING_SHARE * size
}

/// Whether `a` is larger than `b`, whatever their errors.
fn exceeds(a: Estimate, b: Estimate) -> bool {
    a.value > b.value && a.least() > b.most() + slack_at(b.value)
}

/// Whether `inner` lies within the bounds, whatever its errors.
fn lies_within(inner: Interval, bounds: Bounds) -> bool {
    (bounds.lower.is_infinite() || inner.lower.least() >= bounds.lower - slack_at(bounds.lower))
        && (bounds.upper.is_infinite()
            || inner.upper.most() <= bounds.upper + slack_at(bounds.upper))
}

/// The smaller problem and the way back, or `None` if the original is to be solved. A hopeless
/// problem is reduced up to its contradiction, whose basis then leads to a proof for the original.
pub(crate) fn presolve(
    problem: &LinearProblem,
    monitor: &Monitor,
) -> Option<(LinearProblem, Postsolve)> {
    let mut reducer = Reducer::new(problem);
    _ = reduce(&mut reducer, monitor);
    (reducer.size() < problem.rows.len() + problem.columns.len()).then(|| reducer.finish(problem))
}

/// As `presolve`, keeping integers whole. Their bounds must be whole, and the relaxation bounded.
/// `None` if there is no solution.
pub(crate) fn presolve_integer(
    problem: &LinearProblem,
    monitor: &Monitor,
) -> Option<(LinearProblem, Postsolve)> {
    let mut reducer = Reducer::for_search(problem);
    reducer.apply("integers", Reducer::tighten_integers).ok()?;
    reduce(&mut reducer, monitor).ok()?;
    reducer
        .apply("implied integers", Reducer::tighten_implied_integers)
        .ok()?;
    Some(reducer.finish(problem))
}

/// As `presolve_integer`, with only the rules that keep every solution, and so hold whatever rows
/// are added later. The result has the same columns.
pub(crate) fn presolve_rows(problem: &LinearProblem, monitor: &Monitor) -> Option<LinearProblem> {
    let mut reducer = Reducer::for_search(problem);
    reducer.has_all_rows = false;
    reducer.apply("integers", Reducer::tighten_integers).ok()?;
    reduce(&mut reducer, monitor).ok()?;
    reducer.restore_fixed_columns(problem);
    Some(reducer.finish(problem).0)
}

type Pass = fn(&mut Reducer) -> Reduction;

/// The passes of a round, each with what it reduces.
const PASSES: [(&str, Pass); 7] = [
    ("equations", Reducer::cancel_equations),
    ("integers", Reducer::tighten_integers),
    ("free columns", Reducer::substitute_free_columns),
    ("dominated columns", Reducer::fix_dominated_columns),
    ("parallel rows", Reducer::merge_parallel_rows),
    ("parallel columns", Reducer::reduce_parallel_columns),
    ("cliques", Reducer::merge_cliques),
];

/// Those that draw no conclusion from the rows that a column is not in.
const ROW_PASSES: [(&str, Pass); 3] = [
    ("integers", Reducer::tighten_integers),
    ("parallel rows", Reducer::merge_parallel_rows),
    ("cliques", Reducer::merge_cliques),
];

fn reduce(reducer: &mut Reducer, monitor: &Monitor) -> Reduction {
    let passes: &[_] = if reducer.has_all_rows {
        &PASSES
    } else {
        &ROW_PASSES
    };
    reducer.settle()?;
    loop {
        let before = reducer.size();
        for &(name, pass) in passes {
            if monitor.out_of_time() {
                return Ok(());
            }
            reducer.apply(name, pass)?;
            reducer.settle()?;
        }
        if (before - reducer.size()) as f64 <= WORTHWHILE_SHARE * before as f64 {
            reducer.apply("slack columns", Reducer::absorb_slack_columns)?;
            return reducer.settle();
        }
    }
}
