//! Heuristics that fix many integers, and give the rest to a short search of its own.

use super::Heuristic;
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::search::kernel::Kernel;
use crate::solvers::search::start::solve_again;
use crate::solvers::search::{Budget, Hooks, INTEGRALITY, Presolve, Reals};

/// A neighbourhood is searched only if this share of the integers is fixed in it.
const LEAST_FIXED: f64 = 0.4;

/// Its search gets this many nodes. It gets this much work, and one part in so many of the work so
/// far.
const NODES: u64 = 300;
const WORK: u64 = 5000;
const WORK_PARTS: u64 = 4;

/// It counts as having restarted this often, which leaves it few restarts.
const RESTARTS: usize = 4;

/// Its presolve, and each of its nodes, cost as much as this many simplex iterations.
const SETUP_WORK: u64 = 100;
const WORK_PER_NODE: u64 = 3;

/// Two values of an integer agree if they are nearer than this.
const AGREEMENT: f64 = 0.01;

/// RENS (Berthold 2014): searches all roundings of the relaxation's solution.
pub(super) struct Rens;

impl Heuristic for Rens {
    fn name(&self) -> &'static str {
        "RENS"
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let Some(x) = guide else { return 0 };
        search_within(
            kernel,
            |j| Bounds::new((x[j] + INTEGRALITY).floor(), (x[j] - INTEGRALITY).ceil()),
            monitor,
        )
    }
}

/// RINS (Danna, Rothberg and Le Pape 2005): fixes the integers on which the relaxation and the best
/// solution agree.
pub(super) struct Rins;

impl Heuristic for Rins {
    fn name(&self) -> &'static str {
        "RINS"
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let (Some(x), Some(best)) = (guide, kernel.incumbent().map(<[f64]>::to_vec)) else {
            return 0;
        };
        let narrowed = |j: usize| {
            if (best[j] - x[j]).abs() < AGREEMENT {
                Bounds::fixed(best[j])
            } else {
                Bounds::FREE
            }
        };
        search_within(kernel, narrowed, monitor)
    }
}

/// Solves the problem in which each integer is also within `narrowed`.
fn search_within(
    kernel: &mut Kernel,
    narrowed: impl Fn(usize) -> Bounds,
    monitor: &mut Monitor,
) -> u64 {
    if monitor.limit().is_some() {
        return 0;
    }
    let mut near = kernel.problem().clone();
    #[cfg(test)]
    near.debug_solution.take();
    let integers = kernel.integers();
    for &j in integers {
        near.columns[j] = near.columns[j].intersect(narrowed(j));
    }
    let fixed = integers
        .iter()
        .filter(|&&j| near.columns[j].is_fixed())
        .count();
    if (fixed as f64) < LEAST_FIXED * integers.len() as f64 {
        return 0;
    }

    let budget = Budget {
        presolve: Presolve::On,
        nodes: NODES,
        is_nested: true,
        restarts: RESTARTS,
        ..*kernel.standing().budget()
    };
    let last_work = monitor.iterations() + WORK + kernel.iterations(monitor) / WORK_PARTS;
    let (state, check) = kernel.hand_over(last_work);
    let mut best = budget.best;
    let mut best_point = None;
    let offer = &mut |x: &[f64], reals: Reals, monitor: &mut Monitor| {
        let value = check(x, reals, monitor)?;
        if value < best {
            best = value;
            best_point = Some(x.to_vec());
        }
        Some(value)
    };
    let outcome = solve_again(
        Some(state),
        near,
        budget,
        Hooks::without_lazy_rows(offer),
        monitor,
    );
    if best_point.is_some() {
        kernel.improve(best, best_point);
    }
    SETUP_WORK + WORK_PER_NODE * outcome.nodes
}
