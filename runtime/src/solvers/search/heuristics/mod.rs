//! Heuristics look for solutions ahead of the tree. This file says which runs when.

mod diving;
mod guessing;
mod jump;
mod neighbourhood;
mod pump;
mod rounding;
mod schedule;

use super::beside;
use super::kernel::Kernel;

use crate::monitor::{Monitor, Part, Role};
use diving::Dive;
use guessing::Guess;
use jump::{Escape, Jump};
use neighbourhood::{Neighbourhood, Shape};
use pump::Pump;
use rounding::{Rounding, WholePoint};
use schedule::Schedule;

/// The heuristics of the tree, each with its first share of their effort.
const IN_TREE: [(Kind, f64); 9] = [
    (Kind::Search(Shape::Rins), 4.0),
    (Kind::Dive(Dive::TowardsIncumbent), 1.0),
    (Kind::Dive(Dive::Cheapest), 1.0),
    (Kind::Search(Shape::Vicinity), 2.0),
    (Kind::Dive(Dive::Upward), 1.0),
    (Kind::Dive(Dive::Nearest), 1.0),
    (Kind::Jump, 0.5),
    (Kind::Search(Shape::Rens), 2.0),
    (Kind::Pump, 0.5),
];

/// At the root, neighbourhoods are searched again while each pass closes this share of the gap.
const WORTHWHILE_GAIN: f64 = 0.1;

/// How many times the heuristics without a relaxation may read the matrix.
const FIRST_JUMP: Jump = Jump::new(30);
const ROOT_JUMP: Jump = Jump::new(100);
const TREE_JUMP: Jump = Jump::new(300);
const FIRST_GUESS: Guess = Guess { passes: 10 };
const ROOT_GUESS: Guess = Guess { passes: 30 };

/// Without an objective, any solution ends the search, and the relaxation is a poor guide.
const PUZZLE_GUESS: Guess = Guess { passes: 500 };
const PUZZLE_JUMP: Jump = Jump {
    passes: 200,
    escape: Escape::Force,
};

/// A problem is wide at this many columns per row.
const WIDE: usize = 10;

/// A solution is little better than none if it misses the bound by this many times its size.
const FAR_OFF: f64 = 3.0;

pub(super) fn is_wide(kernel: &Kernel) -> bool {
    kernel.problem().columns.len() >= WIDE * kernel.problem().rows.len()
}

trait Heuristic {
    fn name(&self) -> &'static str;

    /// Offers the kernel what it finds near the guide, and leaves the bounds and the relaxation as
    /// they were. Returns its work outside the simplex method, in iterations of that.
    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64;
}

#[derive(Clone, Copy)]
enum Kind {
    Dive(Dive),
    Search(Shape),
    Jump,
    Pump,
}

impl Kind {
    fn can_run(self, kernel: &Kernel) -> bool {
        let has_solution = kernel.incumbent().is_some();
        match self {
            Self::Dive(Dive::TowardsIncumbent) => has_solution,
            Self::Dive(_) => true,
            _ if kernel.is_nested() => false,
            Self::Search(Shape::Rens) => true,
            Self::Search(_) => has_solution,
            Self::Jump => kernel.has_only_integers(),
            Self::Pump => kernel.standing().best().is_infinite(),
        }
    }
}

/// In each method, `x` is the solution of the current relaxation.
#[derive(Clone)]
pub(super) struct Heuristics {
    schedule: Schedule<{ IN_TREE.len() }>,
    /// In the order of `Shape`.
    neighbourhoods: [Neighbourhood; 3],
    root_bound: f64,
}

impl Default for Heuristics {
    fn default() -> Self {
        Self {
            schedule: Schedule::new(IN_TREE.map(|(_, share)| share)),
            neighbourhoods: [Shape::Rens, Shape::Rins, Shape::Vicinity].map(Neighbourhood::new),
            root_bound: f64::NEG_INFINITY,
        }
    }
}

impl Heuristics {
    pub fn before_relaxation(&mut self, kernel: &mut Kernel, monitor: &mut Monitor) {
        let is_puzzle = kernel.problem().is_costless();
        let heuristics: &[&dyn Heuristic] = match (kernel.has_only_integers(), is_puzzle) {
            (false, _) => &[&FIRST_JUMP],
            (true, false) => &[&FIRST_JUMP, &FIRST_GUESS],
            (true, true) => &[&FIRST_JUMP, &PUZZLE_JUMP, &PUZZLE_GUESS],
        };
        for &heuristic in heuristics {
            if kernel.standing().best().is_infinite() {
                call(heuristic, kernel, None, monitor);
            }
        }
    }

    /// A first solution, since the cuts may take long. With a good one, reduced costs can also fix
    /// much of a wide problem before them.
    pub fn before_cuts(kernel: &mut Kernel, monitor: &mut Monitor) {
        if kernel.is_nested() || kernel.standing().budget().restarts > 0 {
            return;
        }
        let x = kernel.relaxation().point();
        let bound = kernel.problem().objective(&x);
        let is_far_off = kernel.standing().best() - bound > FAR_OFF * (1.0 + bound.abs());
        if is_wide(kernel) || is_far_off {
            call(&Dive::Upward, kernel, Some(&x), monitor);
        }
        if kernel.standing().best().is_infinite() && !kernel.has_only_integers() {
            call(&FIRST_GUESS, kernel, None, monitor);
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
        self.root_bound = bound;
        let before = monitor.iterations();
        let run_all =
            |heuristics: &[&dyn Heuristic], kernel: &mut Kernel, monitor: &mut Monitor| {
                for &heuristic in heuristics {
                    if !kernel.standing().is_settled(bound) {
                        call(heuristic, kernel, Some(&x), monitor);
                    }
                }
            };
        if kernel.is_nested() {
            run_all(&[&ROOT_GUESS, &Dive::Upward], kernel, monitor);
        } else if beside::is_worthwhile(kernel, monitor) {
            let other = |kernel: &mut Kernel, monitor: &mut Monitor| {
                run_all(
                    &[&Neighbourhood::new(Shape::Rens), &ROOT_JUMP, &ROOT_GUESS],
                    kernel,
                    monitor,
                )
            };
            beside::run(kernel, monitor, other, |kernel, monitor| {
                run_all(&[&Dive::Upward, &Dive::Nearest], kernel, monitor)
            });
            self.finish_root(kernel, &x, &[Shape::Rins], monitor);
        } else {
            run_all(
                &[&ROOT_GUESS, &ROOT_JUMP, &Dive::Upward, &Dive::Nearest],
                kernel,
                monitor,
            );
            self.finish_root(kernel, &x, &[Shape::Rens, Shape::Rins], monitor);
        }
        self.schedule.spend((monitor.iterations() - before) / 2);
    }

    /// The pump if there is still no solution, then these neighbourhoods, and then RINS for as long
    /// as that pays.
    fn finish_root(
        &mut self,
        kernel: &mut Kernel,
        x: &[f64],
        mut shapes: &[Shape],
        monitor: &mut Monitor,
    ) {
        if kernel.standing().best().is_infinite() {
            call(&Pump, kernel, Some(x), monitor);
        }
        let bound = kernel.problem().objective(x);
        loop {
            let mut gain = 0.0;
            for &shape in shapes {
                let before = kernel.standing().best();
                if kernel.standing().is_settled(bound) || monitor.limit().is_some() {
                    return;
                }
                let work = self.search(shape, kernel, x, monitor);
                self.schedule.spend(work);
                gain = (before - kernel.standing().best()).max(0.0);
            }
            if gain <= WORTHWHILE_GAIN * (kernel.standing().best() - bound) || gain == 0.0 {
                return;
            }
            shapes = &[Shape::Rins];
        }
    }

    /// Heuristics in turn, until they have had their share. `bound` is about the least in the tree.
    pub fn at_node(&mut self, kernel: &mut Kernel, x: &[f64], bound: f64, monitor: &mut Monitor) {
        let best = kernel.standing().best();
        let open_share = if best.is_finite() && self.root_bound < bound {
            ((best - bound) / (best - self.root_bound)).clamp(0.0, 1.0)
        } else {
            1.0
        };
        self.schedule.earn(
            kernel.iterations(monitor),
            if kernel.is_nested() { 0.0 } else { open_share },
        );
        let mut has_run = [false; IN_TREE.len()];
        while !kernel.standing().is_settled(bound)
            && let Some(number) = self
                .schedule
                .next(|number| IN_TREE[number].0.can_run(kernel))
            && !std::mem::replace(&mut has_run[number], true)
        {
            self.run_scheduled(number, kernel, x, monitor);
        }
    }

    fn search(&self, shape: Shape, kernel: &mut Kernel, x: &[f64], monitor: &mut Monitor) -> u64 {
        // A dive leaves the basis of `x`, but not its reduced costs.
        kernel.estimate(Some(1), monitor);
        call(
            &self.neighbourhoods[shape as usize],
            kernel,
            Some(x),
            monitor,
        )
    }

    fn run_scheduled(
        &mut self,
        number: usize,
        kernel: &mut Kernel,
        x: &[f64],
        monitor: &mut Monitor,
    ) {
        let iterations = monitor.iterations();
        let best = kernel.standing().best();
        let other_work = match IN_TREE[number].0 {
            Kind::Dive(dive) => call(&dive, kernel, Some(x), monitor),
            Kind::Search(shape) => self.search(shape, kernel, x, monitor),
            Kind::Pump => call(&Pump, kernel, Some(x), monitor),
            Kind::Jump => {
                let start = kernel.incumbent().unwrap_or(x).to_vec();
                call(&TREE_JUMP, kernel, Some(&start), monitor)
            }
        };
        let work = other_work + monitor.iterations() - iterations;
        self.schedule
            .record(number, work, kernel.standing().best() < best);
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
    if monitor.limit().is_some() {
        return 0;
    }

    let before = kernel.standing().best();
    let work = kernel.measure(part, monitor, |kernel, monitor| {
        heuristic.run(kernel, guide, monitor)
    });
    if kernel.standing().best() < before {
        kernel.count_gain(part);
    }
    work
}
