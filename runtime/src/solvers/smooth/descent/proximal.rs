//! Proximal gradient steps, with or without momentum (Beck and Teboulle 2009), and
//! restarts when the momentum points uphill (O'Donoghue and Candès 2015).
//!
//! A step of length `t` goes to the minimum of `g'd + |d|² / 2t` plus the `abs` terms, within the
//! bounds. The length shrinks until that model lies above the objective.

use super::driver::{Minimizer, Pace, Point};
use crate::linalg::{all_finite, max_abs};
use crate::monitor::{Monitor, Progress, Subject};
use crate::problem::smooth::{Ending, Objective, Penalty, Region, SmoothOutcome};
use crate::solvers::smooth::stopping::Task;

/// Where the value changes by less than this share, the change in the gradient shows the curvature
/// instead.
const VALUE_ROUNDING: f64 = 1e-10;

/// Each search starts a little beyond the last length, so that the length can recover.
const LENGTH_GROWTH: f64 = 1.1;
const MOST_HALVINGS: i32 = 200;

/// Nesterov's accelerated gradient method. Its step length is found by backtracking.
///
/// Use it for a large convex objective of which a few digits are enough.
///
/// See Nesterov, *A method of solving a convex programming problem with convergence rate O(1/k²)*
/// (1983).
///
/// ```
/// use optiform::{model, solvers::AcceleratedGradient};
///
/// let model = model! { var x, y; minimize (x - 1)^2 + 4 * (y - x)^2; };
/// let best = model.solve_with(AcceleratedGradient::default())?;
/// assert!((best.y - 1.0).abs() < 1e-5);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct AcceleratedGradient {
    step: Option<f64>,
}

impl AcceleratedGradient {
    option!(
        /// A fixed step length, which should be at most one over the largest curvature.
        step: f64
    );

    /// Fixes the step length at one over this Lipschitz constant of the gradient.
    #[must_use]
    pub fn lipschitz(self, constant: f64) -> Self {
        self.step(1.0 / constant)
    }
}

impl Minimizer for AcceleratedGradient {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        ProximalGradient {
            step: self.step,
            accelerated: true,
        }
        .minimize_with(objective, &[], start, task, monitor)
    }
}

/// The proximal gradient method, for a smooth objective plus `abs` of single variables, as
/// in the lasso, within bounds. Its step length is found by backtracking.
///
/// `solve()` picks it for such a model. It sets variables to exactly zero, which an interior-point
/// method does not.
///
/// See Beck and Teboulle, *A fast iterative shrinkage-thresholding algorithm for linear inverse
/// problems* (2009).
///
/// ```
/// use optiform::{model, solvers::ProximalGradient};
///
/// let model = model! { var x, y; minimize (x - 3)^2 + (y - 0.2)^2 + abs(x) + abs(y); };
/// let best = model.solve_with(ProximalGradient::default())?;
/// assert!((best.x - 2.5).abs() < 1e-6);
/// assert_eq!(best.y, 0.0);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ProximalGradient {
    step: Option<f64>,
    accelerated: bool,
}

impl ProximalGradient {
    option!(
        /// A fixed step length, which should be at most one over the largest curvature.
        step: f64
    );
    option!(
        /// Whether to add momentum, which gives FISTA.
        accelerated: bool
    );

    /// Fixes the step length at one over this Lipschitz constant of the gradient.
    #[must_use]
    pub fn lipschitz(self, constant: f64) -> Self {
        self.step(1.0 / constant)
    }

    /// The step went from `base`, which lay ahead of the last point by `weight` times its move.
    fn annotate(&self, progress: Progress, base: &Point, weight: f64) -> Progress {
        let direction: Vec<f64> = base.gradient.iter().map(|slope| -slope).collect();
        let progress = progress.along(&direction);
        if !self.accelerated {
            return progress;
        }
        progress.showing(Subject::Step, "momentum", weight).showing(
            Subject::Step,
            "from",
            &base.x[..],
        )
    }

    /// `penalties` is empty, or has one entry per variable.
    pub(crate) fn minimize_with(
        &self,
        smooth: &mut dyn Objective,
        penalties: &[Penalty],
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        if self
            .step
            .is_some_and(|step| !(step > 0.0 && step.is_finite()))
        {
            return SmoothOutcome::refused("a fixed step must be positive", start);
        }
        let mut problem = Composite {
            smooth,
            penalties,
            region: task.region,
        };
        let [mut at, mut old, mut base, mut shown] =
            [(); 4].map(|()| Point::unevaluated(start.clone()));
        problem.evaluate(&mut at);
        problem.show(&at, &mut shown);
        let mut stopping = Pace::FirstOrder.stopping(task, shown.iterate(), monitor);
        let mut length = self.step.unwrap_or(1.0 / max_abs(&shown.gradient));
        let mut momentum = 1.0_f64;
        monitor.begin(|| shown.progress(None));
        let mut ending = stopping.check(shown.iterate(), None, monitor);
        while ending.is_none() {
            let next_momentum = if self.accelerated {
                0.5 + (0.25 + momentum * momentum).sqrt()
            } else {
                1.0
            };
            let weight = (momentum - 1.0) / next_momentum;
            problem.extrapolate(&at, &old, weight, &mut base);
            std::mem::swap(&mut at, &mut old);
            let Some(taken) = problem.step(&base, length, self.step.is_some(), &mut at) else {
                return SmoothOutcome {
                    ending: Ending::Stalled,
                    point: old.x,
                };
            };
            length = self.step.unwrap_or(LENGTH_GROWTH * taken);
            let uphill: f64 = (0..start.len())
                .map(|j| (base.x[j] - at.x[j]) * (at.x[j] - old.x[j]))
                .sum();
            momentum = if uphill > 0.0 { 1.0 } else { next_momentum };
            old.value = shown.value;
            problem.show(&at, &mut shown);
            monitor.record(|| self.annotate(shown.progress(Some(taken)), &base, weight));
            ending = stopping.check(shown.iterate(), Some(old.iterate()), monitor);
        }
        SmoothOutcome {
            ending: ending.unwrap_or(Ending::Stalled),
            point: at.x,
        }
    }
}

struct Composite<'a> {
    smooth: &'a mut dyn Objective,
    penalties: &'a [Penalty],
    region: Region<'a>,
}

impl Composite<'_> {
    /// Finds the smooth part's value and gradient. Returns whether they are defined.
    fn evaluate(&mut self, point: &mut Point) -> bool {
        point.value = self.smooth.gradient(&point.x, &mut point.gradient);
        point.value < f64::INFINITY && all_finite(&point.gradient)
    }

    /// The point with the whole objective, and its subgradient of least size.
    fn show(&self, point: &Point, shown: &mut Point) {
        copy(point, shown);
        shown.value += Penalty::add_all(self.penalties, &shown.x, &mut shown.gradient);
        shown.find_held(self.region);
    }

    fn extrapolate(&mut self, at: &Point, old: &Point, weight: f64, base: &mut Point) {
        for (y, (x, old)) in base.x.iter_mut().zip(at.x.iter().zip(&old.x)) {
            *y = x + weight * (x - old);
        }
        self.region.project(&mut base.x);
        if weight == 0.0 || !self.evaluate(base) {
            copy(at, base);
        }
    }

    /// Shortens the step until the quadratic model at `base` lies above the smooth part.
    fn step(&mut self, base: &Point, first: f64, fixed: bool, to: &mut Point) -> Option<f64> {
        for halvings in 0..MOST_HALVINGS {
            let length = first * 0.5f64.powi(halvings);
            for (j, x) in to.x.iter_mut().enumerate() {
                let moved = base.x[j] - length * base.gradient[j];
                let penalty = self.penalties.get(j);
                let shrunk = penalty.map_or(moved, |penalty| penalty.shrink(moved, length));
                *x = self.region.of(j).nearest(shrunk);
            }
            if self.evaluate(to) && (fixed || is_below_quadratic_model(base, to, length)) {
                return Some(length);
            }
        }
        None
    }
}

fn copy(from: &Point, to: &mut Point) {
    to.x.copy_from_slice(&from.x);
    to.gradient.copy_from_slice(&from.gradient);
    to.value = from.value;
}

/// Whether `f(to) <= f(base) + g'd + d'd / (2 length)`, for the step `d` and the gradient `g` at
/// `base`.
fn is_below_quadratic_model(base: &Point, to: &Point, length: f64) -> bool {
    let mut linear = 0.0;
    let mut squared = 0.0;
    let mut curvature = 0.0;
    for j in 0..to.x.len() {
        let d = to.x[j] - base.x[j];
        linear += base.gradient[j] * d;
        squared += d * d;
        curvature += (to.gradient[j] - base.gradient[j]) * d;
    }
    // Where values differ only by rounding, the gradients tell the curvature.
    let rise = to.value - base.value;
    let excess = if rise.abs() <= VALUE_ROUNDING * base.value.abs() {
        0.5 * curvature
    } else {
        rise - linear
    };
    excess <= 0.5 * squared / length
}
