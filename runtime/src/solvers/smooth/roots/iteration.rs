//! The loop of every method that steps by a linear model of the equations.

use nalgebra::DMatrix;

use crate::linalg::{all_finite, max_abs, norm};
use crate::monitor::{Monitor, Progress, Quantity, Subject};
use crate::problem::smooth::{Ending, Residuals, SmoothOutcome};
use crate::solvers::smooth::stopping::{Iterate, Stopping, Task};

const MOST_ITERATIONS: u64 = 2000;

/// Undamped steps can wander for a while and still arrive.
const PATIENCE: usize = 50;

/// The method ends at a step of this share of the tolerance, relative to the point.
const FINAL_STEP: f64 = 1e-3;

/// A damped step must achieve this share of the fall that the linear model predicts, as in Armijo's
/// rule. This many lengths are tried.
const SUFFICIENT_FALL: f64 = 1e-4;
const MOST_TRIES: i32 = 40;

pub(crate) trait RootFinder {
    fn find_root(
        &self,
        equations: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome;
}

#[derive(Clone)]
pub(super) struct Guess {
    pub x: Vec<f64>,
    pub residuals: Vec<f64>,
}

impl Guess {
    pub fn new(equations: &mut dyn Residuals, x: Vec<f64>) -> Self {
        let mut residuals = vec![0.0; equations.count()];
        equations.values(&x, &mut residuals);
        Self { x, residuals }
    }

    pub fn iterate(&self) -> Iterate<'_> {
        Iterate {
            x: &self.x,
            value: norm(&self.residuals),
            gradient: &self.residuals,
        }
    }

    pub fn progress(&self, step_length: Option<f64>) -> Progress {
        Progress::new(0.0, max_abs(&self.residuals))
            .at(&self.x)
            .after_step(step_length)
            .showing(Subject::Value, "residual", &self.residuals[..])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Steps {
    /// This multiple of the step, unless the equations are undefined there.
    Fixed(f64),
    /// Halved until the residual's norm falls.
    Damped,
}

impl Steps {
    pub const FULL: Self = Self::Fixed(1.0);
}

pub(super) trait LinearModel {
    fn step(
        &mut self,
        equations: &mut dyn Residuals,
        at: &Guess,
        step: &mut [f64],
    ) -> Result<(), Ending>;

    /// The matrix `B` that gave the last step, if there was one. Only a trace asks for it.
    fn matrix(&mut self, size: usize) -> Option<DMatrix<f64>>;

    fn learn(&mut self, _old: &Guess, _new: &Guess) {}

    /// Forgets what was learnt. Returns whether that changes the next step.
    fn restart(&mut self) -> bool {
        false
    }
}

pub(super) fn iterate(
    model: &mut dyn LinearModel,
    steps: Steps,
    equations: &mut dyn Residuals,
    start: Vec<f64>,
    task: Task,
    monitor: &mut Monitor,
) -> SmoothOutcome {
    if equations.count() != start.len() {
        return SmoothOutcome::refused(
            "this method needs as many equations as variables; `solve()` takes any number",
            start,
        );
    }
    let mut at = Guess::new(equations, start);
    let mut other = at.clone();
    let mut step = at.x.clone();
    let mut stopping = Stopping::new(task, at.iterate(), MOST_ITERATIONS, PATIENCE, monitor);
    monitor.begin(|| at.progress(None));
    let mut ending = monitor.limit().map(Ending::Stopped);
    while ending.is_none() && at.residuals.iter().any(|&r| r != 0.0) {
        let length = model
            .step(equations, &at, &mut step)
            .and_then(|()| shorten(steps, equations, &at, &step, &mut other, task));
        ending = match length {
            Ok(length) => {
                std::mem::swap(&mut at, &mut other);
                let size = step.len();
                let matrix = monitor
                    .is_tracing()
                    .then(|| Quantity::small_matrix(size, || model.matrix(size)));
                model.learn(&other, &at);
                monitor.record(|| {
                    at.progress(Some(length))
                        .along(&step)
                        .showing(Subject::Step, "matrix", matrix)
                });
                let least_size = if max_abs(&at.residuals) <= FINAL_STEP * task.tolerance {
                    1.0
                } else {
                    0.0
                };
                let is_small = |(d, x): (&f64, &f64)| {
                    d.abs() <= FINAL_STEP * task.tolerance * x.abs().max(least_size)
                };
                let arrived = !stopping.has_rules() && step.iter().zip(&at.x).all(is_small);
                let other_ending = stopping.check_progress(
                    at.iterate(),
                    Some(other.iterate()),
                    f64::INFINITY,
                    monitor,
                );
                arrived.then_some(Ending::Converged).or(other_ending)
            }
            Err(Ending::Stalled | Ending::SingularJacobian) if model.restart() => None,
            Err(ending) => Some(ending),
        };
    }
    SmoothOutcome {
        ending: ending.unwrap_or(Ending::Converged),
        point: at.x,
    }
}

fn shorten(
    steps: Steps,
    equations: &mut dyn Residuals,
    at: &Guess,
    step: &[f64],
    to: &mut Guess,
    task: Task,
) -> Result<f64, Ending> {
    if !all_finite(step) {
        return Err(Ending::SingularJacobian);
    }
    let before = norm(&at.residuals);
    let is_good = |&length: &f64| {
        task.region.advance(&at.x, length, step, &mut to.x);
        equations.values(&to.x, &mut to.residuals);
        all_finite(&to.residuals)
            && (steps != Steps::Damped
                || norm(&to.residuals) <= (1.0 - SUFFICIENT_FALL * length) * before)
    };
    let first = match steps {
        Steps::Fixed(length) => length,
        Steps::Damped => 1.0,
    };
    (0..MOST_TRIES)
        .map(|k| first * 0.5f64.powi(k))
        .find(is_good)
        .ok_or(Ending::Stalled)
}
