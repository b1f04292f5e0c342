//! Far bounds are withheld from the simplex method until they bind.
//!
//! The method would rest variables on them at no gain, and at 1e9 its tolerances are below
//! rounding. Without them it solves a relaxation, so its bounds and its claims of infeasibility
//! still hold.

use super::Relaxation;
use crate::problem::Bounds;
use crate::solvers::simplex::method::Exit;

/// Variables are numbered as in the engine: the columns, and then a slack for each row, which is
/// its negated activity.
#[derive(Default)]
pub(super) struct FarBounds {
    /// By variable: whether its lower and its upper bound have been needed. Empty if no bound has
    /// been far.
    is_enforced: Vec<[bool; 2]>,
    /// The slacks that have a far bound, with their bounds.
    slacks: Vec<(usize, Bounds)>,
}

impl Relaxation {
    pub(super) fn withhold_far_bounds(&mut self, rows: &[Bounds]) {
        let slacks = rows.iter().map(|limits| limits.times(-1.0));
        let has_far_end = |(_, bounds): &(usize, Bounds)| bounds.without_far_ends() != *bounds;
        let far: Vec<_> = self
            .bounds
            .iter()
            .copied()
            .chain(slacks)
            .enumerate()
            .filter(has_far_end)
            .collect();
        for &(variable, bounds) in &far {
            self.hand_bounds(variable, bounds);
        }
        self.far.slacks = far
            .into_iter()
            .filter(|&(variable, _)| variable >= self.bounds.len())
            .collect();
    }

    /// The part of these bounds that the engine is to see.
    #[inline]
    pub(super) fn visible(&mut self, variable: usize, bounds: Bounds) -> Bounds {
        let near = bounds.without_far_ends();
        if near == bounds {
            return bounds;
        }
        self.far
            .is_enforced
            .resize(self.engine.state.variables(), [false; 2]);
        let [lower, upper] = self.far.is_enforced[variable];
        Bounds::new(
            if lower { bounds.lower } else { near.lower },
            if upper { bounds.upper } else { near.upper },
        )
    }

    /// Hands the engine each withheld bound that its solution breaks, or that its ray runs into.
    /// Says if there was one.
    pub(super) fn enforce_far_bounds(&mut self, exit: Exit) -> bool {
        if self.far.is_enforced.is_empty() {
            return false;
        }
        let state = &mut self.engine.state;
        let mut values = state.values();
        match exit {
            Exit::Optimal => {}
            Exit::Unbounded {
                variable,
                direction,
            } => {
                let mut ray = vec![0.0; values.len()];
                ray[variable] = direction;
                state.complete_direction(&mut ray);
                for (value, rate) in values.iter_mut().zip(ray).filter(|(_, rate)| *rate != 0.0) {
                    *value = rate * f64::INFINITY;
                }
            }
            Exit::Infeasible { .. } | Exit::Stopped(_) | Exit::Stalled => return false,
        }
        let stated: Vec<_> = self
            .bounds
            .iter()
            .copied()
            .enumerate()
            .chain(self.far.slacks.iter().copied())
            .collect();
        let mut has_changed = false;
        for (variable, bounds) in stated {
            let value = values[variable] * self.unit(variable);
            let visible = self.visible(variable, bounds);
            if bounds.nearest(value) != visible.nearest(value) {
                self.far.is_enforced[variable][usize::from(value > bounds.upper)] = true;
                self.hand_bounds(variable, bounds);
                has_changed = true;
            }
        }
        has_changed
    }
}
