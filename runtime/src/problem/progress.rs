//! The state of a solver after one iteration, and the record of all of them.

use std::ops::Deref;
use std::time::Duration;

use nalgebra::DMatrix;

/// A trace stops growing at this many numbers, which is 512 MiB.
const TRACE_BUDGET: usize = 64 << 20;

/// The state of a solver after one iteration.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    iteration: u64,
    elapsed: Duration,
    pub(crate) objective: f64,
    pub(crate) infeasibility: f64,
    pub(crate) point: Vec<f64>,
    pub(crate) gradient_norm: Option<f64>,
    pub(crate) step_length: Option<f64>,
    pub(crate) inverse_hessian: Option<DMatrix<f64>>,
}

impl Progress {
    pub(crate) fn new(objective: f64, infeasibility: f64) -> Self {
        Self { objective, infeasibility, ..Self::default() }
    }

    pub(crate) fn at(self, point: &[f64]) -> Self {
        Self { point: point.to_vec(), ..self }
    }

    pub(super) fn stamped(self, iteration: u64, elapsed: Duration, sign: f64) -> Self {
        Self { iteration, elapsed, objective: sign * self.objective, ..self }
    }

    /// The number of iterations so far.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// The objective at the solver's current point, which need not be feasible.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The violation of the constraints or equations, in the solver's own scaling.
    pub fn infeasibility(&self) -> f64 {
        self.infeasibility
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The variables in declaration order. Empty for solvers that work on a transformed problem.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The largest entry of the gradient, leaving out variables that a bound holds.
    pub fn gradient_norm(&self) -> Option<f64> {
        self.gradient_norm
    }

    /// The multiple of the search direction that led here.
    pub fn step_length(&self) -> Option<f64> {
        self.step_length
    }

    /// A dense quasi-Newton method's estimate, after its update at this point.
    pub fn inverse_hessian(&self) -> Option<&DMatrix<f64>> {
        self.inverse_hessian.as_ref()
    }
}

/// Every iterate of a solve, as a slice. For methods with a starting point, that comes first.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    steps: Vec<Progress>,
    numbers: usize,
}

impl Trace {
    pub(super) fn push(&mut self, progress: Progress) {
        self.numbers += 20 + progress.point.len() + progress.inverse_hessian.as_ref().map_or(0, DMatrix::len);
        if self.is_complete() {
            self.steps.push(progress);
        }
    }

    /// False if later iterates were left out, to keep the trace within 512 MiB.
    pub fn is_complete(&self) -> bool {
        self.numbers <= TRACE_BUDGET
    }
}

impl Deref for Trace {
    type Target = [Progress];

    fn deref(&self) -> &[Progress] {
        &self.steps
    }
}
