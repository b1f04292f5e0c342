//! A model in the smooth form that the interior-point methods take, and one checked solve of it.

use std::borrow::Cow;

use crate::analysis::kkt::{Local, slope_sizes};
use crate::analysis::verify::{Flaw, tidy};
use crate::linalg::ldl::is_semidefinite;
use crate::linalg::{SparseMatrix, all_finite, jitter, max_abs};
use crate::model::Error;
use crate::model::content::Curve;
use crate::model::solver::Job;
use crate::problem::graph::{Evaluation, Graph, Target, Weights};
use crate::problem::{LinearProblem, Monitor, Names, PrimalDual};
use crate::solvers::InteriorPoint;
use crate::solvers::interior::barrier::{self, Ending, Start};

/// How far from the first start the later ones are, relative to its size.
const RESTART_RADII: [f64; 3] = [0.1, -1.0, 3.0];

pub(super) struct Prepared<'a> {
    pub job: &'a Job<'a>,
    /// The model's own rows and names, with its `lazy` rows so far.
    pub original: &'a LinearProblem,
    pub names: &'a dyn Names,
    pub solver: &'a InteriorPoint,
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
    pub fn new(
        job: &'a Job,
        original: &'a LinearProblem,
        names: &'a dyn Names,
        solver: &'a InteriorPoint,
    ) -> Result<Self, Error> {
        let (start, graph) = (job.start(), &job.content.graph);
        let (problem, graph, start, origins) = match Evaluation::new(original, graph).lifted(&start) {
            Some(lifted) => (Cow::Owned(lifted.problem), Cow::Owned(lifted.graph), lifted.start, lifted.origins),
            None => (Cow::Borrowed(original), Cow::Borrowed(graph), start, Vec::new()),
        };
        let has_linear_rows = graph.aimed_at(Target::Row).next().is_none();
        let is_polynomial = has_linear_rows && job.content.objective == Curve::Quadratic;
        let is_convex =
            !is_polynomial && Evaluation::new(original, &job.content.graph).is_convex(&start[..original.columns.len()]);
        let quadratic = (is_polynomial || (has_linear_rows && is_convex))
            .then(|| Evaluation::new(&problem, &graph).quadratic_form())
            .filter(|(linear, hessian)| {
                all_finite(&linear.cost) && (is_convex || is_semidefinite(hessian, linear.sign()))
            });
        let (is_convex, tolerance) = (is_convex || quadratic.is_some(), job.options.tolerance()?);
        Ok(Self { job, original, names, solver, problem, graph, origins, quadratic, is_convex, start, tolerance })
    }

    pub fn evaluation(&self) -> Evaluation<'_> {
        Evaluation::new(&self.problem, &self.graph)
    }

    pub fn quadratic_unit(&self) -> f64 {
        self.quadratic
            .as_ref()
            .map_or(1.0, |(linear, hessian)| unit(max_abs(&linear.cost).max(max_abs(&hessian.values))))
    }

    /// `None` unless this is a convex quadratic program.
    pub fn attempt_quadratic(&self, start: Option<PrimalDual>, monitor: &mut Monitor) -> Option<Attempt> {
        let (problem, hessian) = self.quadratic.as_ref()?;
        let unit = self.quadratic_unit();
        let check = |mut point: PrimalDual| {
            tidy(problem, &mut point.x, &mut point.duals);
            let local = Local::quadratic(problem, hessian, &point.x);
            let value = local.value;
            match local.stationary(&point.duals, &slope_sizes(hessian, &point.x), unit, self.tolerance) {
                Ok(reduced_costs) => Ok(Stationary { point, value, reduced_costs }),
                Err(flaw) => Err((point.x, flaw)),
            }
        };
        let mut passed = None;
        let accept = &mut |point| check(point).map(|found| passed = Some(found)).is_ok();
        let last = self.solver.run_quadratic(problem, hessian, start, self.tolerance, accept, monitor);
        let ending = monitor.limit().map_or(Ending::Stalled, Ending::Stopped);
        Some(passed.map_or_else(|| check(last), Ok).map_err(|(x, flaw)| Failure { ending, x, flaw }))
    }

    /// Checks points, in a model whose slope at the start shows the scale of its objective.
    pub fn checker(&self) -> impl FnMut(PrimalDual) -> Result<Stationary, Flaw> {
        let (mut evaluation, mut slopes) = (self.evaluation(), vec![0.0; self.start.len()]);
        evaluation.gradient(&self.start, Weights::OBJECTIVE, &mut slopes);
        let first_slope = max_abs(&slopes);
        let is_constant = first_slope == 0.0 && self.graph.aimed_at(Target::Objective).next().is_none();
        move |mut point: PrimalDual| {
            tidy(&self.problem, &mut point.x, &mut point.duals);
            if is_constant {
                point.duals.fill(0.0);
            }
            let negated: Vec<f64> = point.duals.iter().map(|dual| -dual).collect();
            let hessian = evaluation.hessian(&point.x, Weights { objective: 1.0, rows: &negated });
            let (sizes, curvature) = (slope_sizes(hessian, &point.x), max_abs(&hessian.values));
            let local = Local::of(&mut evaluation, &point.x);
            let (value, unit) = (local.value, unit(first_slope.max(curvature).max(max_abs(&local.gradient))));
            let reduced_costs = local.stationary(&point.duals, &sizes, unit, self.tolerance)?;
            Ok(Stationary { point, value, reduced_costs })
        }
    }

    /// Also says whether the point may be a saddle.
    fn attempt_once(&self, start: Start, monitor: &mut Monitor) -> (Attempt, bool) {
        let (mut check, mut last) = (self.checker(), Err(Flaw::Certificate));
        let accept = &mut |point: &PrimalDual| {
            last = check(point.clone());
            last.is_ok()
        };
        let barrier::Outcome { ending, point, is_bent } =
            barrier::solve(self.evaluation(), start, self.tolerance, accept, monitor);
        (last.map_err(|flaw| Failure { ending, x: point.x, flaw }), is_bent && !self.is_convex)
    }

    /// A symmetric start can lead to a saddle, or to a point where the violation has no slope.
    /// Then starts around it are tried, and the best result is kept.
    pub fn attempt_barrier(&self, start: Start, monitor: &mut Monitor) -> Attempt {
        let (mut best, mut is_bent) = self.attempt_once(start, monitor);
        for (round, radius) in RESTART_RADII.into_iter().enumerate() {
            let is_final = match &best {
                Ok(_) => !is_bent,
                Err(failure) if failure.ending == Ending::Infeasible => self.is_convex,
                Err(failure) => !matches!(failure.ending, Ending::Stalled | Ending::Exhausted),
            };
            if is_final || monitor.limit().is_some() {
                break;
            }
            let centre = best.as_ref().map_or(start.x(), |found| &found.point.x).iter().enumerate();
            let moved: Vec<f64> =
                centre.map(|(j, x)| x + radius * x.abs().max(1.0) * (jitter(j + 7919 * round) - 1.25)).collect();
            let (next, bent) = self.attempt_once(Start::Cold(&moved), monitor);
            match (&best, &next) {
                (Ok(old), Ok(new))
                    if self.problem.sign() * (old.value - new.value) <= self.tolerance * old.value.abs() =>
                {
                    break;
                }
                (_, Ok(_) | Err(Failure { ending: Ending::RanAway, .. })) => (best, is_bent) = (next, bent),
                (Err(old), Err(new)) if new.ending == Ending::Infeasible && old.ending != new.ending => best = next,
                (_, Err(_)) => {}
            }
        }
        best
    }
}

/// The size of objective below which tolerances are absolute, for derivatives of this size.
fn unit(size: f64) -> f64 {
    if size > 0.0 { size.min(1.0) } else { 1.0 }
}

/// The rows that lifting adds are named after their statements.
impl Names for Prepared<'_> {
    fn column(&self, index: usize) -> String {
        if index < self.original.columns.len() { self.names.column(index) } else { "an inner value".to_owned() }
    }

    fn row(&self, index: usize) -> String {
        let added = index.checked_sub(self.original.rows.len());
        added.map_or_else(|| self.names.row(index), |k| format!("an inner value of {}", self.origins[k]))
    }

    fn describe_row(&self, index: usize) -> String {
        if index < self.original.rows.len() { self.names.describe_row(index) } else { self.row(index) }
    }

    fn is_declared_column(&self, index: usize) -> bool {
        index < self.original.columns.len() && self.names.is_declared_column(index)
    }

    fn is_declared_row(&self, index: usize) -> bool {
        index < self.original.rows.len() && self.names.is_declared_row(index)
    }
}
