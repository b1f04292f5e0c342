//! The scaled trust-region form of the Levenberg-Marquardt method (Moré 1978).
//!
//! A step minimizes `|J p + r|` within `|D p| <= radius`, where `D` scales each variable by its
//! column of `J`. It solves `(J'J + lambda D²) p = -J'r`, for the damping `lambda` at which it
//! reaches the radius. The radius follows how well the linear model has predicted the fall.

use super::linearized::{Factorization, Linearized};
use crate::linalg::{SparseMatrix, all_finite, dot, norm};
use crate::monitor::{Monitor, Subject};
use crate::problem::smooth::{Ending, Region, Residuals, SmoothOutcome};
use crate::solvers::smooth::descent::driver::{Pace, Point};
use crate::solvers::smooth::stopping::Task;

/// A step is taken if it achieves this share of the predicted decrease.
const ACCEPTABLE: f64 = 1e-4;

/// A damped step's length may miss the radius by this share.
const RADIUS_SLACK: f64 = 0.1;

/// The method ends at a step of this share of the tolerance, relative to the point.
const FINAL_STEP: f64 = 1e-3;

/// A sum of squares at this share of the first is zero to the last digit.
const VANISHED: f64 = 1e-34;

/// A start below this share of the misfit gives no scale for the first radius.
const NEGLIGIBLE_START: f64 = 1e-6;

/// In judging a step, a variable counts as at least this share of the whole point.
const LEAST_SHARE: f64 = 1e-4;

/// A step inside the radius is that of Gauss and Newton at this damping.
const NO_DAMPING: f64 = 1e-24;

/// A guess outside the bracket of the damping is replaced by at least this share of its upper end.
const SAFEGUARD: f64 = 1e-3;

/// A step is good if it takes the first share off the sum of squares, and useless below the second.
const GOOD_GAIN: f64 = 0.2;
const NO_GAIN: f64 = 1e-12;

/// `J'J` is a poor model if it misses the curvature along a step by this share.
const POOR_MODEL: f64 = 0.25;

/// The Levenberg-Marquardt method, dense or sparse, within bounds.
///
/// `solve()` starts every sum of squares with it. It copes with a poor start, and with variables
/// that the data hardly determine.
///
/// See Moré, *The Levenberg-Marquardt algorithm: implementation and theory* (1978).
///
/// ```
/// use optiform::{model, solvers::LevenbergMarquardt};
///
/// let model = model! { var k; minimize (exp(k) - 2)^2 + (exp(2 * k) - 4)^2; };
/// let best = model.solve_with(LevenbergMarquardt::default())?;
/// assert!((best.k - 2f64.ln()).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LevenbergMarquardt {
    first_radius: f64,
}

impl Default for LevenbergMarquardt {
    fn default() -> Self {
        Self { first_radius: 1.0 }
    }
}

impl LevenbergMarquardt {
    option!(
        /// How long the first step may be, as a multiple of the scaled start. The default is 1.
        first_radius: f64
    );

    pub(crate) fn fit(
        &self,
        residuals: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        self.fit_with_patience(usize::MAX, residuals, start, task, monitor)
            .0
    }

    /// Stalls after `patience` poor steps in a row, and then also returns `true`.
    pub(crate) fn fit_with_patience(
        &self,
        patience: usize,
        residuals: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> (SmoothOutcome, bool) {
        if !(self.first_radius > 0.0 && self.first_radius.is_finite()) {
            return (
                SmoothOutcome::refused("the first radius must be positive", start),
                false,
            );
        }
        let [mut at, mut trial] =
            [start.clone(), start].map(|x| Linearization::new(x, residuals.count()));
        at.evaluate(residuals);
        at.point.find_held(task.region);
        let mut region = TrustRegion::new(&at, task.region, self.first_radius);
        let mut stopping = Pace::Superlinear.stopping(task, at.point.iterate(), monitor);
        let vanished = VANISHED * at.point.value;
        let least_step = if stopping.has_rules() {
            f64::EPSILON
        } else {
            FINAL_STEP * task.tolerance
        };
        monitor.begin(|| at.point.progress(None));
        let mut ending = monitor.limit().map(Ending::Stopped);
        let mut poor_steps = 0;
        while ending.is_none() {
            if at.point.value <= vanished
                || poor_steps == patience
                || !region.advance(residuals, &at, &mut trial, least_step)
            {
                break;
            }
            poor_steps = if at.is_poor_step(&region.step, &trial) {
                poor_steps + 1
            } else {
                0
            };
            trial.point.find_held(task.region);
            std::mem::swap(&mut at, &mut trial);
            monitor.record(|| {
                at.point
                    .progress(None)
                    .along(&region.step)
                    .showing(Subject::Step, "damping", region.damping)
                    .showing(Subject::Point, "radius", region.radius)
            });
            ending = stopping.check_progress(
                at.point.iterate(),
                Some(trial.point.iterate()),
                norm(&at.point.gradient),
                monitor,
            );
        }
        let is_crawling = ending.is_none() && poor_steps == patience;
        let outcome = SmoothOutcome {
            ending: ending.unwrap_or(Ending::Stalled),
            point: at.point.x,
        };
        (outcome, is_crawling)
    }
}

struct Linearization {
    point: Point,
    residuals: Vec<f64>,
    jacobian: SparseMatrix,
}

impl Linearization {
    fn new(x: Vec<f64>, count: usize) -> Self {
        Self {
            point: Point::unevaluated(x),
            residuals: vec![0.0; count],
            jacobian: SparseMatrix::default(),
        }
    }

    /// Whether a step gained little, and the curvature that `J'J` leaves out is to blame, as it is
    /// where the residuals stay large (Fletcher and Xu 1987).
    fn is_poor_step(&self, step: &[f64], next: &Self) -> bool {
        let gain = 1.0 - next.point.value / self.point.value;
        if gain >= GOOD_GAIN {
            return false;
        }
        let images = (0..self.residuals.len()).map(|i| self.jacobian.row_dot(i, step));
        let modelled = 2.0 * images.map(|image| image * image).sum::<f64>();
        let measured = dot(&next.point.gradient, step) - dot(&self.point.gradient, step);
        gain <= NO_GAIN || (measured - modelled).abs() > POOR_MODEL * modelled
    }

    /// Returns whether everything is defined.
    fn evaluate(&mut self, residuals: &mut dyn Residuals) -> bool {
        self.jacobian
            .copy_from(residuals.jacobian(&self.point.x, &mut self.residuals));
        self.point.value = dot(&self.residuals, &self.residuals);
        self.point.gradient.fill(0.0);
        self.jacobian
            .add_transposed_times(&self.residuals, 2.0, &mut self.point.gradient);
        self.point.value.is_finite() && all_finite(&self.point.gradient)
    }
}

struct TrustRegion<'a> {
    bounds: Region<'a>,
    linearized: Linearized,
    /// The largest norm that each column has had. Steps are measured in these units.
    units: Vec<f64>,
    scales: Vec<f64>,
    radius: f64,
    damping: f64,
    step: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> TrustRegion<'a> {
    fn new(at: &Linearization, bounds: Region<'a>, first_radius: f64) -> Self {
        let [mut units, scales, step, work] = [(); 4].map(|()| vec![0.0; at.point.x.len()]);
        at.jacobian.column_norms(&mut units);
        let linearized = Linearized::new(&at.jacobian, Factorization::suiting(&at.jacobian));
        let mut region = Self {
            bounds,
            linearized,
            units,
            scales,
            radius: 0.0,
            damping: 0.0,
            step,
            work,
        };
        let size = region.length(&at.point.x);
        let misfit = at.point.value.sqrt();
        region.radius = first_radius
            * if size > NEGLIGIBLE_START * misfit {
                size
            } else {
                misfit
            };
        region
    }

    fn length(&self, v: &[f64]) -> f64 {
        v.iter()
            .zip(&self.units)
            .map(|(v, unit)| (v * unit).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// Tries steps until one is good. Returns false once they are too short to matter.
    fn advance(
        &mut self,
        residuals: &mut dyn Residuals,
        at: &Linearization,
        trial: &mut Linearization,
        least_step: f64,
    ) -> bool {
        let from = &at.point;
        at.jacobian.column_norms(&mut self.work);
        for j in 0..from.x.len() {
            self.units[j] = self.units[j].max(self.work[j]);
            self.scales[j] = if self.work[j] == 0.0 || from.held.get(j) == Some(&true) {
                0.0
            } else {
                1.0 / self.units[j]
            };
        }
        self.linearized
            .load(&at.jacobian, &self.scales, &at.residuals);
        let slope = 0.5
            * from
                .gradient
                .iter()
                .zip(&self.scales)
                .map(|(g, scale)| (g * scale).powi(2))
                .sum::<f64>()
                .sqrt();
        let size = self.length(&from.x);
        let misfit = from.value.sqrt();
        // Residuals are differences of numbers about as large as the scaled point.
        let noise = 100.0 * f64::EPSILON * misfit * (misfit + size);
        while slope > 0.0 && self.radius > 0.0 {
            let Some(length) = self.fit_damping(slope) else {
                return false;
            };
            for (p, scale) in self.step.iter_mut().zip(&self.scales) {
                *p *= scale;
            }
            let matters = |j: usize| {
                self.step[j].abs()
                    > least_step
                        * from.x[j]
                            .abs()
                            .max(LEAST_SHARE * (size + misfit) * self.scales[j])
            };
            if !(0..from.x.len()).any(matters) {
                return false;
            }
            self.bounds
                .advance(&from.x, 1.0, &self.step, &mut trial.point.x);
            for (p, (new, old)) in self.step.iter_mut().zip(trial.point.x.iter().zip(&from.x)) {
                *p = new - old;
            }
            let linear = dot(&from.gradient, &self.step);
            let predicted = -linear
                - (0..at.residuals.len())
                    .map(|i| at.jacobian.row_dot(i, &self.step).powi(2))
                    .sum::<f64>();
            let mut actual = if trial.evaluate(residuals) {
                from.value - trial.point.value
            } else {
                f64::NEG_INFINITY
            };
            if actual.abs() <= noise {
                actual = -0.5 * (linear + dot(&trial.point.gradient, &self.step));
            }
            let ratio = if predicted > 0.0 {
                actual / predicted
            } else {
                0.0
            };
            if ratio <= 0.25 {
                let vertex = if actual < 0.0 {
                    0.5 * linear / (linear + actual)
                } else {
                    0.5
                };
                self.radius =
                    self.radius.min(length) * if vertex > 0.1 { vertex.min(0.5) } else { 0.1 };
            } else if ratio >= 0.75 || self.damping == 0.0 {
                self.radius = 2.0 * length;
            }
            if ratio >= ACCEPTABLE {
                return true;
            }
        }
        false
    }

    /// Finds the damping at which the step is as long as the radius, by Hebden's iteration.
    /// Returns the step's length.
    fn fit_damping(&mut self, slope: f64) -> Option<f64> {
        let mut least = 0.0;
        let mut most = slope / self.radius;
        let mut damping = 0.0;
        let guess = self.damping;
        let mut found = None;
        for _ in 0..30 {
            found = Some(damping)
                .filter(|_| self.linearized.step(damping, &mut self.step))
                .map(|_| norm(&self.step));
            self.damping = damping;
            let mut next = guess;
            if let Some(length) = found {
                let excess = length / self.radius - 1.0;
                if excess <= RADIUS_SLACK && (excess >= -RADIUS_SLACK || damping <= NO_DAMPING) {
                    break;
                }
                next = damping
                    + excess * length * length
                        / self.linearized.sensitivity(&self.step, &mut self.work);
                if excess > 0.0 {
                    least = damping
                } else {
                    most = damping
                }
            } else {
                least = damping;
            }
            if found.is_some() && most <= 1.5 * least {
                break;
            }
            damping = if least < next && next < most {
                next
            } else {
                (SAFEGUARD * most).max((least * most).sqrt())
            };
            most = most.max(damping * f64::from(found.is_none()) * 4.0);
        }
        found.filter(|length| length.is_finite())
    }
}
