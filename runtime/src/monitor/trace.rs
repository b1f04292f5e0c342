//! The record of every iterate of a solve.

use std::ops::Deref;

use super::Progress;

/// A trace stops growing at this many numbers, which is 512 MiB.
const BUDGET: usize = 64 << 20;

/// Every iterate of a solve, as a slice. For methods with a starting point, that comes first.
///
/// It prints as a table with a line per iterate. A line reads from left to right: the direction
/// and the step, the point that they led to, and what the method knows there. `{:.9}` shows nine
/// digits in place of six. `{:#}` also shows long vectors whole, and the rounding errors that are
/// otherwise shown as zero.
///
/// ```
/// use optiform::solvers::{GradientDescent, LineSearch};
///
/// let model = optiform::model! { var x, start = 4; minimize x^2; };
/// let method = GradientDescent::default().line_search(LineSearch::Fixed(0.25));
/// let end = model.trace().iteration_limit(2).solve_with(method)?;
/// assert_eq!(end.trace().to_string(), "\
/// k  direction  step  x  objective  gradient
/// 0                   4         16         8
/// 1         -8  0.25  2          4         4
/// 2         -4  0.25  1          1         2
/// ");
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Trace {
    steps: Vec<Progress>,
    numbers: usize,
    /// The column and the name of each variable, unless they are too many to be shown.
    pub(crate) variables: Vec<(usize, String)>,
}

impl Trace {
    pub(super) fn of_variables(variables: Vec<(usize, String)>) -> Self {
        Self {
            variables,
            ..Self::default()
        }
    }

    pub(super) fn push(&mut self, progress: Progress) {
        self.numbers += progress.size();
        if self.is_complete() {
            self.steps.push(progress);
        }
    }

    /// False if later iterates were left out, to keep the trace within 512 MiB.
    pub fn is_complete(&self) -> bool {
        self.numbers <= BUDGET
    }
}

impl Deref for Trace {
    type Target = [Progress];

    fn deref(&self) -> &[Progress] {
        &self.steps
    }
}
