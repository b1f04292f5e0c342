//! A short run of the barrier method within other bounds, for a search that only wants a good point.

use std::borrow::Cow;

use super::prepared::{Attempt, Prepared};
use crate::eval::{Source, Target};
use crate::monitor::Monitor;
use crate::problem::{Bounds, LinearProblem};
use crate::solvers::interior::barrier::Start;

const MOST_ITERATIONS: u64 = 150;

/// A range is taken for a point if it is narrower than this share of its ends, or of one.
const NARROW: f64 = 1e-9;

/// An implied bound beyond this would only slow the method.
const LARGEST_BOUND: f64 = 1e12;

impl Prepared<'_> {
    /// `bounds` and `start` are those of the model's own columns.
    pub fn descend(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Attempt {
        let within = self.within(bounds);
        let mut x = self.start.clone();
        for (j, &value) in start.iter().enumerate() {
            x[j] = within.columns[j].nearest(value);
        }
        let whole = std::mem::replace(&mut self.problem, Cow::Owned(within));
        let attempt = monitor.unobserved(|monitor| {
            monitor.limit_iterations(monitor.iterations() + MOST_ITERATIONS);
            self.attempt_once(Start::Cold(&x), None, monitor).0
        });
        self.problem = whole;
        attempt
    }

    /// The barrier method needs an inside. So a variable that the bounds all but fix is fixed, and a
    /// row is left out if it has no other.
    fn within(&self, bounds: &[Bounds]) -> LinearProblem {
        let mut problem = LinearProblem::clone(&self.problem);
        for (own, &bounds) in problem.columns.iter_mut().zip(bounds) {
            if bounds.width() <= NARROW * bounds.magnitude().max(1.0) {
                let round = [own.lower, own.upper, 0.0]
                    .into_iter()
                    .find(|&end| bounds.violation(end) == 0.0);
                *own = Bounds::fixed(round.unwrap_or(0.5 * (bounds.lower + bounds.upper)));
            } else {
                let end = |new: f64, old: f64| if new.abs() <= LARGEST_BOUND { new } else { old };
                *own = own.intersect(Bounds::new(
                    end(bounds.lower, own.lower),
                    end(bounds.upper, own.upper),
                ));
            }
        }
        problem.settle_fixed_indicators();

        let is_open = |j: usize| !problem.columns[j].is_fixed();
        let mut is_constant: Vec<bool> = (0..problem.rows.len())
            .map(|i| !problem.matrix.row(i).any(|(j, _)| is_open(j)))
            .collect();
        for (_, group) in self.graph.aimed_at(Target::Row) {
            for tuple in 0..group.len {
                let can_move = group.sources.contains(&Source::Slot)
                    || group.reads(tuple, Source::Variable).any(is_open);
                is_constant[group.targets.get(tuple)] &= !can_move;
            }
        }
        problem.free_rows(&is_constant);
        problem
    }
}
