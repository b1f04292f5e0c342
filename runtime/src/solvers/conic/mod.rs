//! The interior-point method for cone programs: a path through their homogeneous [`embedding`], with a
//! quadratic objective as in Goulart and Chen (2024).

mod cones;
mod embedding;
mod newton;
mod scaling;

use crate::linalg::{dot, max_abs};
use crate::monitor::{Limit, Monitor, Progress};
use crate::problem::conic::{ConeClaim, ConePoint, ConeProgram};
use embedding::{Embedding, Homogeneous};
use scaling::Scaling;

const MOST_ITERATIONS: usize = 300;
const MOST_RECENTRINGS: usize = 5;

/// The method gives up after this many iterations in which the barrier parameter has not halved.
const MOST_IDLE: usize = 15;

/// An optimum is offered once its errors are this share of the tolerance, or the second for the sake
/// of its point. If the method ends before that, its best point is.
const AIM: f64 = 0.1;
const AIM_FOR_POINT: f64 = 0.01;

/// A certificate is offered once `tau` is this share of `kappa`, and again whenever that share has
/// fallen by the second factor. Below the third share, rounding is all that is left.
const FIRST_CERTIFICATE: f64 = 1e-6;
const NEXT_CERTIFICATE: f64 = 1e-2;
const LAST_CERTIFICATE: f64 = 1e-24;

/// The interior-point method for models that are proved convex, which it rewrites as second-order,
/// exponential and power cones. It needs no start, and no derivative where the optimum lies at a
/// kink.
///
/// A certificate of infeasibility becomes one tangent plane per cone. The linear program of those
/// planes then gives the proof, as a vertex with weights that cancel.
///
/// `solve()` picks it for convex models with norms or cones. Name it for a smooth convex model that
/// has no good start.
///
/// See Goulart and Chen, *Clarabel: an interior-point solver for conic programs with quadratic
/// objectives* (2024), and Dahl and Andersen, *A primal-dual interior-point algorithm for
/// nonsymmetric exponential-cone optimization* (2022).
///
/// ```
/// use optiform::{Status, model, solvers::Conic};
///
/// let spread = model! { var p[i in 0..4]; maximize sum(entropy(p)); sum(p) == 1; };
/// let best = spread.solve_with(Conic::default())?;
/// assert_eq!(best.status(), Status::Optimal);
/// assert!((best.objective() - 4f64.ln()).abs() < 1e-7);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conic {}

pub(crate) enum Ending {
    Accepted,
    Stopped(Limit),
    Stalled,
}

/// Says whether a point of the program passes its check.
pub(crate) type Judge<'a> = dyn FnMut(&ConePoint, ConeClaim, &mut Monitor) -> bool + 'a;

/// When a point is good enough to be offered.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    pub tolerance: f64,
    /// The size of objective below which the tolerance is absolute.
    pub unit: f64,
    pub subject: Subject,
}

impl Accuracy {
    fn aim(self) -> f64 {
        self.tolerance
            * if self.subject == Subject::Point {
                AIM_FOR_POINT
            } else {
                AIM
            }
    }
}

/// What is to have the digits that the tolerance asks for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    /// Along the curved boundary of a cone, the point may then have only half as many.
    Objective,
    /// On the central path it has them all, so the method ends with a few steps towards that.
    Point,
}

/// Goes on until the judge accepts a point. Gives the best point that was reached.
pub(crate) fn solve(
    mut program: ConeProgram,
    accuracy: Accuracy,
    judge: &mut Judge,
    monitor: &mut Monitor,
) -> (Ending, ConePoint) {
    let scaling = Scaling::apply(&mut program);
    let mut embedding = Embedding::new(&program, monitor);
    let mut best = (f64::INFINITY, embedding.at.clone());
    let as_optimum = |at: &Homogeneous| scaling.restored(&at.point, at.tau);
    let mut next_certificate = FIRST_CERTIFICATE;
    let mut halved_from = f64::INFINITY;
    let mut idle = 0;
    for _ in 0..MOST_ITERATIONS {
        let at = &embedding.at;
        let errors = Errors::of(&embedding, &scaling, accuracy.unit);
        if errors.largest() < best.0 {
            best = (errors.largest(), at.clone());
        }
        if errors.largest() <= accuracy.aim() && judge(&as_optimum(at), ConeClaim::Optimal, monitor)
        {
            let accepted = as_optimum(at);
            if accuracy.subject == Subject::Point {
                recentre(&mut embedding, accuracy.tolerance, monitor);
                let centred = as_optimum(&embedding.at);
                if judge(&centred, ConeClaim::Optimal, monitor) {
                    return (Ending::Accepted, centred);
                }
            }
            return (Ending::Accepted, accepted);
        }
        if at.tau <= next_certificate * at.kappa {
            next_certificate = NEXT_CERTIFICATE * at.tau / at.kappa;
            let direction = scaling.restored(&at.point, at.kappa);
            if certificates(&embedding).any(|claim| judge(&direction, claim, monitor)) {
                return (Ending::Accepted, direction);
            }
        }
        if let Some(limit) = monitor.limit() {
            return (Ending::Stopped(limit), as_optimum(at));
        }

        (halved_from, idle) = if embedding.mu <= 0.5 * halved_from {
            (embedding.mu, 0)
        } else {
            (halved_from, idle + 1)
        };
        let is_spent = idle > MOST_IDLE
            || next_certificate < LAST_CERTIFICATE
            || embedding.mu < f64::EPSILON.powi(2);
        let Some(length) = (!is_spent).then(|| embedding.advance()).flatten() else {
            break;
        };
        monitor.record(|| {
            let errors = Errors::of(&embedding, &scaling, accuracy.unit);
            Progress::new(errors.objective, errors.primal).after_step(Some(length))
        });
    }
    let point = as_optimum(&best.1);
    match monitor.limit() {
        _ if judge(&point, ConeClaim::Optimal, monitor) => (Ending::Accepted, point),
        Some(limit) => (Ending::Stopped(limit), point),
        None => (Ending::Stalled, point),
    }
}

fn recentre(embedding: &mut Embedding, tolerance: f64, monitor: &mut Monitor) {
    for _ in 0..MOST_RECENTRINGS {
        if monitor.limit().is_some() {
            return;
        }
        let change = embedding.recentre();
        monitor.set_iterations(monitor.iterations() + 1);
        if change.is_none_or(|change| change <= tolerance) {
            return;
        }
    }
}

/// What the iterate would show if `tau` were zero.
fn certificates(embedding: &Embedding) -> impl Iterator<Item = ConeClaim> {
    let program = embedding.program;
    let point = &embedding.at.point;
    let gains = [
        (ConeClaim::Infeasible, dot(&program.constants, &point.duals)),
        (ConeClaim::Unbounded, dot(&program.cost, &point.x)),
    ];
    gains
        .into_iter()
        .filter(|gain| gain.1 < 0.0)
        .map(|gain| gain.0)
}

/// How far the iterate is from an optimum of the original program. Each error is relative.
struct Errors {
    objective: f64,
    primal: f64,
    dual: f64,
    gap: f64,
}

impl Errors {
    fn of(embedding: &Embedding, scaling: &Scaling, unit: f64) -> Self {
        let Embedding {
            program,
            at,
            residuals,
            ..
        } = embedding;
        let ConePoint { x, members, duals } = &at.point;
        let squared = at.tau * at.tau;
        let objective = (dot(&program.cost, x) * at.tau + 0.5 * dot(x, &residuals.curvature))
            / squared
            + program.offset;
        let gaps = [
            dot(members, duals),
            dot(x, &residuals.dual),
            dot(duals, &residuals.primal),
        ];
        let relative =
            |residual: &[f64], values: &[f64]| max_abs(residual) / max_abs(values).max(at.tau);
        Self {
            objective: objective * scaling.objective,
            primal: relative(&residuals.primal, members),
            dual: relative(&residuals.dual, duals),
            gap: max_abs(&gaps) / squared / objective.abs().max(unit / scaling.objective),
        }
    }

    fn largest(&self) -> f64 {
        self.primal.max(self.dual).max(self.gap)
    }
}
