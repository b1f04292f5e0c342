//! Looks for a solution by fixing and propagating alone, as a SAT solver does. It learns a nogood
//! from each dead end, and goes back to the guess that caused it (Marques-Silva and Sakallah 1999).
//! If it runs out of work, a [local search](super::jump) repairs its last attempt (Salvagnin,
//! Roberti and Fischetti 2025).

use super::Heuristic;
use super::jump::Jump;
use crate::linalg::{jitter, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::search::kernel::Kernel;

/// After this many dead ends, it starts over with the variables that took part in most.
const DEAD_ENDS_PER_ATTEMPT: usize = 20;

/// It may read this many entries beside its passes. Sorting counts as this many per integer.
const ALLOWANCE: usize = 20_000;
const SORTING_WORK: usize = 10;

const MOST_REPAIR_PASSES: usize = 30;

/// Without a guide, ties in the order are broken by noise of this size.
const NOISE: f64 = 1e-3;

pub(super) struct Guess {
    /// It may read about this many times the matrix.
    pub passes: usize,
}

enum Attempt {
    AllFixed,
    TooManyDeadEnds,
    /// A dead end leads back to no guess.
    Hopeless,
}

/// A guess that stands: the state of the bounds before it, and its place in the order.
struct Level {
    mark: usize,
    place: usize,
}

impl Heuristic for Guess {
    fn name(&self) -> &'static str {
        "fix and propagate"
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let root = kernel.domains().mark();
        let last_work = kernel.domains().work() + ALLOWANCE + self.passes * kernel.domains().size();
        let mut order = kernel.integers().to_vec();
        let mut unfinished = None;
        while kernel.domains().work() < last_work && monitor.limit().is_none() {
            let domains = kernel.domains_mut();
            let tie_break = |j: usize| match guide {
                Some(x) => (x[j] - domains.bounds()[j].lower).min(1.0),
                None => NOISE * jitter(j),
            };
            sort_by_number(&mut order, |&j| -(domains.activity(j) + tie_break(j)));
            domains.count_work(SORTING_WORK * order.len());
            let attempt = fix_in_order(kernel, &order, guide, last_work, monitor);
            let bounds = kernel.domains().bounds().iter().enumerate();
            let point: Vec<f64> = bounds
                .map(|(j, bounds)| bounds.nearest(guide.map_or(0.0, |x| x[j])))
                .collect();
            kernel.domains_mut().undo(root);
            match attempt {
                Attempt::AllFixed => {
                    kernel.offer_integers(&point, monitor);
                    return 0;
                }
                Attempt::TooManyDeadEnds => unfinished = Some(point),
                Attempt::Hopeless => {
                    unfinished = Some(point);
                    break;
                }
            }
        }
        match unfinished {
            Some(point) if kernel.standing().best().is_infinite() => {
                Jump::new(self.passes.min(MOST_REPAIR_PASSES)).run(kernel, Some(&point), monitor)
            }
            _ => 0,
        }
    }
}

fn fix_in_order(
    kernel: &mut Kernel,
    order: &[usize],
    guide: Option<&[f64]>,
    last_work: usize,
    monitor: &Monitor,
) -> Attempt {
    let mut levels: Vec<Level> = Vec::new();
    let mut next = 0;
    let mut dead_ends = 0;
    while let Some(&j) = order.get(next) {
        let cost = kernel.problem().cost[j];
        let domains = kernel.domains_mut();
        let bounds = domains.bounds()[j];
        let level = Level {
            mark: domains.mark(),
            place: next,
        };
        next += 1;
        if bounds.is_fixed() {
            continue;
        }
        if monitor.out_of_time() {
            return Attempt::Hopeless;
        }
        // A binary that costs nothing is tried at one, which tends to imply more than zero does.
        let unguided = if cost > 0.0 || bounds.width() > 1.0 {
            0.0
        } else {
            bounds.upper
        };
        let value = bounds.nearest(guide.map_or(unguided, |x| x[j].round()));
        levels.push(level);
        let mut result = domains.assume(j, Bounds::fixed(value));
        while result.is_err() {
            let cause = domains
                .learn()
                .and_then(|mark| levels.iter().rposition(|level| level.mark <= mark));
            let Some(cause) = cause else {
                return Attempt::Hopeless;
            };
            dead_ends += 1;
            if dead_ends >= DEAD_ENDS_PER_ATTEMPT || domains.work() >= last_work {
                return Attempt::TooManyDeadEnds;
            }
            domains.undo(levels[cause].mark);
            next = levels[cause].place;
            levels.truncate(cause);
            result = domains.propagate();
        }
    }
    Attempt::AllFixed
}
