//! Smooth models, by the active-set method. Its result is checked as the barrier method's is, and
//! nothing here allocates after `prepare`.

use super::Until;
use crate::eval::{Evaluation, Known, Weights, Workspace};
use crate::linalg::ldl::SemidefiniteTest;
use crate::linalg::max_abs;
use crate::monitor::Monitor;
use crate::outcome::{Effort, Error, Status, Summary};
use crate::problem::Domain;
use crate::solve::driver::Request;
use crate::solve::undefined::undefined_start;
use crate::solvers::active_set::ActiveSet;
use crate::verify::kkt::{Local, ReducedCosts, add_slope_sizes, unit};

/// Past these, the start is too far off, and the solvers of `solve()` are the better choice.
const MOST_ITERATIONS: u64 = 40;
const MOST_NEWTON_STEPS: usize = 80;

/// They also take a model whose Hessian has more entries than this, or whose factors take more
/// multiplications.
const LARGEST_HESSIAN: usize = 20_000_000;
const MOST_OPERATIONS: f64 = 1e9;

#[derive(Default)]
pub(super) enum Smooth {
    #[default]
    Unprepared,
    Unsuited,
    Ready(Box<Engine>),
}

pub(super) struct Engine {
    method: ActiveSet,
    /// A solve borrows it, so it is lost if a user's function panics.
    workspace: Option<Workspace>,
    /// That of the parameters, when the coefficients were last read.
    revision: u64,
    /// Only a model that is at most quadratic has one.
    convexity: Option<SemidefiniteTest>,
    /// What the check works in.
    gradient: Vec<f64>,
    activities: Vec<f64>,
    duals: Vec<f64>,
    slope_sizes: Vec<f64>,
    reduced_costs: ReducedCosts,
}

fn is_suited(request: &Request) -> bool {
    let model = request.model;
    !model.is_linear()
        && model.is_plain()
        && request.functions.is_none()
        && request.lazy.is_empty()
        && request.options.rules.is_empty()
        && model.late_entries.is_empty()
        && model.decided_at.is_none()
        && !model.linear.domains.contains(&Domain::Integer)
        && model.graph.first_kink().is_none()
        && model.graph.known_derivatives() != Known::Value
}

impl Smooth {
    /// Sets the method up at a solution from another solver, unless that has been done.
    pub fn prepare(&mut self, request: &Request, solution: &Summary) {
        let duals = solution
            .prices
            .as_ref()
            .map_or(&[][..], |prices| &prices.duals);
        if matches!(self, Self::Unprepared) {
            *self = Self::at(request, &solution.point, duals);
        }
    }

    fn at(request: &Request, x: &[f64], duals: &[f64]) -> Self {
        let model = request.model;
        if !is_suited(request) {
            return Self::Unsuited;
        }
        let mut evaluation = Evaluation::new(&model.linear, &model.graph);
        if evaluation.hessian_size() > LARGEST_HESSIAN {
            return Self::Unsuited;
        }
        evaluation.find_stages(x, &model.parameters.numbers_in_graph());
        let mut method = ActiveSet::new(&mut evaluation, x, MOST_NEWTON_STEPS);
        if method.work() > MOST_OPERATIONS {
            return Self::Unsuited;
        }
        // The first step makes the factors' room.
        if method.begin(&mut evaluation, x, duals) {
            method.step(&mut evaluation);
        }
        let n = x.len();
        let m = model.linear.rows.len();
        let engine = Engine {
            revision: model.parameters.revision(),
            convexity: model
                .graph
                .is_at_most_quadratic()
                .then(|| SemidefiniteTest::prepared_for(method.hessian())),
            method,
            workspace: Some(evaluation.into_workspace()),
            gradient: vec![0.0; n],
            activities: vec![0.0; m],
            duals: vec![0.0; m],
            slope_sizes: vec![0.0; n],
            reduced_costs: ReducedCosts::with_capacity(n),
        };
        Self::Ready(engine.into())
    }

    /// `None` leaves the solve to another method. The result takes the lists of `spare`.
    pub fn solve(
        &mut self,
        request: &Request,
        until: Until,
        spare: &mut Option<Summary>,
        monitor: &mut Monitor,
    ) -> Result<Option<Summary>, Error> {
        let Request { model, options, .. } = *request;
        let tolerance = options.tolerance()?;
        let x = options.hints.point.as_ref().unwrap_or(&model.start);
        let duals = options.hints.duals.as_deref().unwrap_or_default();
        if matches!(self, Self::Unprepared) && until != Until::Solved {
            *self = Self::at(
                request,
                &options.hints.start(model, &model.linear.columns),
                duals,
            );
        }
        let Self::Ready(engine) = self else {
            return Ok(None);
        };
        let Some(workspace) = engine.workspace.take() else {
            *self = Self::Unprepared;
            return self.solve(request, until, spare, monitor);
        };
        let mut evaluation = Evaluation::resume(&model.linear, &model.graph, workspace);
        if std::mem::replace(&mut engine.revision, model.parameters.revision()) != engine.revision {
            evaluation.reload_coefficients();
            engine.method.forget_matrices();
        }

        if until != Until::Solved && !engine.method.is_quadratic_program() {
            engine.method.forget_matrices();
        }
        let is_defined = engine.method.begin(&mut evaluation, x, duals);
        let status = is_defined
            .then(|| engine.run(&mut evaluation, until, tolerance, monitor))
            .flatten();
        let summary = status
            .map(|status| engine.summary(status, request, &mut evaluation, spare.take(), monitor));
        engine.workspace = Some(evaluation.into_workspace());
        if !is_defined && until != Until::Solved {
            let lowered = request.lower(Default::default())?;
            let job = request.job(&lowered, &options.hints);
            return Err(undefined_start(
                &job,
                request.names,
                Evaluation::new(&model.linear, &model.graph),
                &job.start(),
            ));
        }
        Ok(summary)
    }
}

impl Engine {
    /// What is known of the point at which the method ends, if that is to be the result.
    fn run(
        &mut self,
        evaluation: &mut Evaluation,
        until: Until,
        tolerance: f64,
        monitor: &mut Monitor,
    ) -> Option<Status> {
        let most = match until {
            Until::Solved => MOST_ITERATIONS,
            Until::Iterations(count) => count,
        };
        monitor.begin(|| self.method.progress(evaluation));
        for _ in 0..most {
            if monitor.limit().is_some() || !self.method.step(evaluation) {
                break;
            }
            monitor.record(|| self.method.progress(evaluation));
            if self.method.is_settled(tolerance)
                && self.passes(evaluation, Claim::Stationary, tolerance)
            {
                return Some(self.status(evaluation));
            }
        }
        match until {
            Until::Solved => (monitor.limit().is_some()
                && self.passes(evaluation, Claim::Feasible, tolerance))
            .then_some(Status::Stopped),
            Until::Iterations(_) => Some(Status::Unchecked),
        }
    }

    fn passes(&mut self, evaluation: &Evaluation, claim: Claim, tolerance: f64) -> bool {
        let problem = evaluation.linear;
        let sign = problem.sign();
        let point = self.method.point();
        for (own, slope) in self.gradient.iter_mut().zip(&point.gradient) {
            *own = sign * slope;
        }
        self.activities.copy_from_slice(point.rows());
        let local = Local {
            problem,
            x: point.x(),
            value: sign * point.objective,
            gradient: std::mem::take(&mut self.gradient),
            activities: std::mem::take(&mut self.activities),
            jacobian: evaluation.last_jacobian(),
            shifts: Vec::new(),
        };
        let verdict = if claim == Claim::Feasible || problem.sense.is_none() {
            local.feasible(tolerance)
        } else {
            let hessian = self.method.hessian();
            self.duals.clear();
            self.duals.extend(point.duals(sign));
            self.slope_sizes.fill(0.0);
            add_slope_sizes(hessian, point.x(), &mut self.slope_sizes);
            let unit = unit(max_abs(&hessian.values).max(max_abs(&local.gradient)));
            local.stationary_into(
                &self.duals,
                &self.slope_sizes,
                unit,
                tolerance,
                &mut self.reduced_costs,
            )
        };
        (self.gradient, self.activities) = (local.gradient, local.activities);
        verdict.is_ok()
    }

    /// A stationary point is a global optimum if it minimizes a convex Lagrangian.
    fn status(&mut self, evaluation: &mut Evaluation) -> Status {
        let Some(sense) = evaluation.linear.sense else {
            return Status::Satisfied;
        };
        let point = self.method.point();
        let is_convex = self.convexity.as_mut().is_some_and(|test| {
            let hessian = if self.method.is_quadratic_program() {
                self.method.hessian()
            } else {
                evaluation.hessian(
                    point.x(),
                    Weights {
                        objective: sense.sign(),
                        rows: point.row_multipliers(),
                    },
                )
            };
            test.passes(hessian, 1.0)
        });
        if is_convex {
            Status::Optimal
        } else {
            Status::LocallyOptimal
        }
    }

    fn summary(
        &self,
        status: Status,
        request: &Request,
        evaluation: &mut Evaluation,
        spare: Option<Summary>,
        monitor: &Monitor,
    ) -> Summary {
        let problem = evaluation.linear;
        let point = self.method.point();
        let sign = problem.sign();
        let objective = problem.sense.map(|_| sign * point.objective + 0.0);
        let mut summary = Summary::after(Effort::of(monitor), status, objective, Vec::new());
        if let Some(spare) = spare {
            summary.take_lists_of(spare);
        }
        summary.point.extend_from_slice(point.x());
        summary.activities.extend_from_slice(point.rows());
        let named = &request.model.named_values;
        if !named.slots().is_empty() {
            evaluation.forward(point.x());
        }
        named.evaluate(
            point.x(),
            evaluation.slot_values(),
            &mut summary.named_values,
        );
        if objective.is_some() && status != Status::Stopped {
            let prices = summary.prices.get_or_insert_default();
            prices.duals.extend(point.duals(sign));
            prices.reduced_costs.extend(
                point.multipliers[..point.x().len()]
                    .iter()
                    .map(|multiplier| -sign * multiplier + 0.0),
            );
        } else {
            summary.prices = None;
        }
        summary
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Feasible,
    Stationary,
}
