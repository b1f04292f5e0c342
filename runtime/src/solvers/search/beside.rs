//! Heuristics on a second thread, while the first goes on with the root.
//!
//! The second thread works on a copy of the kernel, and checks its points on the search's own
//! problem. Its best one is offered once both are done, so the result does not depend on their
//! speeds.

use std::panic::resume_unwind;

use super::kernel::Kernel;
use super::{Hooks, Reals, parallel};
use crate::monitor::Monitor;
use crate::problem::LinearProblem;

/// A thread is worth starting once the root has taken one part in this many of a round's work.
const ROUND_PARTS: u64 = 8;

/// The second thread lets a row be violated by this share. The check on the model has the last
/// word.
const ROW_TOLERANCE: f64 = 1e-7;

/// Only the caller's thread can ask for lazy rows, or tell whether logic holds.
pub(super) fn is_worthwhile(kernel: &Kernel, monitor: &mut Monitor) -> bool {
    !kernel.is_nested()
        && kernel.lazy_rows().is_none()
        && kernel.handlers().iter().next().is_none()
        && ROUND_PARTS * kernel.iterations(monitor) > parallel::round_work(kernel.problem())
        && !monitor.has_iteration_limit()
        && monitor.threads() > 1
}

/// Runs `own` here, and `other` on a copy of the kernel at the same time. If the system has no
/// thread to spare, `other` is left out.
pub(super) fn run<T>(
    kernel: &mut Kernel,
    monitor: &mut Monitor,
    other: impl FnOnce(&mut Kernel, &mut Monitor) + Send,
    own: impl FnOnce(&mut Kernel, &mut Monitor) -> T,
) -> T {
    let copy_kernel = kernel.copier();
    let problem = kernel.problem().clone();
    let clock = monitor.clock();
    let first_iteration = monitor.iterations();
    let help = move || {
        let offer = &mut |x: &[f64], _: Reals, _: &mut Monitor| {
            seems_feasible(&problem, x).then(|| problem.objective(x))
        };
        let monitor = &mut Monitor::for_helper(clock);
        let mut copy = copy_kernel(Hooks::without_lazy_rows(offer));
        copy.estimate(None, monitor);
        other(&mut copy, monitor);
        let statistics = std::mem::take(copy.statistics_mut());
        (
            copy.incumbent().map(<[f64]>::to_vec),
            statistics,
            monitor.iterations() - first_iteration,
        )
    };
    std::thread::scope(|scope| {
        let helper = std::thread::Builder::new().spawn_scoped(scope, help);
        let result = own(kernel, monitor);
        if let Ok(helper) = helper {
            let (found, statistics, iterations) =
                helper.join().unwrap_or_else(|panic| resume_unwind(panic));
            kernel.statistics_mut().merge(statistics);
            monitor.set_iterations(monitor.iterations() + iterations);
            if let Some(x) =
                found.filter(|x| kernel.problem().objective(x) <= kernel.standing().cutoff())
            {
                kernel.offer(x, Reals::AsGiven, monitor);
            }
        }
        result
    })
}

fn seems_feasible(problem: &LinearProblem, x: &[f64]) -> bool {
    let mut rows = problem.rows.iter().zip(problem.matrix.times(x));
    rows.all(|(limits, activity)| {
        limits.violation(activity) <= ROW_TOLERANCE * (1.0 + activity.abs())
    })
}
