//! Heuristics look for solutions ahead of the tree. This file says which runs when.

mod diving;
mod guessing;
mod jump;
mod neighbourhood;
mod rounding;

use super::kernel::Kernel;
use crate::linalg::jitter;
use crate::monitor::{Monitor, Part, Role};
use diving::Dive;
use guessing::Guess;
use jump::Jump;
use neighbourhood::{Rens, Rins, Vicinity};
use rounding::{Rounding, WholePoint};

/// The share of all simplex iterations that heuristics may take in the tree.
const EFFORT: f64 = 0.15;

/// A call in the tree costs as much as this many iterations beside its own work.
const CALL_OVERHEAD: u64 = 20;

/// How many times the heuristics without a relaxation may read the matrix.
const FIRST_JUMP: Jump = Jump { passes: 30 };
const ROOT_JUMP: Jump = Jump { passes: 100 };
const TREE_JUMP: Jump = Jump { passes: 300 };
const FIRST_GUESS: Guess = Guess { passes: 10 };
const ROOT_GUESS: Guess = Guess { passes: 30 };

/// Without an objective, any solution ends the search, and the relaxation is a poor guide.
const PUZZLE_GUESS: Guess = Guess { passes: 500 };

/// A problem is wide at this many columns per row.
const WIDE: usize = 10;

trait Heuristic {
    fn name(&self) -> &'static str;

    /// Offers the kernel what it finds near the guide, and leaves the bounds and the relaxation as
    /// they were. Returns its work outside the simplex method, in iterations of that.
    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64;
}

/// In each method, `x` is the solution of the current relaxation.
#[derive(Clone, Default)]
pub(super) struct Heuristics {
    /// The iterations that count against `EFFORT`.
    spent: u64,
    vicinity: Vicinity,
}

impl Heuristics {
    pub fn before_relaxation(&mut self, kernel: &mut Kernel, monitor: &mut Monitor) {
        if kernel.standing().best().is_infinite() {
            call(&FIRST_JUMP, kernel, None, monitor);
        }
        if kernel.standing().best().is_infinite() && kernel.has_only_integers() {
            let is_puzzle = kernel.problem().cost.iter().all(|&cost| cost == 0.0);
            call(
                if is_puzzle {
                    &PUZZLE_GUESS
                } else {
                    &FIRST_GUESS
                },
                kernel,
                None,
                monitor,
            );
        }
    }

    /// One dive. With a good solution, reduced costs can fix much of a wide problem before the cuts.
    pub fn before_cuts(&mut self, kernel: &mut Kernel, monitor: &mut Monitor) {
        let x = kernel.relaxation().point();
        let problem = kernel.problem();
        let is_wide = problem.columns.len() >= WIDE * problem.rows.len();
        if is_wide && !kernel.is_nested() && kernel.standing().budget().restarts == 0 {
            call(&Dive::Upward, kernel, Some(&x), monitor);
        }
    }

    pub fn after_relaxation(&mut self, kernel: &mut Kernel, x: &[f64], monitor: &mut Monitor) {
        call(&Rounding, kernel, Some(x), monitor);
    }

    pub fn at_whole_point(&mut self, kernel: &mut Kernel, x: &[f64], monitor: &mut Monitor) {
        call(&WholePoint, kernel, Some(x), monitor);
    }

    /// Each kind once. Only half of their iterations count, so that the tree can soon try again.
    pub fn at_root(&mut self, kernel: &mut Kernel, monitor: &mut Monitor) {
        let x = kernel.relaxation().point();
        let bound = kernel.problem().objective(&x);
        let before = monitor.iterations();
        let first: &[&dyn Heuristic] = if kernel.is_nested() {
            &[&ROOT_GUESS, &Dive::Upward]
        } else {
            &[&ROOT_GUESS, &ROOT_JUMP, &Dive::Upward, &Dive::Nearest]
        };
        for &heuristic in first {
            call(heuristic, kernel, Some(&x), monitor);
        }
        for heuristic in [&Rens as &dyn Heuristic, &Rins] {
            if !kernel.is_nested() && !kernel.standing().is_settled(bound) {
                self.spent += call(heuristic, kernel, Some(&x), monitor);
            }
        }
        self.spent += (monitor.iterations() - before) / 2;
    }

    /// One heuristic, drawn by the node's number, unless they have had their share.
    pub fn at_node(&mut self, kernel: &mut Kernel, x: &[f64], monitor: &mut Monitor) {
        if self.spent as f64 > EFFORT * kernel.iterations(monitor) as f64 {
            return;
        }
        let before = monitor.iterations();
        let incumbent = kernel.incumbent().map(<[f64]>::to_vec);
        let is_outermost = !kernel.is_nested();
        let lot = (jitter(kernel.standing().nodes() as usize).fract() * 9.0) as u8;
        let (heuristic, guide): (&dyn Heuristic, &[f64]) = match lot {
            6 if is_outermost && kernel.has_only_integers() => {
                (&TREE_JUMP, incumbent.as_deref().unwrap_or(x))
            }
            0 | 1 if incumbent.is_some() && is_outermost => (&Rins, x),
            7 | 8 if incumbent.is_some() && is_outermost => (&self.vicinity, x),
            0 | 2 if incumbent.is_some() => (&Dive::TowardsIncumbent, x),
            0 | 3 | 7 => (&Dive::Nearest, x),
            1 | 4 | 8 => (&Dive::Upward, x),
            _ => (&Dive::Cheapest, x),
        };
        let other_work = call(heuristic, kernel, Some(guide), monitor);
        self.spent += other_work + monitor.iterations() - before + CALL_OVERHEAD;
    }
}

fn call(
    heuristic: &dyn Heuristic,
    kernel: &mut Kernel,
    guide: Option<&[f64]>,
    monitor: &mut Monitor,
) -> u64 {
    let part = Part {
        role: Role::Heuristic,
        name: heuristic.name(),
    };
    let before = kernel.standing().best();
    let work = kernel.measure(part, monitor, |kernel, monitor| {
        heuristic.run(kernel, guide, monitor)
    });
    if kernel.standing().best() < before {
        kernel.count_gain(part);
    }
    work
}
