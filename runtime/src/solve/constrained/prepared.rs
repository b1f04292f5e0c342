//! A model in the smooth form that the interior-point methods take, and one checked solve of it.

use std::borrow::Cow;

use crate::eval::{Evaluation, Graph, Target, Weights};
use crate::linalg::ldl::is_semidefinite;
use crate::linalg::{SparseMatrix, all_finite, jitter, max_abs};
use crate::monitor::Monitor;
use crate::outcome::Error;
use crate::problem::{Indicator, LinearProblem, Names, PrimalDual};
use crate::reformulate::lift::lift;
use crate::reformulate::nonlinear_presolve::Singletons;
use crate::solve::job::Job;
use crate::solvers::InteriorPoint;
use crate::solvers::interior::barrier::{self, Ending, OwnScale, Start};
use crate::stated::ObjectiveKind;
use crate::verify::kkt::{Local, slope_sizes, unit};
use crate::verify::linear::{Flaw, tidy};

/// How far from the first start the later ones are, relative to its size.
const RESTART_RADII: [f64; 3] = [0.1, -1.0, 3.0];

/// Turns a jitter, which lies in `[1, 2)`, into moves of either sign that do not cancel on average.
const JITTER_SHIFT: f64 = 1.25;

/// Gives each round other jitters.
const ROUND_OFFSET: usize = 7919;

/// Who picked the solver.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    /// `solve()` did, and may turn to another.
    Automatic,
    Named,
}

pub(super) struct Prepared<'a> {
    pub job: &'a Job<'a>,
    /// The model's own rows and names, with its `lazy` rows so far.
    pub original: &'a LinearProblem,
    pub names: &'a dyn Names,
    pub solver: &'a InteriorPoint,
    pub choice: Choice,
    pub problem: Cow<'a, LinearProblem>,
    pub graph: Cow<'a, Graph>,
    pub origins: Vec<&'static str>,
    /// For a convex quadratic program: its linear part, and its Hessian.
    pub quadratic: Option<(LinearProblem, SparseMatrix)>,
    pub is_convex: bool,
    pub start: Vec<f64>,
    pub tolerance: f64,
}

/// A point that has passed the check.
pub(super) struct Stationary {
    pub point: PrimalDual,
    /// In the user's sense.
    pub value: f64,
    pub reduced_costs: Vec<f64>,
}

pub(super) struct Failure {
    pub ending: Ending,
    pub x: Vec<f64>,
    pub flaw: Flaw,
}

pub(super) type Attempt = Result<Stationary, Failure>;

impl<'a> Prepared<'a> {
    pub fn new(job: &'a Job, solver: &'a InteriorPoint, choice: Choice) -> Result<Self, Error> {
        let original = job.problem;
        let names = job.names;
        let mut start = job.start();
        // Whether a kink or a row is convex depends on its limits, so conditional rows need theirs.
        let enforced = original.with_every_switch_on();
        let mut problem = Cow::Borrowed(original);
        let mut graph = Cow::Borrowed(&job.model.graph);
        let mut origins = Vec::new();
        if let Some(mut lifted) = lift(&enforced, &graph, &start) {
            for row in original.indicators.iter().flat_map(Indicator::rows) {
                lifted.problem.rows[row] = original.rows[row];
            }
            lifted.problem.indicators.clone_from(&original.indicators);
            problem = Cow::Owned(lifted.problem);
            graph = Cow::Owned(lifted.graph);
            start = lifted.start;
            origins = lifted.origins;
        }

        let has_linear_rows = graph.aimed_at(Target::Row).next().is_none();
        let is_polynomial = has_linear_rows && job.model.objective == ObjectiveKind::Quadratic;
        let is_convex = !is_polynomial
            && Evaluation::new(&enforced, &job.model.graph)
                .is_convex(&start[..original.columns.len()]);
        let quadratic = (is_polynomial || (has_linear_rows && is_convex))
            .then(|| Evaluation::new(&problem, &graph).quadratic_form())
            .filter(|(linear, hessian)| {
                all_finite(&linear.cost) && (is_convex || is_semidefinite(hessian, linear.sign()))
            });
        let is_convex = is_convex || quadratic.is_some();
        let tolerance = job.options.tolerance()?;
        Ok(Self {
            job,
            original,
            names,
            solver,
            choice,
            problem,
            graph,
            origins,
            quadratic,
            is_convex,

            start,
            tolerance,
        })
    }

    pub fn evaluation(&self) -> Evaluation<'_> {
        Evaluation::new(&self.problem, &self.graph)
    }

    /// The size of objective below which tolerances are absolute.
    pub fn quadratic_unit(&self) -> f64 {
        self.quadratic.as_ref().map_or(1.0, |(linear, hessian)| {
            unit(max_abs(&linear.cost).max(max_abs(&hessian.values)))
        })
    }

    /// Checks points, in a model whose slope at the start shows the scale of its objective. That
    /// scale is at most `largest_unit`.
    pub fn checker(&self, largest_unit: f64) -> impl FnMut(PrimalDual) -> Result<Stationary, Flaw> {
        let mut evaluation = self.evaluation();
        let mut slopes = vec![0.0; self.start.len()];
        evaluation.gradient(&self.start, Weights::OBJECTIVE, &mut slopes);
        let first_slope = max_abs(&slopes);
        let is_constant =
            first_slope == 0.0 && self.graph.aimed_at(Target::Objective).next().is_none();
        move |mut point: PrimalDual| {
            tidy(&self.problem, &mut point.x, &mut point.duals);
            if is_constant {
                point.duals.fill(0.0);
            }
            let negated: Vec<f64> = point.duals.iter().map(|dual| -dual).collect();
            let lagrangian = Weights {
                objective: 1.0,
                rows: &negated,
            };
            let hessian = evaluation.hessian(&point.x, lagrangian);
            let sizes = slope_sizes(hessian, &point.x);
            let curvature = max_abs(&hessian.values);
            let local = Local::of(&mut evaluation, &point.x);
            let value = local.value;
            let unit = unit(first_slope.max(curvature).max(max_abs(&local.gradient)));
            let reduced_costs =
                local.stationary(&point.duals, &sizes, unit.min(largest_unit), self.tolerance)?;
            Ok(Stationary {
                point,
                value,
                reduced_costs,
            })
        }
    }

    /// Also says whether the point may be a saddle.
    pub fn attempt_once(
        &self,
        start: Start,
        scale: Option<&OwnScale>,
        monitor: &mut Monitor,
    ) -> (Attempt, bool) {
        let mut check = self.checker(scale.map_or(1.0, |scale| scale.objective));
        let mut last = Err(Flaw::Certificate);
        let singletons = Singletons::of(&self.problem, &self.graph);
        let accept = &mut |point: &PrimalDual| {
            let mut point = point.clone();
            if let Some(singletons) = &singletons {
                singletons.undo(&mut self.evaluation(), &mut point);
            }
            last = check(point);
            last.is_ok()
        };
        let presolved = singletons.as_ref().map_or(&*self.problem, |it| &it.problem);
        let evaluation = Evaluation::new(presolved, &self.graph);
        let outcome = barrier::solve(evaluation, start, scale, self.tolerance, accept, monitor);
        let attempt = last.map_err(|flaw| Failure {
            ending: outcome.ending,
            x: outcome.point.x,
            flaw,
        });
        (attempt, outcome.has_negative_curvature && !self.is_convex)
    }

    /// Solves, and then again at the model's own scale if that is much smaller than one.
    pub fn attempt_barrier(&self, start: Start, monitor: &mut Monitor) -> Attempt {
        let found = self.attempt_with_restarts(start, None, monitor)?;
        let Some(scale) = self.own_scale(&found.point.x, found.value) else {
            return Ok(found);
        };
        self.attempt_with_restarts(Start::Cold(&found.point.x), Some(&scale), monitor)
            .or_else(|failure| self.checker(scale.objective)(found.point).map_err(|_| failure))
    }

    /// A symmetric start can lead to a saddle, or to a point where the violation has no slope.
    /// Then starts around it are tried, and the best result is kept.
    fn attempt_with_restarts(
        &self,
        start: Start,
        scale: Option<&OwnScale>,
        monitor: &mut Monitor,
    ) -> Attempt {
        let (mut best, mut has_negative_curvature) = self.attempt_once(start, scale, monitor);
        let length = |j: usize| scale.map_or(1.0, |scale| scale.lengths[j]);
        for (round, radius) in RESTART_RADII.into_iter().enumerate() {
            let is_final = match &best {
                Ok(_) => !has_negative_curvature,
                Err(failure) if failure.ending == Ending::Infeasible => self.is_convex,
                Err(failure) => !matches!(failure.ending, Ending::Stalled | Ending::Exhausted),
            };
            if is_final || monitor.limit().is_some() {
                break;
            }
            let centre = best.as_ref().map_or(start.x(), |found| &found.point.x);
            let mut moved = centre.to_vec();
            for (j, x) in moved.iter_mut().enumerate() {
                let share = jitter(j + ROUND_OFFSET * round) - JITTER_SHIFT;
                *x += radius * x.abs().max(length(j)) * share;
            }
            let is_better = |old: &Stationary, new: &Stationary| {
                self.problem.sign() * (old.value - new.value) > self.tolerance * old.value.abs()
            };
            let (mut next, mut may_be_saddle) =
                self.attempt_once(Start::Cold(&moved), scale, monitor);
            // The heavy barrier of a cold start can lead back to the middle, and from there to the
            // same saddle.
            if let (Ok(old), Ok(new), true) = (&best, &next, may_be_saddle)
                && !is_better(old, new)
            {
                let warm = PrimalDual {
                    x: moved,
                    duals: old.point.duals.clone(),
                };
                (next, may_be_saddle) = self.attempt_once(Start::Warm(&warm), scale, monitor);
            }
            let is_kept = match (&best, &next) {
                (Ok(old), Ok(new)) if !is_better(old, new) => break,
                (_, Ok(_)) => true,
                (_, Err(new))
                    if new.ending == Ending::RanAway && self.shows_unbounded(&new.x, monitor) =>
                {
                    true
                }
                (Err(old), Err(new)) => {
                    new.ending == Ending::Infeasible && old.ending != new.ending
                }
                (Ok(_), Err(_)) => false,
            };
            if is_kept {
                best = next;
                has_negative_curvature = may_be_saddle;
            }
        }
        best
    }
}

/// The rows that lifting adds are named after their statements.
impl Names for Prepared<'_> {
    fn column(&self, index: usize) -> String {
        if index < self.original.columns.len() {
            self.names.column(index)
        } else {
            "an inner value".to_owned()
        }
    }

    fn row(&self, index: usize) -> String {
        let added = index.checked_sub(self.original.rows.len());
        added.map_or_else(
            || self.names.row(index),
            |k| format!("an inner value of {}", self.origins[k]),
        )
    }

    fn describe_row(&self, index: usize) -> String {
        if index < self.original.rows.len() {
            self.names.describe_row(index)
        } else {
            self.row(index)
        }
    }

    fn is_declared_column(&self, index: usize) -> bool {
        index < self.original.columns.len() && self.names.is_declared_column(index)
    }

    fn is_declared_row(&self, index: usize) -> bool {
        index < self.original.rows.len() && self.names.is_declared_row(index)
    }
}
