//! Where the integers are whole, a handler may still have a constraint that the point violates.

use super::{BranchingRule, Choice};
use crate::monitor::Monitor;
use crate::solvers::search::kernel::Kernel;

#[derive(Clone)]
pub(super) struct Violation;

impl BranchingRule for Violation {
    fn name(&self) -> &'static str {
        "violated constraints"
    }

    fn choose(
        &mut self,
        kernel: &mut Kernel,
        x: &[f64],
        _: f64,
        _: &mut Monitor,
    ) -> Option<Choice> {
        let bounds = kernel.domains().bounds();
        kernel
            .handlers()
            .iter()
            .find_map(|handler| handler.enforce(x, bounds))
    }
}
