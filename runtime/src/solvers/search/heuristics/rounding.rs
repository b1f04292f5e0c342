//! The cheapest heuristics: the relaxation's solution itself, and that solution with each
//! fractional variable rounded in a direction that its rows have room for (Wallace 2010).

use super::Heuristic;
use crate::monitor::Monitor;
use crate::solvers::search::Reals;
use crate::solvers::search::kernel::Kernel;

/// A rounding may violate a row by this much. The check on the model has the last word.
const ROW_TOLERANCE: f64 = 1e-7;

/// For a guide whose integers are whole.
pub(super) struct WholePoint;

impl Heuristic for WholePoint {
    fn name(&self) -> &'static str {
        "whole relaxations"
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        if let Some(x) = guide {
            kernel.offer_integral(x.to_vec(), monitor);
        }
        0
    }
}

pub(super) struct Rounding;

impl Heuristic for Rounding {
    fn name(&self) -> &'static str {
        "rounding"
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        if let Some(point) = guide.and_then(|x| rounded(kernel, x))
            && kernel.problem().objective(&point) <= kernel.standing().cutoff()
        {
            kernel.offer(point, Reals::AsGiven, monitor);
        }
        0
    }
}

/// Tries the cheaper direction first. `None` if some variable fits in neither.
fn rounded(kernel: &Kernel, x: &[f64]) -> Option<Vec<f64>> {
    let problem = kernel.problem();
    let mut point = x.to_vec();
    // Most rows are never needed, so each activity is NaN until it is.
    let mut activities = vec![f64::NAN; kernel.model_rows()];
    for j in kernel.fractional(x) {
        let column = kernel.by_column().row(j);
        for (i, _) in column.clone() {
            if activities[i].is_nan() {
                activities[i] = problem.matrix.row_dot(i, x);
            }
        }
        let fits = |to: &f64| {
            column.clone().all(|(i, a)| {
                problem.rows[i].violation(activities[i] + a * (to - x[j])) <= ROW_TOLERANCE
            })
        };
        let ends = if problem.cost[j] > 0.0 {
            [x[j].floor(), x[j].ceil()]
        } else {
            [x[j].ceil(), x[j].floor()]
        };
        point[j] = ends.into_iter().find(fits)?;
        for (i, a) in column {
            activities[i] += a * (point[j] - x[j]);
        }
    }
    Some(point)
}
