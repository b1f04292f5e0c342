//! Where the line search fails, the same method minimizes the violation for a while.

use super::program::{Factors, Program, Shape};
use super::{Ending, Purpose, Run};
use crate::eval::Weights;
use crate::linalg::{SparseMatrix, axpy, dot, max_abs};
use crate::monitor::{Monitor, Progress};
use crate::problem::Bounds;

/// The first slope of the violation's cost.
const PENALTY: f64 = 1e3;

/// The violation is to fall to the first share of what it was. The second will do, if it cannot.
const WANTED: f64 = 0.5;
const ENOUGH: f64 = 0.9;

/// It gives up unless the violation falls to this share within this many iterations.
const PROGRESS: f64 = 0.97;
const PATIENCE: usize = 60;

/// The least violation need not be found more accurately than this.
const LEAST_TARGET: f64 = 1e-8;

/// Each row gets one more variable, its miss, and the sum of their squares is the objective. The
/// sum of their sizes has minima at its kinks, such as in the example of Wächter and Biegler
/// (2000).
struct Elastic<'a> {
    inner: &'a mut dyn Program,
    variables: usize,
    weight: f64,
    jacobian: SparseMatrix,
}

impl Program for Elastic<'_> {
    fn factors(&self) -> &Factors {
        self.inner.factors()
    }

    fn values(&mut self, x: &[f64], rows: &mut [f64]) -> f64 {
        let (x, misses) = x.split_at(self.variables);
        let objective = self.inner.values(x, rows);
        axpy(-1.0, misses, rows);
        // The point must also be one at which the true objective is defined.
        if objective.is_finite() {
            0.5 * self.weight * dot(misses, misses)
        } else {
            f64::NAN
        }
    }

    fn slopes(&mut self, x: &[f64], gradient: &mut [f64], jacobian: &mut SparseMatrix) {
        let n = self.variables;
        self.inner
            .slopes(&x[..n], &mut gradient[..n], &mut self.jacobian);
        gradient.fill(0.0);
        axpy(self.weight, &x[n..], &mut gradient[n..]);
        jacobian.clear();
        jacobian.columns = x.len();
        for i in 0..self.jacobian.nrows() {
            jacobian.push_row(self.jacobian.row(i).chain([(n + i, -1.0)]));
        }
    }

    fn hessian(&mut self, x: &[f64], weights: Weights, lower: &mut SparseMatrix) {
        self.inner.hessian(
            &x[..self.variables],
            Weights {
                objective: 0.0,
                ..weights
            },
            lower,
        );
        lower.columns = x.len();
        for j in self.variables..x.len() {
            lower.push_row([(j, self.weight)]);
        }
    }

    /// So every trial is feasible, and is judged by its true violation.
    fn absorb(&self, x: &mut [f64], residuals: &mut [f64], objective: &mut f64) {
        if objective.is_finite() {
            let misses = &mut x[self.variables..];
            axpy(1.0, residuals, misses);
            residuals.fill(0.0);
            *objective = 0.5 * self.weight * dot(misses, misses);
        }
    }

    fn is_restoration(&self) -> bool {
        true
    }
}

/// Moves a slack to its row's activity, if that keeps half of its distance from each bound. An
/// inequality with room to spare then has no miss from its curvature, which would keep the steps
/// short.
pub(super) fn reset_slacks(slacks: &mut [f64], bounds: &[Bounds], residuals: &mut [f64]) {
    for ((slack, bounds), residual) in slacks.iter_mut().zip(bounds).zip(residuals) {
        if bounds.violation(*slack + 2.0 * *residual) == 0.0 && !bounds.is_fixed() {
            *slack += std::mem::take(residual);
        }
    }
}

struct Restoring {
    variables: usize,
    /// The violation at which to hand back.
    wanted: f64,
    is_solved: bool,

    /// The violation at the last marked fall, and the iterations since.
    record: f64,
    waited: usize,
}
impl Purpose for Restoring {
    fn is_served(&mut self, run: &Run, is_solved: bool, monitor: &mut Monitor) -> bool {
        let misses = &run.point.values[self.variables..run.variables];
        let violation: f64 = run
            .point
            .residuals
            .iter()
            .zip(misses)
            .map(|(residual, miss)| (residual + miss).abs())
            .sum();
        if run.newton.step_length.is_some() {
            monitor.record(|| {
                Progress::new(f64::NAN, violation)
                    .at(&run.point.values[..self.variables])
                    .with_barrier(run.state())
            });
        }
        self.is_solved = is_solved && violation > self.wanted;
        if violation < PROGRESS * self.record {
            self.record = violation;
            self.waited = 0;
        } else {
            self.waited += 1;
        }
        is_solved || violation <= self.wanted || self.waited > PATIENCE
    }
}

impl Run<'_> {
    pub(super) fn restore(&mut self, monitor: &mut Monitor) -> Result<(), Ending> {
        let now = self.point.pair(self.mu);
        if max_abs(&self.point.residuals) <= self.target {
            return Err(Ending::Stalled);
        }
        let ending = self.lessen_violation(WANTED * now.violation, monitor);
        if !self.evaluate_trial() {
            return Err(Ending::Stalled);
        }
        self.point.clone_from(&self.trial);
        self.newton.step_length = Some(0.0);
        if ending != Ending::Accepted
            && (self.point.violation > ENOUGH * now.violation || monitor.limit().is_some())
        {
            return Err(ending);
        }
        if !self.filter.admits(self.point.pair(self.mu)) {
            self.filter.clear();
        }
        self.filter.add(now);
        self.multipliers.fill(0.0);
        for (price, s) in self.prices.iter_mut().zip(&self.point.distances) {
            *price = (self.mu / s).min(PENALTY);
        }
        Ok(())
    }

    /// Leaves the point that it reaches as the trial.
    fn lessen_violation(&mut self, wanted: f64, monitor: &mut Monitor) -> Ending {
        let n = self.variables;
        let misses = &self.point.residuals;
        let mu = self.mu.max(max_abs(misses));
        let weight = PENALTY / max_abs(misses);
        let size = n + misses.len();
        let values = [&self.point.values[..n], misses, &self.point.values[n..]].concat();
        let bounds = [
            &self.bounds[..n],
            &vec![Bounds::FREE; misses.len()],
            &self.bounds[n..],
        ]
        .concat();
        let mut elastic = Elastic {
            inner: self.program,
            variables: n,
            weight,
            jacobian: SparseMatrix::default(),
        };
        let mut gradient = vec![0.0; size];
        let mut jacobian = SparseMatrix::default();
        let mut hessian = SparseMatrix::default();
        elastic.slopes(&values[..size], &mut gradient, &mut jacobian);
        elastic.hessian(&values[..size], Weights::OBJECTIVE, &mut hessian);

        let shape = Shape {
            bounds,
            gradient,
            jacobian,
            hessian,
        };
        let mut inner = Run::new(
            &mut elastic,
            shape,
            values,
            self.target.max(LEAST_TARGET),
            self.last_iteration,
            monitor,
        );
        inner.mu = mu;
        inner.begin_at_trial();
        for (price, s) in inner.prices.iter_mut().zip(&inner.point.distances) {
            *price = (mu / s).min(PENALTY);
        }
        let mut purpose = Restoring {
            variables: n,
            wanted,
            is_solved: false,
            record: f64::INFINITY,
            waited: 0,
        };
        let ending = inner.iterate(&mut purpose, monitor);
        self.trial.values = [&inner.point.values[..n], &inner.point.values[size..]].concat();
        if purpose.is_solved {
            Ending::Infeasible
        } else if purpose.waited > PATIENCE {
            Ending::Stalled
        } else {
            ending
        }
    }
}
