//! Conjugate gradients, linear and nonlinear (Nocedal and Wright 2006, ch. 5).
//!
//! The direction is `-g + beta d`. With `y` the change in the gradient, `beta` is `g'g` over the
//! last `g'g` for Fletcher and Reeves, `g'y` over the last `g'g` for Polak and Ribière, and
//! `g'y / d'y` for Hestenes and Stiefel. On a quadratic with exact steps, the three agree.

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use crate::linalg::{axpy, dot};
use crate::monitor::{Monitor, Progress, Subject};
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::smooth::stopping::{Iterate, Task};

/// How [`ConjugateGradient`] weighs the last direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CgFormula {
    /// For a quadratic without bounds: one Hessian product per iteration, and no line search.
    Linear,
    /// Fletcher and Reeves, restarted when successive gradients are far from orthogonal.
    FletcherReeves,
    /// Polak and Ribière, restarted where the weight would be negative.
    #[default]
    PolakRibiere,
    /// Hestenes and Stiefel, restarted where the weight would be negative.
    HestenesStiefel,
}

/// The conjugate gradient method, which stores five vectors. The default line search is strong
/// Wolfe.
///
/// Use it where a model has so many variables that even [`Lbfgs`](super::Lbfgs) takes too much
/// memory.
///
/// See Fletcher and Reeves, *Function minimization by conjugate gradients* (1964).
///
/// ```
/// use optiform::{model, solvers::ConjugateGradient};
///
/// let model = model! { var x, y; minimize (1 - x)^2 + 100 * (y - x^2)^2; };
/// let best = model.solve_with(ConjugateGradient::default())?;
/// assert!((best.x - 1.0).abs() < 1e-5);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ConjugateGradient {
    formula: CgFormula,
    line_search: LineSearch,
}

impl Default for ConjugateGradient {
    fn default() -> Self {
        Self {
            formula: CgFormula::default(),
            line_search: LineSearch::StrongWolfe,
        }
    }
}

impl ConjugateGradient {
    option!(
        /// Chooses the variant.
        formula: CgFormula
    );
    option!(
        /// Chooses the line search.
        line_search: LineSearch
    );
}

struct Conjugate {
    formula: CgFormula,
    /// The last direction's slope before its step, and the squared norm of that gradient.
    old_slope: f64,
    old_norm: f64,
    /// The product of the last two gradients, unless a restart is due.
    overlap: Option<f64>,
    /// The share of the direction before it in the last one.
    beta: f64,
}

impl Direction for Conjugate {
    const PACE: Pace = Pace::FirstOrder;
    const CURVATURE: f64 = 0.1;

    fn propose(
        &mut self,
        _: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        let norm = dot(&at.gradient, &at.gradient);
        let weight = self.overlap.map_or(0.0, |overlap| match self.formula {
            CgFormula::PolakRibiere => (norm - overlap) / self.old_norm,
            CgFormula::HestenesStiefel => {
                (norm - overlap) / (dot(&at.gradient, direction) - self.old_slope)
            }
            _ if overlap.abs() >= 0.2 * norm => 0.0,
            _ => norm / self.old_norm,
        });
        let weight = if weight > 0.0 && weight.is_finite() {
            weight
        } else {
            0.0
        };
        for (d, g) in direction.iter_mut().zip(&at.gradient) {
            *d = weight * *d - g;
        }
        self.old_slope = dot(&at.gradient, direction);
        self.old_norm = norm;
        self.beta = weight;
        Ok(FirstTry::Guess)
    }

    fn learn(&mut self, old: &Point, new: &Point) {
        self.overlap = (old.held == new.held).then(|| dot(&old.gradient, &new.gradient));
    }

    fn restart(&mut self) -> bool {
        self.overlap.take().is_some()
    }

    fn annotate(&self, progress: Progress) -> Progress {
        progress.showing(Subject::Step, "beta", self.beta)
    }
}

impl Minimizer for ConjugateGradient {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        if self.formula != CgFormula::Linear {
            let mut method = Conjugate {
                formula: self.formula,
                old_slope: 0.0,
                old_norm: 0.0,
                overlap: None,
                beta: 0.0,
            };
            return descend(
                &mut method,
                self.line_search,
                objective,
                start,
                task,
                monitor,
            );
        }
        if !objective.is_quadratic() || task.region.bounds().is_some() {
            return SmoothOutcome::refused(
                "linear conjugate gradients need a quadratic objective and no bounds",
                start,
            );
        }
        let mut at = Point::new(objective, task.region, start);
        SmoothOutcome {
            ending: linear(objective, &mut at, task, monitor),
            point: at.x,
        }
    }
}

fn linear(
    objective: &mut dyn Objective,
    at: &mut Point,
    task: Task,
    monitor: &mut Monitor,
) -> Ending {
    let mut direction = vec![0.0; at.x.len()];
    let mut product = vec![0.0; at.x.len()];
    let mut stopping = Pace::FirstOrder.stopping(task, at.iterate(), monitor);
    let mut old_norm = f64::INFINITY;
    let mut old_value = None;
    monitor.begin(|| at.progress(None));
    loop {
        // Between iterations, `product` holds the previous point.
        let previous = old_value.map(|value| Iterate {
            x: &product,
            value,
            gradient: &[],
        });
        if let Some(ending) = stopping.check(at.iterate(), previous, monitor) {
            return ending;
        }
        let norm = dot(&at.gradient, &at.gradient);
        let beta = norm / old_norm;
        for (d, g) in direction.iter_mut().zip(&at.gradient) {
            *d = beta * *d - g;
        }
        objective.hessian_product(&at.x, &direction, &mut product);
        let curvature = dot(&direction, &product);
        if curvature <= 0.0 {
            axpy(1.0, &direction, &mut at.x);
            return Ending::Unbounded;
        }
        let length = norm / curvature;
        axpy(length, &product, &mut at.gradient);
        product.copy_from_slice(&at.x);
        axpy(length, &direction, &mut at.x);
        old_norm = norm;
        old_value = Some(at.value);
        at.value -= 0.5 * length * norm;
        monitor.record(|| {
            at.progress(Some(length))
                .along(&direction)
                .showing(Subject::Step, "beta", beta)
        });
    }
}
