//! Has points checked, and keeps the best solution.

use super::Kernel;
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::search::Reals;
use crate::solvers::simplex::Relaxed;

impl Kernel<'_, '_> {
    pub fn incumbent(&self) -> Option<&[f64]> {
        self.incumbent.as_deref()
    }

    /// Has a point checked without taking it.
    pub fn check(&mut self, x: &[f64], reals: Reals, monitor: &mut Monitor) -> Option<f64> {
        (self.hooks.offer)(x, reals, monitor)
    }

    /// Rounds the integers and offers the point. Returns whether that gave an objective.
    pub fn offer(&mut self, mut x: Vec<f64>, reals: Reals, monitor: &mut Monitor) -> bool {
        for &j in self.integers() {
            x[j] = x[j].round();
        }
        let value = self.check(&x, reals, monitor);
        if let Some(value) = value.filter(|&value| value < self.standing.best()) {
            self.improve(value, Some(x));
        }
        value.is_some()
    }

    /// Offers a point whose integers are whole to the tolerance. If rounding them breaks a row, as
    /// it does a big-M one, the real variables are solved for again.
    pub fn offer_integral(&mut self, mut x: Vec<f64>, monitor: &mut Monitor) {
        for handler in self.handlers().iter() {
            handler.mend(&mut x, self.domains.bounds());
        }
        if self.offer(x.clone(), Reals::AsGiven, monitor) || self.has_only_integers() {
            return;
        }
        self.complete(&x, monitor);
    }

    /// Offers the best point with these integers, whatever the real variables of `x` are.
    pub fn offer_integers(&mut self, x: &[f64], monitor: &mut Monitor) {
        self.offer_integral(x.to_vec(), monitor);
        if !self.has_only_integers() {
            self.complete(x, monitor);
        }
    }

    fn complete(&mut self, x: &[f64], monitor: &mut Monitor) {
        let saved = self.relaxation.save();
        let fixed: Vec<Bounds> = x.iter().map(|value| Bounds::fixed(value.round())).collect();
        self.structure.bound(&mut self.relaxation, &fixed);
        if let Relaxed::Optimal(_) = self.relaxation.solve(self.standing.cutoff(), None, monitor) {
            self.offer(self.relaxation.point(), Reals::AsGiven, monitor);
        }
        self.relaxation.restore(&saved);
    }

    /// Takes a solution that has been checked, or only its objective.
    pub fn improve(&mut self, value: f64, x: Option<Vec<f64>>) {
        self.standing.set_best(value);
        self.incumbent = x;
        #[cfg(test)]
        self.audit_cutoff();
    }
}
