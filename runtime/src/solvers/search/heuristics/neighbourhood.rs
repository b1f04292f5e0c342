//! Heuristics that fix many integers, and give the rest to a short search of its own.

use std::cell::Cell;
use std::collections::VecDeque;

use super::Heuristic;
use crate::linalg::scramble;
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain};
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

/// The share of the integers that a vicinity frees at first and at least, and the factor by which
/// that changes.
const FIRST_FREE_SHARE: f64 = 0.3;
const LEAST_FREE_SHARE: f64 = 0.01;
const SHARE_STEP: f64 = 1.3;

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
        .work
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
        search_within(kernel, narrowed, monitor).work
    }
}

/// Frees the integers that are nearest to a random one in the graph of rows and columns, and keeps
/// the others as in the best solution. It frees more after a search that ends early, and fewer
/// after one that does not end (Hendel 2022).
#[derive(Clone)]
pub(super) struct Vicinity {
    free_share: Cell<f64>,
    calls: Cell<u64>,
}

impl Default for Vicinity {
    fn default() -> Self {
        Self {
            free_share: Cell::new(FIRST_FREE_SHARE),
            calls: Cell::new(0),
        }
    }
}

impl Heuristic for Vicinity {
    fn name(&self) -> &'static str {
        "vicinity search"
    }

    fn run(&self, kernel: &mut Kernel, _: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let Some(best) = kernel.incumbent().map(<[f64]>::to_vec) else {
            return 0;
        };
        let seed =
            scramble(self.calls.replace(self.calls.get() + 1) ^ (monitor.iterations() << 20));
        let wanted = (self.free_share.get() * kernel.integers().len() as f64).ceil() as usize;
        let is_free = reached(kernel, wanted, seed);
        let narrowed = |j: usize| {
            if is_free[j] {
                Bounds::FREE
            } else {
                Bounds::fixed(best[j])
            }
        };
        let searched = search_within(kernel, narrowed, monitor);
        let step = if searched.is_exhausted {
            SHARE_STEP
        } else {
            SHARE_STEP.recip()
        };
        self.free_share
            .set((step * self.free_share.get()).clamp(LEAST_FREE_SHARE, 1.0 - LEAST_FIXED));
        searched.work
    }
}

/// The columns that a breadth-first walk meets, until it has this many integers. It starts again
/// elsewhere if it runs out.
fn reached(kernel: &Kernel, mut wanted: usize, seed: u64) -> Vec<bool> {
    let problem = kernel.problem();
    let integers = kernel.integers();
    let mut is_reached = vec![false; problem.columns.len()];
    let mut is_read = vec![false; kernel.model_rows()];
    let mut columns = VecDeque::new();
    let mut starts = integers
        .iter()
        .cycle()
        .skip((seed % integers.len().max(1) as u64) as usize)
        .take(integers.len());
    while wanted > 0 {
        let Some(column) = columns.pop_front().or_else(|| starts.next().copied()) else {
            break;
        };
        if std::mem::replace(&mut is_reached[column], true) {
            continue;
        }
        wanted -= usize::from(problem.domains[column] == Domain::Integer);
        // A long row says little about what belongs together, so the short ones go first.
        let mut rows: Vec<usize> = kernel
            .by_column()
            .row(column)
            .map(|(i, _)| i)
            .filter(|&i| !is_read[i])
            .collect();
        rows.sort_by_key(|&i| (problem.matrix.row(i).len(), scramble(seed ^ i as u64)));
        for i in rows {
            is_read[i] = true;
            columns.extend(problem.matrix.row(i).map(|(j, _)| j));
        }
    }
    is_reached
}

/// What came of the search of a neighbourhood.
#[derive(Default)]
struct Searched {
    work: u64,
    is_exhausted: bool,
}

/// Solves the problem in which each integer is also within `narrowed`.
fn search_within(
    kernel: &mut Kernel,
    narrowed: impl Fn(usize) -> Bounds,
    monitor: &mut Monitor,
) -> Searched {
    if monitor.limit().is_some() {
        return Searched::default();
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
        return Searched::default();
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
    Searched {
        work: SETUP_WORK + WORK_PER_NODE * outcome.nodes,
        is_exhausted: kernel.standing().is_settled(outcome.bound),
    }
}
