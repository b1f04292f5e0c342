//! Checks where a smooth solver ended, and says so in the user's names.

use super::setup::Setup;
use crate::monitor::Monitor;
use crate::outcome::fit::Fit;
use crate::outcome::{Effort, Error, NonConvergence, Prices, Status, Summary, Unboundedness};
use crate::problem::rounded;
use crate::problem::smooth::{Ending, SmoothOutcome, weighted_slope};
use crate::solve::classify::Goal;
use crate::verify::saddle::{Neighbourhood, Survey};
use crate::verify::stationary::{root, stationary};

/// A named method's point is tested for curvature only up to this size, where that costs little.
const ALWAYS_SURVEYED: usize = 1000;

/// A point is lower only by more than this share of the objective, and the second share of its
/// usual size.
const VALUE_NOISE: f64 = 1e-11;
const USUAL_VALUE_NOISE: f64 = 1e-14;

/// A variable has run away if it has grown by this factor.
const RUNAWAY_GROWTH: f64 = 1e5;

pub(super) enum Finding {
    Minimum(Box<Summary>),
    /// A stationary point, and a lower one close by.
    Saddle(Vec<f64>, Vec<f64>),
    /// Not stationary, with what shows it.
    Unfinished(SmoothOutcome, String),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scrutiny {
    Full,
    IfCheap,
}

impl Setup<'_> {
    pub fn examine(
        &self,
        outcome: SmoothOutcome,
        scrutiny: Scrutiny,
        monitor: &Monitor,
    ) -> Finding {
        let task = self.task();
        let x = &outcome.point;
        let mut objective = self.objective();
        let (value, mut gradient) =
            match stationary(&mut *objective, task.region, x, task.tolerance, task.unit) {
                Ok(_) if matches!(outcome.ending, Ending::Unbounded | Ending::Refused(_)) => {
                    return Finding::Unfinished(outcome, String::new());
                }
                Ok(found) => found,
                Err(worst) => {
                    let evidence = format!(
                        "the slope in {} is {:.1e}",
                        self.job.names.column(worst.index),
                        self.problem.sign() * worst.value
                    );
                    return Finding::Unfinished(outcome, evidence);
                }
            };
        let noise = VALUE_NOISE * value.abs() + USUAL_VALUE_NOISE * self.usual_value().min(1.0);
        let survey = Survey {
            region: task.region,
            x,
            value,
            gradient: &gradient,
            flat_slope: task.tolerance * task.unit,
            noise,
        };
        let runaway = self.runaway(x, value, &gradient);
        let is_convex = match (scrutiny == Scrutiny::Full || x.len() <= ALWAYS_SURVEYED)
            .then(|| survey.run(&mut *objective))
        {
            Some(Neighbourhood::Lower(lower)) => return Finding::Saddle(outcome.point, lower),
            Some(Neighbourhood::Level) if runaway.is_some() => {
                return Finding::Unfinished(outcome, runaway.unwrap_or_default());
            }
            found => {
                matches!(found, Some(Neighbourhood::Convex))
                    && !(0..x.len()).any(|j| task.region.holds(j, x[j], gradient[j]))
            }
        };
        let is_global = objective.is_quadratic()
            && (is_convex
                || self.goal == Goal::LeastSquares
                || (x.len() <= ALWAYS_SURVEYED || scrutiny == Scrutiny::Full)
                    && self.evaluation().is_convex(x));
        for (j, g) in gradient.iter_mut().enumerate() {
            *g = if task.region.holds(j, x[j], *g) {
                self.problem.sign() * *g
            } else {
                0.0
            };
        }
        let status = if is_global {
            Status::Optimal
        } else {
            Status::LocallyOptimal
        };
        let summary = Summary::new(
            status,
            Some(self.problem.sign() * value + 0.0),
            outcome.point,
            monitor,
        );
        Finding::Minimum(Box::new(Summary {
            prices: Some(Prices {
                duals: Vec::new(),
                reduced_costs: gradient,
            }),
            ..summary
        }))
    }

    /// Says so if a variable has grown vastly, and its slope passes only as rounding. Without a
    /// definite Hessian, that is a valley which descends for ever, and whose floor the numbers can
    /// no longer follow.
    fn runaway(&self, x: &[f64], value: f64, gradient: &[f64]) -> Option<String> {
        let task = self.task();
        let start = self.start();
        let has_run = |&j: &usize| {
            x[j].abs() > RUNAWAY_GROWTH * start[j].abs().max(1.0)
                && weighted_slope(x[j], gradient[j]) > task.tolerance * task.unit
                && !task.region.holds(j, x[j], gradient[j])
        };
        let is_exact_fit =
            self.goal == Goal::LeastSquares && value <= USUAL_VALUE_NOISE * self.first_value;
        let column = (0..x.len())
            .find(has_run)
            .filter(|_| !is_exact_fit && !self.objective().is_quadratic())?;
        Some(format!(
            "{} has run to {:.1e}, along a valley that may still descend; try another start",
            self.job.names.column(column),
            x[column]
        ))
    }

    /// The size of the objective at the start. If that is zero, it is what a curvature of one adds
    /// across the bounds.
    fn usual_value(&self) -> f64 {
        if self.first_value != 0.0 {
            return self.first_value.abs();
        }
        self.problem
            .columns
            .iter()
            .map(|bounds| bounds.width().powi(2))
            .fold(0.0, f64::max)
    }

    pub fn conclude(&self, finding: Finding, monitor: &Monitor) -> Result<Summary, Error> {
        match finding {
            Finding::Minimum(summary) => Ok(*summary),
            Finding::Saddle(point, _) => {
                let message = "the solver ended at a stationary point that is not an optimum, such as a saddle; try another start";
                Err(NonConvergence::error(
                    message.to_owned(),
                    None,
                    point,
                    monitor,
                ))
            }
            Finding::Unfinished(
                SmoothOutcome {
                    ending: Ending::Rule | Ending::Stopped(_),
                    point,
                },
                _,
            ) => {
                let value = self.problem.sign() * self.objective().value(&point);
                Ok(Summary::new(Status::Stopped, Some(value), point, monitor))
            }
            Finding::Unfinished(outcome, evidence) => {
                Err(self.failure(outcome, &evidence, monitor))
            }
        }
    }

    /// The result of a named solver.
    pub fn accept(&self, outcome: SmoothOutcome, monitor: &Monitor) -> Result<Summary, Error> {
        if self.goal == Goal::Root {
            return self.accept_root(outcome, monitor);
        }
        self.conclude(self.examine(outcome, Scrutiny::IfCheap, monitor), monitor)
    }

    pub fn with_fit(&self, mut summary: Summary, monitor: &Monitor) -> Summary {
        if self.goal == Goal::LeastSquares {
            summary.fit = Some(Fit::new(&mut *self.residuals(), &summary.point, |j| {
                self.problem.columns[j].is_fixed()
            }));
            summary.effort = Effort::of(monitor);
        }
        summary
    }

    pub fn accept_root(&self, outcome: SmoothOutcome, monitor: &Monitor) -> Result<Summary, Error> {
        match root(
            &mut *self.residuals(),
            self.region(),
            &outcome.point,
            self.task().tolerance,
        ) {
            Ok(()) if !matches!(outcome.ending, Ending::Refused(_) | Ending::Diverged) => {
                let mut activities = vec![0.0; self.problem.rows.len()];
                self.evaluation().rows(&outcome.point, &mut activities);
                Ok(Summary {
                    activities,
                    ..Summary::new(Status::Satisfied, None, outcome.point, monitor)
                })
            }
            Ok(()) => Err(self.failure(outcome, "the point is far from the start", monitor)),
            Err(worst) => {
                let named = self
                    .job
                    .functions
                    .is_none()
                    .then(|| self.job.names.describe_row(worst.index));
                let evidence = format!(
                    "{} is off by {:.1e}",
                    named.unwrap_or(format!("equation {}", worst.index)),
                    worst.value.abs()
                );
                Err(self.failure(outcome, &evidence, monitor))
            }
        }
    }

    fn failure(
        &self,
        SmoothOutcome { ending, point }: SmoothOutcome,
        evidence: &str,
        monitor: &Monitor,
    ) -> Error {
        let cause = match ending {
            Ending::Refused(reason) => return Error::unsupported(reason),
            Ending::Unbounded => {
                return Unboundedness::towards(self.job.names, &self.start(), &point, monitor);
            }
            Ending::Stopped(limit) => format!("{limit} stopped the solver"),
            Ending::Rule => "a stopping rule ended the solve".to_owned(),
            Ending::Exhausted => {
                format!(
                    "{} iterations were not enough; `iteration_limit` allows more",
                    monitor.iterations()
                )
            }
            Ending::Converged | Ending::Stalled => "the solver stalled".to_owned(),
            Ending::Diverged => "the iterates diverged".to_owned(),
            Ending::SingularJacobian => "the Jacobian is singular".to_owned(),
            Ending::SingularHessian => "the Hessian is singular".to_owned(),
        };
        let limit = if let Ending::Stopped(limit) = ending {
            Some(limit)
        } else {
            None
        };
        let advice = self.evaluation().distant_origin(&point, self.job.names).map_or_else(String::new, |found| format!(
"; `{}` is {:.1e} there, so count its datum from {origin}, as in `exp(k * (t - {origin}))`", found.term, found.value, origin = rounded(found.origin)));
        NonConvergence::error(
            format!("{cause}; at the last point, {evidence}{advice}"),
            limit,
            point,
            monitor,
        )
    }
}
