//! Heuristics that fix many integers, and give the rest to a short search of its own.
//!
//! Each leaves more integers free after a search that ends early with nothing, and fewer after one
//! that does not end (Hendel 2022).

use std::cell::Cell;
use std::collections::VecDeque;

use super::Heuristic;
use crate::linalg::{jitter, scramble, sort_by_number};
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

/// The share of the integers that is left free at first and at least, and the factor by which that
/// changes.
const FIRST_FREE_SHARE: f64 = 0.2;
const LEAST_FREE_SHARE: f64 = 0.01;
const SHARE_STEP: f64 = 1.4;

/// Two values of an integer agree if they are nearer than this.
const AGREEMENT: f64 = 0.01;

/// Breaks ties between reduced costs of zero.
const TINY_COST: f64 = 1e-9;

/// Which integers are fixed.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// RENS (Berthold 2014): those that are whole in the relaxation's solution.
    Rens,
    /// RINS (Danna, Rothberg and Le Pape 2005): those on which that and the best solution agree.
    Rins,
    /// Those that are far from a random one in the graph of rows and columns, as in the best
    /// solution.
    Vicinity,
}

#[derive(Clone)]
pub(super) struct Neighbourhood {
    shape: Shape,
    free_share: Cell<f64>,
}

impl Neighbourhood {
    pub fn new(shape: Shape) -> Self {
        Self {
            shape,
            free_share: Cell::new(FIRST_FREE_SHARE),
        }
    }

    /// The bounds that each column gets beside its own. `None` if this shape needs a solution, and
    /// there is none.
    fn bounds(&self, kernel: &Kernel, x: &[f64], seed: u64) -> Option<Vec<Bounds>> {
        let wanted = (self.free_share.get() * open_integers(kernel).count() as f64).ceil() as usize;
        let best = kernel.incumbent();
        let fixed_unless = |is_free: bool, value: f64| {
            if is_free {
                Bounds::FREE
            } else {
                Bounds::fixed(value)
            }
        };
        let mut bounds: Vec<Bounds> = match self.shape {
            Shape::Rens => (x.iter())
                .map(|x| Bounds::new((x + INTEGRALITY).floor(), (x - INTEGRALITY).ceil()))
                .collect(),
            Shape::Rins => (best?.iter().zip(x))
                .map(|(&best, x)| fixed_unless((best - x).abs() >= AGREEMENT, best))
                .collect(),
            Shape::Vicinity => (best?.iter().zip(reached(kernel, wanted, seed)))
                .map(|(&best, is_near)| fixed_unless(is_near, best))
                .collect(),
        };
        free_cheapest(kernel, &mut bounds, wanted, seed);
        Some(bounds)
    }
}

impl Heuristic for Neighbourhood {
    fn name(&self) -> &'static str {
        match self.shape {
            Shape::Rens => "RENS",
            Shape::Rins => "RINS",
            Shape::Vicinity => "vicinity search",
        }
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let seed = scramble(
            kernel.standing().nodes()
                ^ (monitor.iterations() << 20)
                ^ self.free_share.get().to_bits(),
        );
        let Some(bounds) = guide.and_then(|x| self.bounds(kernel, x, seed)) else {
            return 0;
        };
        let before = kernel.standing().best();
        let searched = search_within(kernel, &bounds, monitor);
        let step = match searched.is_exhausted {
            true if kernel.standing().best() < before => 1.0,
            true => SHARE_STEP,
            false => SHARE_STEP.recip(),
        };
        self.free_share
            .set((step * self.free_share.get()).clamp(LEAST_FREE_SHARE, 1.0 - LEAST_FIXED));
        searched.work
    }
}

fn open_integers<'a>(kernel: &'a Kernel) -> impl Iterator<Item = usize> + 'a {
    (kernel.integers().iter().copied()).filter(|&j| !kernel.problem().columns[j].is_fixed())
}

/// Frees the integers with the least reduced costs, until as many are free as are wanted.
fn free_cheapest(kernel: &Kernel, bounds: &mut [Bounds], wanted: usize, seed: u64) {
    let (mut fixed, free): (Vec<_>, Vec<_>) =
        open_integers(kernel).partition(|&j| bounds[j].is_fixed());
    let noise = |j: usize| jitter((seed as usize).wrapping_add(j));
    sort_by_number(&mut fixed, |&j| {
        (kernel.relaxation().reduced_cost_size(j) + TINY_COST) * noise(j)
    });
    for &j in fixed.iter().take(wanted.saturating_sub(free.len())) {
        bounds[j] = Bounds::FREE;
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
fn search_within(kernel: &mut Kernel, narrowed: &[Bounds], monitor: &mut Monitor) -> Searched {
    if monitor.limit().is_some() {
        return Searched::default();
    }
    let mut near = kernel.problem().clone();
    #[cfg(test)]
    near.debug_solution.take();
    let integers = kernel.integers();
    for &j in integers {
        near.columns[j] = near.columns[j].intersect(narrowed[j]);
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
