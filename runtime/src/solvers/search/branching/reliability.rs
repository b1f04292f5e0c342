//! Reliability branching (Achterberg, Koch and Martin 2005).
//!
//! The fractional variables are ranked by their pseudo-costs. Where those rest on too few
//! observations, *strong branching* tries both branches for a few simplex steps.

use super::{Branch, BranchingRule, Choice, score};
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;
use crate::solvers::search::domains::Empty;
use crate::solvers::search::kernel::Kernel;
use crate::solvers::simplex::Relaxed;

/// Strong branching ends after this many candidates that do not beat the best.
pub(crate) const LOOKAHEAD: usize = 8;
pub(crate) const STRONG_STEPS: u64 = 40;

/// Strong branching may take one simplex iteration in this many, and an allowance on top.
const STRONG_ONE_IN: u64 = 5;
const STRONG_ALLOWANCE: u64 = 5000;
const NESTED_STRONG_ALLOWANCE: u64 = 200;

/// Setting up a trial costs as much as this many iterations.
const TRIAL_OVERHEAD: u64 = 10;

/// Taking part in conflicts breaks ties between candidates. It counts half at this activity.
const CONFLICT_WEIGHT: f64 = 0.01;
const HALFWAY_ACTIVITY: f64 = 3.0;

/// A typical rise counts as at least this, so that rises of mere rounding stay below it.
const LEAST_TYPICAL_RISE: f64 = 1e-3;

/// The up branch goes first if it is nearer than this. It tends to fix more, and so to find
/// solutions.
const UP_FIRST_WITHIN: f64 = 0.7;

#[derive(Clone, Default)]
pub(super) struct Reliability {
    strong_iterations: u64,
}

struct Candidate {
    /// Down, and then up.
    branches: [Branch; 2],
    merit: f64,
}

impl BranchingRule for Reliability {
    fn name(&self) -> &'static str {
        "reliability branching"
    }

    fn choose(
        &mut self,
        kernel: &mut Kernel,
        x: &[f64],
        bound: f64,
        monitor: &mut Monitor,
    ) -> Option<Choice> {
        let candidate = |j: usize| {
            let branches = Branch::pair(j, x[j], x[j].floor());
            let rises = branches.map(|branch| kernel.pseudo_costs().estimate(&branch));
            Candidate {
                branches,
                merit: merit(kernel, j, rises),
            }
        };
        let mut candidates: Vec<Candidate> = kernel.fractional(x).map(candidate).collect();
        sort_by_number(&mut candidates, |candidate| -candidate.merit);
        let mut best = Candidate {
            branches: candidates.first()?.branches,
            merit: f64::NEG_INFINITY,
        };
        let mut trials_since_best = 0;
        let mut saved = None;
        for mut candidate in candidates {
            let [down, up] = candidate.branches;
            if trials_since_best < LOOKAHEAD
                && self.can_afford_trial(kernel, monitor)
                && !kernel.pseudo_costs().is_reliable(down.column)
            {
                let saved = saved.get_or_insert_with(|| kernel.save_relaxation());
                let before = monitor.iterations();
                let rises = candidate.branches.map(|branch| {
                    let rise = try_branch(kernel, &branch, bound, monitor);
                    kernel.restore_relaxation(saved);
                    rise
                });
                self.strong_iterations += monitor.iterations() - before + TRIAL_OVERHEAD;
                match rises {
                    [Some(down_rise), Some(up_rise)] => {
                        candidate.merit = merit(kernel, down.column, [down_rise, up_rise])
                    }
                    [Some(_), None] => return Some(Choice::Forced(down)),
                    [None, _] => return Some(Choice::Forced(up)),
                }
                trials_since_best += 1;
            }
            if candidate.merit > best.merit {
                best = candidate;
                trials_since_best = 0;
            }
        }
        let [down, up] = best.branches;
        Some(Choice::Branches(if up.distance < UP_FIRST_WITHIN {
            [up, down]
        } else {
            [down, up]
        }))
    }
}

impl Reliability {
    fn can_afford_trial(&self, kernel: &Kernel, monitor: &Monitor) -> bool {
        let allowance = if kernel.is_nested() {
            NESTED_STRONG_ALLOWANCE
        } else {
            STRONG_ALLOWANCE
        };
        self.strong_iterations < kernel.iterations(monitor) / STRONG_ONE_IN + allowance
    }
}

/// Conflicts decide where the bound rises little or alike (Achterberg and Berthold 2009).
fn merit(kernel: &Kernel, column: usize, rises: [f64; 2]) -> f64 {
    let share = |value: f64, typical: f64| value / (value + typical);
    let typical = kernel
        .pseudo_costs()
        .typical_rises()
        .map(|rise| rise.max(LEAST_TYPICAL_RISE));
    share(score(rises), score(typical))
        + CONFLICT_WEIGHT * share(kernel.domains().activity(column), HALFWAY_ACTIVITY)
}

/// The rise in the bound after a few steps, or `None` if the branch holds nothing better.
fn try_branch(
    kernel: &mut Kernel,
    branch: &Branch,
    bound: f64,
    monitor: &mut Monitor,
) -> Option<f64> {
    let mark = kernel.domains().mark();
    let relaxed = match kernel.assume(branch.column, branch.bounds) {
        Ok(()) => kernel.estimate(Some(STRONG_STEPS), monitor),
        Err(Empty) => Relaxed::Infeasible,
    };
    kernel.domains_mut().undo(mark);
    match relaxed {
        Relaxed::Infeasible | Relaxed::Cutoff => None,
        Relaxed::Optimal(value) | Relaxed::Unfinished(value) => {
            kernel.pseudo_costs_mut().record(branch, value - bound);
            Some(value - bound)
        }
        Relaxed::Unbounded | Relaxed::Failed => Some(0.0),
    }
}
