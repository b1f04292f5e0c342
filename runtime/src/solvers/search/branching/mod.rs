//! Branching rules. Each is asked in turn, until one has a choice.

mod nearly_whole;
mod pseudo_costs;
mod reliability;
mod violation;

use dyn_clone::DynClone;

use super::INTEGRALITY;
use super::kernel::Kernel;
use crate::monitor::{Monitor, Part, Role};
use crate::problem::Bounds;
pub(super) use pseudo_costs::Observation;
pub(crate) use pseudo_costs::{PseudoCosts, score};
pub(crate) use reliability::{LOOKAHEAD, STRONG_STEPS};

pub(super) trait BranchingRule: DynClone + Send {
    fn name(&self) -> &'static str;

    /// `x` is the relaxation's solution and `bound` its objective.
    fn choose(
        &mut self,
        kernel: &mut Kernel,
        x: &[f64],
        bound: f64,
        monitor: &mut Monitor,
    ) -> Option<Choice>;
}

dyn_clone::clone_trait_object!(BranchingRule);

pub(super) fn rules() -> Vec<Box<dyn BranchingRule>> {
    vec![
        Box::new(reliability::Reliability::default()),
        Box::new(violation::Violation),
        Box::new(nearly_whole::NearlyWhole),
    ]
}

pub(super) enum Choice {
    /// The first is to be explored first.
    Branches([Branch; 2]),
    /// The other side holds nothing better.
    Forced(Branch),
    /// The bounds have moved away from the point, so the relaxation must be solved again.
    Stale,
    AllFixed,
}

#[derive(Clone, Copy)]
pub(crate) struct Branch {
    pub column: usize,
    pub bounds: Bounds,
    /// How far the variable must move, negative for down. It is never zero.
    pub distance: f64,
}

impl Branch {
    /// Down to `floor`, and up to the next whole number.
    pub fn pair(column: usize, value: f64, floor: f64) -> [Self; 2] {
        let down = Self {
            column,
            bounds: Bounds::at_most(floor),
            distance: (floor - value).min(-INTEGRALITY),
        };
        let up = Self {
            column,
            bounds: Bounds::new(floor + 1.0, f64::INFINITY),
            distance: (floor + 1.0 - value).max(INTEGRALITY),
        };
        [down, up]
    }

    /// As `pair`, for a value that may be whole: both branches are narrower than `bounds`.
    pub fn pair_within(column: usize, value: f64, bounds: Bounds) -> [Self; 2] {
        Self::pair(
            column,
            value,
            value.floor().min(bounds.upper - 1.0).max(bounds.lower),
        )
    }

    pub fn is_down(&self) -> bool {
        self.distance < 0.0
    }
}

pub(super) fn choose(
    rules: &mut [Box<dyn BranchingRule>],
    kernel: &mut Kernel,
    x: &[f64],
    bound: f64,
    monitor: &mut Monitor,
) -> Choice {
    let bounds = kernel.domains().bounds();
    if kernel
        .integers()
        .iter()
        .any(|&j| bounds[j].violation(x[j]) > INTEGRALITY)
    {
        return Choice::Stale;
    }
    for rule in rules {
        let part = Part {
            role: Role::Branching,
            name: rule.name(),
        };
        if let Some(choice) = kernel.measure(part, monitor, |kernel, monitor| {
            rule.choose(kernel, x, bound, monitor)
        }) {
            kernel.count_gain(part);
            return choice;
        }
    }
    let has_moved = |&j: &usize| kernel.relaxation().bounds()[j] != kernel.domains().bounds()[j];
    if kernel.integers().iter().any(has_moved) {
        Choice::Stale
    } else {
        Choice::AllFixed
    }
}
