//! Solves the relaxation within the bounds of the current node.

use super::{Kernel, Structure};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::simplex::{Relaxation, Relaxed, Saved};

impl Kernel<'_, '_> {
    pub fn relaxation(&self) -> &Relaxation {
        &self.relaxation
    }

    pub fn save_relaxation(&mut self) -> Saved {
        self.relaxation.save()
    }

    pub fn restore_relaxation(&mut self, saved: &Saved) {
        self.relaxation.restore(saved);
    }

    /// Solves the relaxation within the current bounds. Only `Infeasible` and `Cutoff` are proved.
    pub fn estimate(&mut self, most_steps: Option<u64>, monitor: &mut Monitor) -> Relaxed {
        self.bound_relaxation();
        let relaxed =
            self.relaxation
                .estimate(&self.problem, self.standing.cutoff(), most_steps, monitor);
        #[cfg(test)]
        if !matches!(relaxed, Relaxed::Optimal(_)) {
            self.audit_relaxation(relaxed);
        }
        self.learn_from(relaxed);
        relaxed
    }

    /// As `estimate`, adding lazy rows until none is violated.
    pub fn estimate_with_lazy_rows(&mut self, monitor: &mut Monitor) -> Relaxed {
        loop {
            let relaxed = self.estimate(None, monitor);
            if !self.add_lazy_rows(relaxed) {
                return relaxed;
            }
        }
    }

    /// As `estimate_with_lazy_rows`, and `Optimal` holds a proved bound.
    pub fn relax(&mut self, monitor: &mut Monitor) -> Relaxed {
        loop {
            self.bound_relaxation();
            let relaxed =
                self.relaxation
                    .solve_with_proof(&self.problem, self.standing.cutoff(), monitor);
            #[cfg(test)]
            self.audit_relaxation(relaxed);
            if !self.add_lazy_rows(relaxed) {
                return relaxed;
            }
        }
    }

    /// Shows the propagators the relaxation's proof, if that has just ruled out the current bounds.
    pub fn learn_from(&mut self, ending: Relaxed) {
        if matches!(ending, Relaxed::Infeasible | Relaxed::Cutoff) {
            for propagator in &mut self.propagators {
                propagator.learn(
                    &self.problem,
                    self.relaxation.proof(),
                    self.standing.cutoff(),
                    &mut self.domains,
                );
            }
        }
    }

    fn bound_relaxation(&mut self) {
        self.structure
            .bound(&mut self.relaxation, self.domains.bounds());
    }

    /// Returns whether the relaxation has an optimum that violates any.
    fn add_lazy_rows(&mut self, relaxed: Relaxed) -> bool {
        let (Relaxed::Optimal(_), Some(source)) = (relaxed, self.hooks.lazy) else {
            return false;
        };
        let found = source.violated_at(&self.relaxation.point());
        source.keep(&found);
        if found.is_empty() {
            return false;
        }
        let kept: Vec<usize> = (0..self.problem.rows.len()).collect();
        found.copy_into(0, &mut self.problem);
        self.follow_rows(&kept);
        true
    }
}

impl Structure {
    /// Gives the relaxation the bounds of the integers, and what the handlers make of them. It does
    /// not get the bounds that propagation finds for real variables, which its rows imply anyway.
    pub(super) fn bound(&self, relaxation: &mut Relaxation, bounds: &[Bounds]) {
        for &j in &self.integers {
            relaxation.set_bounds(j, bounds[j]);
        }
        for handler in self.handlers.iter() {
            handler.bound_relaxation(bounds, relaxation);
        }
    }
}
