//! Nonlinear programs, by the primal-dual barrier method with a filter line search of
//! Wächter and Biegler (2006). Each row is an equation between its activity and a bounded slack.
//!
//! For a falling `mu`, it takes Newton steps on
//!
//! `min f(x) - mu sum ln(distance to each bound)` subject to `c(x) - s = 0`.
//!
//! The multiplier of a bound is called its *price*, and tends to `mu` over the distance. `newton`
//! finds the step, `line_search` its length, and `restoration` takes over where that fails.
//! `schedule` sets `mu`, and `rescaling` and `multipliers` repair what has drifted.

mod filter;
mod line_search;
mod multipliers;
mod newton;
mod program;
mod rescaling;
mod restoration;
mod schedule;
mod start;

use super::sides::Side;
use crate::eval::Evaluation;
use crate::linalg::kkt::Kkt;
use crate::linalg::{SparseMatrix, all_finite, dot, max_abs};
use crate::monitor::{BarrierState, Limit, Monitor, Progress, Subject};
use crate::problem::{Bounds, PrimalDual};
use filter::Filter;
pub(crate) use program::OwnScale;
use program::{Program, Scaled};
use schedule::Schedule;
pub(crate) use start::Start;

const MOST_ITERATIONS: u64 = 3000;

/// How often a run may scale its rows anew, or reset its multipliers.
const MOST_REPAIRS: usize = 12;

/// Multipliers above this, on average, scale the errors down.
const LARGE_MULTIPLIER: f64 = 100.0;

/// A point or an objective beyond this has run away.
const RUNAWAY: f64 = 1e20;

/// The method gives up after this many points in a row that it thinks solved, and the check
/// refuses.
const MOST_REFUSALS: usize = 40;

/// Once the error no longer halves, it may be this many times the target.
const SLOW_ALLOWANCE: f64 = 1e4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Accepted,
    /// No small move lessens the violation of the rows.
    Infeasible,
    RanAway,
    /// A value or a slope is not finite at the start.
    Undefined,
    Stopped(Limit),
    Exhausted,
    Stalled,
}

pub(crate) struct Outcome {
    pub ending: Ending,
    pub point: PrimalDual,
    /// Whether the last step met negative curvature along the constraints.
    pub has_negative_curvature: bool,
}

/// A point with its function values.
#[derive(Clone)]
struct Trial {
    /// The variables, and then each row's slack.
    values: Vec<f64>,
    /// Each row's activity less its slack.
    residuals: Vec<f64>,
    /// By side.
    distances: Vec<f64>,
    objective: f64,
    /// The barrier terms, at a weight of one.
    barrier: f64,
    violation: f64,
}

/// What a run does beside iterating.
trait Purpose {
    /// Whether to end here. `is_solved` says whether the errors are as small as was aimed at.
    fn is_served(&mut self, run: &Run, is_solved: bool, monitor: &mut Monitor) -> bool;
}

struct Run<'a> {
    program: &'a mut dyn Program,
    variables: usize,
    bounds: Vec<Bounds>,
    sides: Vec<Side>,
    point: Trial,
    trial: Trial,
    multipliers: Vec<f64>,
    prices: Vec<f64>,
    gradient: Vec<f64>,
    jacobian: SparseMatrix,
    hessian: SparseMatrix,
    kkt: Kkt,
    newton: newton::Workspace,
    filter: Filter,
    /// The barrier's weight.
    mu: f64,
    /// The error aimed at, and the size of objective below which the gap is absolute.
    target: f64,
    unit: f64,
    last_iteration: u64,
}

struct Solving<'a> {
    accept: &'a mut dyn FnMut(&PrimalDual) -> bool,
}

impl Purpose for Solving<'_> {
    fn is_served(&mut self, run: &Run, is_solved: bool, monitor: &mut Monitor) -> bool {
        let progress = || {
            let progress = Progress::new(
                run.point.objective / run.program.factors().objective,
                run.point.violation,
            );
            // The start has no direction, and neither has the point that a restoration phase finds.
            let has_stepped = run.newton.step_length.is_some_and(|length| length > 0.0);
            let direction = if has_stepped {
                &run.newton.direction[..run.variables]
            } else {
                &[]
            };
            progress
                .at(&run.point.values[..run.variables])
                .along(direction)
                .after_step(run.newton.step_length)
                .showing(Subject::Point, "barrier", run.mu)
                .with_barrier(run.state())
        };
        if run.newton.step_length.is_some() {
            monitor.record(progress)
        } else {
            monitor.begin(progress)
        }
        is_solved && (self.accept)(&run.unscaled())
    }
}

/// Offers points to `accept` until it takes one.
pub(crate) fn solve(
    mut evaluation: Evaluation,
    start: Start,
    scale: Option<&OwnScale>,
    tolerance: f64,
    accept: &mut dyn FnMut(&PrimalDual) -> bool,
    monitor: &mut Monitor,
) -> Outcome {
    evaluation.estimate_missing_curvature();
    let x = start.inside(&evaluation.linear.columns, scale);
    let (mut program, shape) = match Scaled::new(evaluation, &x, scale, tolerance) {
        Ok(scaled) => scaled,
        Err(ending) => {
            return Outcome {
                ending,
                point: PrimalDual {
                    x,
                    duals: Vec::new(),
                },
                has_negative_curvature: false,
            };
        }
    };
    let mut run = Run::new(
        &mut program,
        shape,
        x,
        super::AIM * tolerance,
        monitor.iterations() + MOST_ITERATIONS,
        monitor,
    );
    super::equip(&mut run.kkt, monitor);
    let factors = run.program.factors().clone();
    run.unit = factors.objective.abs() * scale.map_or(1.0, |scale| scale.objective);
    run.last_iteration = if monitor.has_iteration_limit() {
        u64::MAX
    } else {
        run.last_iteration
    };
    let scaled = |(dual, factor): (&f64, &f64)| {
        if *factor == 0.0 {
            0.0
        } else {
            -dual * factors.objective / factor
        }
    };
    run.begin(
        start
            .duals()
            .map(|duals| duals.iter().zip(&factors.rows).map(scaled).collect()),
    );
    let ending = run.iterate(&mut Solving { accept }, monitor);
    let point = run.unscaled();
    let ending = if ending != Ending::Accepted && ending != Ending::RanAway && accept(&point) {
        Ending::Accepted
    } else {
        ending
    };
    Outcome {
        ending,
        point,
        has_negative_curvature: ending == Ending::Accepted && run.is_saddle(tolerance),
    }
}

impl Run<'_> {
    fn iterate(&mut self, purpose: &mut dyn Purpose, monitor: &mut Monitor) -> Ending {
        let mut last_error = f64::INFINITY;
        let mut refusals = 0;
        let mut schedule = Schedule::new(self.mu);
        let mut repairs = 0;
        loop {
            let residual = self.residual();
            let error = residual.max(self.off_centre());
            let is_slow = error > 0.5 * std::mem::replace(&mut last_error, error);
            let is_solved = self.mu <= 2.0 * self.least_barrier()
                && (error <= self.target || (is_slow && self.is_nearly_solved(error)));
            if purpose.is_served(self, is_solved, monitor) {
                return Ending::Accepted;
            }
            refusals += usize::from(is_solved);
            if is_solved && error <= self.target {
                self.target *= 0.1;
            }
            match monitor.limit() {
                Some(limit) => return Ending::Stopped(limit),
                None if monitor.iterations() >= self.last_iteration => return Ending::Exhausted,
                None if max_abs(&self.point.values[..self.variables]) > RUNAWAY => {
                    return Ending::RanAway;
                }
                None if refusals > MOST_REFUSALS || !residual.is_finite() => {
                    return Ending::Stalled;
                }
                None => {}
            }

            if repairs < MOST_REPAIRS && self.has_runaway_multipliers() {
                repairs += 1;
                self.reset_multipliers();
                // A step would only undo this, so the point is offered as it is.
                last_error = 0.0;
                continue;
            }
            self.update_barrier(&mut schedule, residual, is_slow);
            if repairs < MOST_REPAIRS && !self.is_nearly_solved(error) && self.rescale() {
                repairs += 1;
            }
            if !(self.find_direction() && self.search_line())
                && let Err(ending) = self.restore(monitor)
            {
                return ending;
            }
            self.differentiate();
        }
    }

    fn is_nearly_solved(&self, error: f64) -> bool {
        error <= SLOW_ALLOWANCE * self.target
    }

    /// The point and its duals in the model's own units.
    fn unscaled(&self) -> PrimalDual {
        let factors = self.program.factors();
        let duals = self.multipliers.iter().zip(&factors.rows);
        PrimalDual {
            x: self.point.values[..self.variables].to_vec(),
            duals: duals
                .map(|(y, factor)| -y * factor / factors.objective)
                .collect(),
        }
    }

    fn state(&self) -> BarrierState {
        BarrierState {
            mu: self.mu,
            dual_residual: self.newton.dual_residual,
            step: self.newton.step_length.unwrap_or(0.0),
            regularization: self.newton.regularization,
            is_restoring: self.program.is_restoration(),
        }
    }

    fn differentiate(&mut self) {
        self.program.slopes(
            &self.point.values[..self.variables],
            &mut self.gradient,
            &mut self.jacobian,
        );
    }

    fn error_scale(multipliers: &[&[f64]]) -> f64 {
        let (sum, count) = multipliers.iter().fold((0.0, 0), |(sum, count), list| {
            (
                sum + list.iter().map(|value| value.abs()).sum::<f64>(),
                count + list.len(),
            )
        });
        (sum / count as f64 / LARGE_MULTIPLIER).max(1.0)
    }

    /// The largest residual of the dual and the primal equations.
    fn residual(&mut self) -> f64 {
        self.find_slopes();
        let residuals = &mut self.newton.rhs;
        residuals.copy_from_slice(&self.newton.slopes);
        for (side, price) in self.sides.iter().zip(&self.prices) {
            residuals[side.at] -= side.sign * price;
        }
        self.newton.dual_residual = if all_finite(residuals) {
            max_abs(residuals)
        } else {
            f64::INFINITY
        };
        let dual =
            self.newton.dual_residual / Self::error_scale(&[&self.multipliers, &self.prices]);
        dual.max(max_abs(&self.point.residuals))
    }

    /// How far the products of distance and price are from the barrier's weight.
    fn off_centre(&self) -> f64 {
        let worst = crate::linalg::max_of_pairs(&self.point.distances, &self.prices, |s, z| {
            (s * z - self.mu).abs()
        });
        worst / Self::error_scale(&[&self.prices])
    }

    /// The gradient of the Lagrangian without the bounds, by variable and slack.
    fn find_slopes(&mut self) {
        let n = self.variables;
        let slopes = &mut self.newton.slopes;
        slopes[..n].copy_from_slice(&self.gradient);
        self.jacobian
            .add_transposed_times(&self.multipliers, 1.0, slopes);
        let slacks = slopes[n..]
            .iter_mut()
            .zip(&self.multipliers)
            .zip(&self.bounds[n..]);
        for ((slope, y), bounds) in slacks {
            *slope = if bounds.is_fixed() { 0.0 } else { -y };
        }
    }

    /// The slope of the barrier objective along the direction.
    fn merit_slope(&self) -> f64 {
        dot(&self.gradient, &self.newton.direction)
            + self.mu * dot(&self.newton.barrier_slopes, &self.newton.direction)
    }
}
