//! Diving (Berthold 2006): rounds a variable and solves the relaxation again. Where that fails it
//! takes the other side, and where both fail it gives up. While many are fractional, it rounds
//! several at a time.

use super::Heuristic;
use super::rounding::Rounding;
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;
use crate::solvers::search::branching::Branch;
use crate::solvers::search::kernel::Kernel;
use crate::solvers::simplex::Relaxed;

/// A dive may take as many iterations as the search so far, and this many more.
const ALLOWANCE: u64 = 1000;

/// It gets all that again if only this share of the fractional variables is left by then.
const NEARLY_DONE: f64 = 0.25;

/// One in this many of the fractional variables is rounded at a time. Each failure doubles that.
const FIRST_ONE_IN: usize = 20;

/// Keeps the ratio of two expected rises finite.
const LEAST_RISE: f64 = 1e-9;

/// Which variable a dive rounds next, and which way.
#[derive(Clone, Copy)]
pub(super) enum Dive {
    /// The one that is nearest to a whole number.
    Nearest,
    /// The one that is nearest to the whole number above.
    Upward,
    /// The one whose pseudo-costs favour one side most clearly.
    Cheapest,
    /// The one that is nearest to a whole number on the side of the best solution.
    TowardsIncumbent,
}

struct Step {
    /// The better one first.
    branches: [Branch; 2],
    /// The step with the least is taken.
    penalty: f64,
}

impl Dive {
    fn step(self, kernel: &Kernel, column: usize, value: f64) -> Step {
        let [down, up] = Branch::pair(column, value, value.floor());
        let (down_penalty, up_penalty) = match (self, kernel.incumbent()) {
            (Self::Upward, _) => (1.0, up.distance),
            (Self::Cheapest, _) => {
                let [down, up] =
                    [down, up].map(|branch| kernel.pseudo_costs().estimate(&branch) + LEAST_RISE);
                (down / up, up / down)
            }
            (Self::TowardsIncumbent, Some(best)) if best[column] < value => (-down.distance, 1.0),
            (Self::TowardsIncumbent, Some(_)) => (1.0, up.distance),
            (Self::Nearest | Self::TowardsIncumbent, _) => (-down.distance, up.distance),
        };
        if down_penalty < up_penalty {
            Step {
                branches: [down, up],
                penalty: down_penalty,
            }
        } else {
            Step {
                branches: [up, down],
                penalty: up_penalty,
            }
        }
    }
}

impl Heuristic for Dive {
    fn name(&self) -> &'static str {
        match self {
            Self::Nearest => "fractional diving",
            Self::Upward => "upward diving",
            Self::Cheapest => "pseudo-cost diving",
            Self::TowardsIncumbent => "guided diving",
        }
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let Some(mut x) = guide.map(<[f64]>::to_vec) else {
            return 0;
        };
        let mark = kernel.domains().mark();
        let saved = kernel.save_relaxation();
        let first_iteration = monitor.iterations();
        let allowance = ALLOWANCE + kernel.iterations(monitor);
        let few = (NEARLY_DONE * kernel.fractional(&x).count() as f64) as usize;
        let mut one_in = FIRST_ONE_IN;
        for _ in 0..2 * kernel.integers().len() {
            let mut steps: Vec<Step> = kernel
                .fractional(&x)
                .map(|j| self.step(kernel, j, x[j]))
                .collect();
            if steps.is_empty() {
                kernel.offer_integral(x, monitor);
                break;
            }
            sort_by_number(&mut steps, |step| step.penalty);

            let batch = &steps[..steps.len() / one_in];
            if batch.len() < 2 || !take_all(kernel, batch, monitor) {
                one_in *= if batch.len() < 2 { 1 } else { 2 };
                if !take_either(kernel, steps[0].branches, monitor) {
                    break;
                }
            }
            let allowed = if steps.len() <= few {
                2 * allowance
            } else {
                allowance
            };
            if monitor.iterations() > first_iteration + allowed || monitor.out_of_time() {
                break;
            }
            x = kernel.relaxation().point();
            Rounding.run(kernel, Some(&x), monitor);
        }
        kernel.domains_mut().undo(mark);
        kernel.restore_relaxation(&saved);
        0
    }
}

/// Takes the first branch whose relaxation may hold something better, and says if there was one.
fn take_either(kernel: &mut Kernel, branches: [Branch; 2], monitor: &mut Monitor) -> bool {
    let mark = kernel.domains().mark();
    branches.into_iter().any(|branch| {
        kernel.domains_mut().undo(mark);
        kernel.assume(branch.column, branch.bounds).is_ok()
            && matches!(kernel.estimate_with_lazy_rows(monitor), Relaxed::Optimal(_))
    })
}

/// Takes each better branch that propagation allows. It takes none, and says so, unless the
/// relaxation may then hold something better.
fn take_all(kernel: &mut Kernel, steps: &[Step], monitor: &mut Monitor) -> bool {
    let first = kernel.domains().mark();
    for Step {
        branches: [better, _],
        ..
    } in steps
    {
        let mark = kernel.domains().mark();
        if kernel.assume(better.column, better.bounds).is_err() {
            kernel.domains_mut().undo(mark);
        }
    }
    let is_taken = kernel.domains().mark() > first
        && matches!(kernel.estimate_with_lazy_rows(monitor), Relaxed::Optimal(_));
    if !is_taken {
        kernel.domains_mut().undo(first);
    }
    is_taken
}
