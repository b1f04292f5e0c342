//! The last resort, for a point that is whole to the tolerance and yet no solution. Fixing its
//! integers one by one settles which it is.

use super::{Branch, BranchingRule, Choice};
use crate::monitor::Monitor;
use crate::solvers::search::kernel::Kernel;

#[derive(Clone)]
pub(super) struct NearlyWhole;

impl BranchingRule for NearlyWhole {
    fn name(&self) -> &'static str {
        "nearly whole values"
    }

    fn choose(
        &mut self,
        kernel: &mut Kernel,
        x: &[f64],
        _: f64,
        _: &mut Monitor,
    ) -> Option<Choice> {
        let bounds = kernel.domains().bounds();
        let fraction = |j: usize| (x[j] - x[j].round()).abs();
        let open = kernel
            .integers()
            .iter()
            .copied()
            .filter(|&j| !bounds[j].is_fixed());
        let column = open.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b)))?;
        Some(Choice::Branches(Branch::pair_within(
            column,
            x[column],
            bounds[column],
        )))
    }
}
