//! Halves an interval in which the residual changes sign.

use super::iteration::{Guess, RootFinder};
use crate::linalg::sort_by_number;
use crate::monitor::{Monitor, Progress, Subject};
use crate::problem::smooth::{Ending, Residuals, SmoothOutcome};
use crate::solvers::smooth::stopping::{Stopping, Task};

/// Enough to halve the widest interval down to adjacent numbers.
const MOST_HALVINGS: u64 = 2200;

/// Bisection, for one equation in one variable. The variable's bounds are the first interval.
///
/// Use it where you know two points between which the sign changes. It is slow, and cannot miss the
/// root of a continuous function.
///
/// See Brent, *Algorithms for Minimization without Derivatives* (1973), chapter 4.
///
/// ```
/// use optiform::{model, solvers::Bisection};
///
/// let model = model! { var 0 <= x <= 2; x^2 == 2; };
/// let best = model.solve_with(Bisection::default())?;
/// assert!((best.x - 2f64.sqrt()).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bisection {}

fn progress(at: &Guess, [a, b]: &[Guess; 2]) -> Progress {
    let interval = [a.x[0].min(b.x[0]), a.x[0].max(b.x[0])];
    at.progress(None)
        .showing(Subject::Point, "interval", &interval[..])
}

impl RootFinder for Bisection {
    fn find_root(
        &self,
        equations: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let refuse = |reason| SmoothOutcome::refused(reason, start.clone());
        if start.len() != 1 || equations.count() != 1 || !task.region.of(0).width().is_finite() {
            return refuse("bisection takes one equation, in one variable with two bounds");
        }
        let mut ends = [task.region.of(0).lower, task.region.of(0).upper]
            .map(|x| Guess::new(equations, vec![x]));
        sort_by_number(&mut ends, |end| end.residuals[0]);
        if !(ends[0].residuals[0] <= 0.0 && ends[1].residuals[0] >= 0.0) {
            return refuse(
                "bisection needs the residual to change sign between the variable's bounds",
            );
        }
        let mut at = ends[usize::from(ends[1].residuals[0] < -ends[0].residuals[0])].clone();
        let mut stopping = Stopping::new(task, at.iterate(), MOST_HALVINGS, usize::MAX, monitor);
        let least_width = f64::EPSILON * f64::EPSILON * task.region.of(0).width().min(1.0);
        monitor.begin(|| progress(&at, &ends));
        let mut ending = monitor.limit().map(Ending::Stopped);
        while ending.is_none()
            && at.residuals[0] != 0.0
            && (ends[0].x[0] - ends[1].x[0]).abs() > least_width
        {
            let old = std::mem::replace(
                &mut at,
                Guess::new(equations, vec![ends[0].x[0].midpoint(ends[1].x[0])]),
            );
            ends[usize::from(at.residuals[0] > 0.0)] = at.clone();
            monitor.record(|| progress(&at, &ends));
            ending =
                stopping.check_progress(at.iterate(), Some(old.iterate()), f64::INFINITY, monitor);
        }
        SmoothOutcome {
            ending: ending.unwrap_or(Ending::Converged),
            point: at.x,
        }
    }
}
