//! Limited-memory BFGS by the two-loop recursion (Nocedal and Wright 2006, sec. 7.2).

use std::collections::VecDeque;

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use crate::linalg::{axpy_then_dot, dot};
use crate::problem::Monitor;
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::stopping::Task;

/// Limited-memory BFGS, for large models. The default line search is strong Wolfe.
#[derive(Clone, Debug)]
pub struct Lbfgs {
    memory: usize,
    line_search: LineSearch,
}

impl Default for Lbfgs {
    fn default() -> Self {
        Self { memory: 7, line_search: LineSearch::StrongWolfe }
    }
}

impl Lbfgs {
    option!(
        /// How many past steps to keep, each in two vectors. The default is 7.
        memory: usize
    );
    option!(
        /// Chooses the line search.
        line_search: LineSearch
    );
}

struct Pair {
    s: Vec<f64>,
    y: Vec<f64>,
    sy: f64,
    alpha: f64,
}

struct History {
    memory: usize,
    /// Newest first.
    pairs: VecDeque<Pair>,
    scale: f64,
}

impl Direction for History {
    const PACE: Pace = Pace::FirstOrder;

    /// Each pass over the direction also takes the product that the next pass needs.
    fn propose(&mut self, _: &mut dyn Objective, at: &Point, direction: &mut [f64]) -> Result<FirstTry, Ending> {
        at.steepest(direction);
        let pairs = self.pairs.make_contiguous();
        let Some(last) = pairs.len().checked_sub(1) else { return Ok(FirstTry::Guess) };
        let mut product = dot(&pairs[0].s, direction);
        for k in 0..=last {
            pairs[k].alpha = product / pairs[k].sy;
            product = axpy_then_dot(
                -pairs[k].alpha,
                &pairs[k].y,
                direction,
                if k < last { &pairs[k + 1].s } else { &pairs[k].y },
            );
        }
        // The factor of the initial matrix `scale * I` is applied at the end.
        for k in (0..=last).rev() {
            let weight = pairs[k].alpha / self.scale - product / pairs[k].sy;
            product = axpy_then_dot(weight, &pairs[k].s, direction, &pairs[k.saturating_sub(1)].y);
        }
        direction.iter_mut().for_each(|d| *d *= self.scale);
        Ok(FirstTry::Length(1.0))
    }

    fn learn(&mut self, old: &Point, new: &Point) {
        let spare = if self.pairs.len() >= self.memory { self.pairs.pop_back() } else { None };
        let mut pair =
            spare.unwrap_or_else(|| Pair { s: vec![0.0; new.x.len()], y: vec![0.0; new.x.len()], sy: 0.0, alpha: 0.0 });
        new.changes_from(old, &mut pair.s, &mut pair.y);
        pair.sy = dot(&pair.s, &pair.y);
        let scale = pair.sy / dot(&pair.y, &pair.y);
        if scale > 0.0 && scale.is_finite() {
            self.scale = scale;
            self.pairs.push_front(pair);
        }
    }

    fn restart(&mut self) -> bool {
        self.pairs.drain(..).count() > 0
    }
}

impl Minimizer for Lbfgs {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let mut history = History { memory: self.memory.max(1), pairs: VecDeque::new(), scale: 1.0 };
        descend(&mut history, self.line_search, objective, start, task, monitor)
    }
}
