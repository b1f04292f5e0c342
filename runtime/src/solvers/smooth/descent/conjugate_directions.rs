//! The method of conjugate directions (Nocedal and Wright 2006, sec. 5.1).
//!
//! Gram and Schmidt's process in the inner product of the Hessian `H` turns vectors `v` into
//! directions `d_k = v_k - sum of (v_k'H d_i / d_i'H d_i) d_i` over the earlier ones. An exact step
//! along each of them ends at the minimum of a convex quadratic.

use super::driver::{Minimizer, Point};
use crate::linalg::{all_finite, axpy, dot};
use crate::monitor::{Monitor, Subject};
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::smooth::stopping::{Stopping, Task};

/// The directions and their products with the Hessian are two dense matrices.
const MOST_VARIABLES: usize = 2000;

/// One round ends at the minimum, and the others can only mend rounding errors.
const MOST_ROUNDS: u64 = 20;

/// A vector depends on the earlier ones if its direction has only this share of its curvature.
const DEPENDENT: f64 = 1e-20;

/// Exact steps along directions that are conjugate, for a strictly convex quadratic without
/// bounds. The directions are made from the axes, or from vectors of your own. It takes at most
/// 2,000 variables.
///
/// Use it to study why conjugate gradients end after one step per variable.
///
/// See Hestenes and Stiefel, *Methods of conjugate gradients for solving linear systems* (1952).
///
/// ```
/// use optiform::solvers::ConjugateDirections;
///
/// let model = optiform::model! { var x, y, start = 1; minimize x^2 + x * y + y^2; }.trace();
/// let best = model.solve_with(ConjugateDirections::default().vectors([[1.0, 0.0], [0.0, 2.0]]))?;
/// assert_eq!(best.trace()[2].direction(), [-1.0, 2.0]);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ConjugateDirections {
    vectors: Option<Vec<Vec<f64>>>,
}

impl ConjugateDirections {
    /// The vectors that the directions are made from, in order: one per variable, and independent.
    #[must_use]
    pub fn vectors(mut self, vectors: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        self.vectors = Some(
            vectors
                .into_iter()
                .map(|vector| vector.as_ref().to_vec())
                .collect(),
        );
        self
    }

    fn refusal(&self, objective: &dyn Objective, task: Task, size: usize) -> Option<&'static str> {
        let fits = |vectors: &Vec<Vec<f64>>| {
            vectors.len() == size && vectors.iter().all(|v| v.len() == size && all_finite(v))
        };
        if !objective.is_quadratic() || task.region.bounds().is_some() {
            Some("conjugate directions need a quadratic objective and no bounds")
        } else if size > MOST_VARIABLES {
            Some("conjugate directions take at most 2,000 variables; use `ConjugateGradient`")
        } else if !self.vectors.as_ref().is_none_or(fits) {
            Some(
                "conjugate directions need one vector per variable, each with one finite number per variable",
            )
        } else {
            None
        }
    }

    fn vector(&self, k: usize, size: usize) -> Vec<f64> {
        match &self.vectors {
            Some(vectors) => vectors[k].clone(),
            None => (0..size).map(|j| f64::from(j == k)).collect(),
        }
    }

    fn walk(
        &self,
        objective: &mut dyn Objective,
        at: &mut Point,
        task: Task,
        monitor: &mut Monitor,
    ) -> Ending {
        let size = at.x.len();
        let mut stopping =
            Stopping::new(task, at.iterate(), MOST_ROUNDS * size as u64, size, monitor);
        let mut directions: Vec<Conjugate> = Vec::new();
        monitor.begin(|| at.progress(None));
        let mut ending = stopping.check(at.iterate(), None, monitor);
        let mut k = 0;
        while ending.is_none() {
            let vector = self.vector(k, size);
            if k == directions.len() {
                match Conjugate::new(&vector, &directions, objective, &at.x) {
                    Ok(direction) => directions.push(direction),
                    Err(reason) => return Ending::Refused(reason),
                }
            }
            let Conjugate {
                direction,
                curvature,
                ..
            } = &directions[k];
            let length = -dot(&at.gradient, direction) / curvature;
            let mut x = at.x.clone();
            axpy(length, direction, &mut x);
            let old = std::mem::replace(at, Point::new(objective, task.region, x));
            monitor.record(|| {
                at.progress(Some(length)).along(direction).showing(
                    Subject::Step,
                    "vector",
                    &vector[..],
                )
            });
            // A direction along which there is nothing to gain is no sign of the end.
            let previous = Some(old.iterate())
                .filter(|old| old.value > at.value && at.iterate().has_moved_from(*old));
            ending = stopping.check(at.iterate(), previous, monitor);
            k = (k + 1) % size;
        }
        ending.unwrap_or(Ending::Stalled)
    }
}

struct Conjugate {
    direction: Vec<f64>,
    /// `H d`.
    product: Vec<f64>,
    /// `d'H d`.
    curvature: f64,
}

impl Conjugate {
    /// What is left of a vector that is made conjugate to the earlier directions.
    fn new(
        vector: &[f64],
        earlier: &[Self],
        objective: &mut dyn Objective,
        x: &[f64],
    ) -> Result<Self, &'static str> {
        let mut direction = vector.to_vec();
        let mut removed_curvature = 0.0;
        for other in earlier {
            let share = dot(&direction, &other.product) / other.curvature;
            axpy(-share, &other.direction, &mut direction);
            removed_curvature += share * share * other.curvature;
        }
        let mut product = vec![0.0; x.len()];
        objective.hessian_product(x, &direction, &mut product);
        let curvature = dot(&direction, &product);
        if curvature > DEPENDENT * removed_curvature {
            Ok(Self {
                direction,
                product,
                curvature,
            })
        } else {
            Err(
                "conjugate directions need independent vectors, and an objective that curves towards its optimum along each",
            )
        }
    }
}

impl Minimizer for ConjugateDirections {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        if let Some(reason) = self.refusal(objective, task, start.len()) {
            return SmoothOutcome::refused(reason, start);
        }
        let mut at = Point::new(objective, task.region, start);
        SmoothOutcome {
            ending: self.walk(objective, &mut at, task, monitor),
            point: at.x,
        }
    }
}
