//! Shrinks a linear program, and maps a basic solution back (Andersen and
//! Andersen 1995; Achterberg, Bixby, Gu, Rothberg and Weninger 2020).

mod activity;
mod cliques;
mod columns;
mod dominated;
mod grid;
mod integer;
mod parallel;
mod postsolve;
mod quadratic;
mod reducer;
mod rows;
mod substitution;

use crate::problem::{LinearProblem, Monitor};
pub(crate) use activity::Activity;
pub(crate) use integer::gcd;
pub(crate) use postsolve::Postsolve;
pub(crate) use quadratic::presolve_quadratic;
use reducer::Reducer;

/// Bounds this close, relative to their size, count as equal.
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

fn slack_at(value: f64) -> f64 {
    SAME * (1.0 + value.abs().min(1e300))
}

/// The smaller problem and the way back, or `None` if the original is to be solved.
pub(crate) fn presolve(problem: &LinearProblem, monitor: &Monitor) -> Option<(LinearProblem, Postsolve)> {
    let mut reducer = Reducer::new(problem);
    reduce(&mut reducer, monitor).ok()?;
    (reducer.size() < problem.rows.len() + problem.columns.len()).then(|| reducer.finish(problem))
}

/// As `presolve`, keeping integers whole. Their bounds must be whole, and the relaxation bounded.
/// `None` if there is no solution.
pub(crate) fn presolve_integer(problem: &LinearProblem, monitor: &Monitor) -> Option<(LinearProblem, Postsolve)> {
    let mut reducer = Reducer::new(problem);
    reducer.integer = problem.domains.iter().map(|&domain| domain == crate::problem::Domain::Integer).collect();
    reducer.tighten_integers().and_then(|()| reduce(&mut reducer, monitor)).ok()?;
    Some(reducer.finish(problem))
}

fn reduce(reducer: &mut Reducer, monitor: &Monitor) -> Reduction {
    let passes: [fn(&mut Reducer) -> Reduction; 6] = [
        Reducer::tighten_integers,
        Reducer::substitute_free_columns,
        Reducer::fix_dominated_columns,
        Reducer::merge_parallel_rows,
        Reducer::reduce_parallel_columns,
        Reducer::merge_cliques,
    ];
    reducer.settle()?;
    loop {
        let before = reducer.size();
        for pass in passes {
            if monitor.out_of_time() {
                return Ok(());
            }
            pass(reducer)?;
            reducer.settle()?;
        }
        if (before - reducer.size()) as f64 <= WORTHWHILE_SHARE * before as f64 {
            reducer.absorb_slack_columns();
            return reducer.settle();
        }
    }
}
