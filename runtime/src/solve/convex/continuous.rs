//! Runs the conic method on a convex model, and checks what it claims on the model itself.

use super::Convex;
use super::infeasible::proof_from_tangents;
use crate::eval::{Evaluation, Weights};
use crate::linalg::{all_finite, max_abs};
use crate::monitor::Monitor;
use crate::outcome::{Error, NonConvergence, Prices, Status, Summary, Unboundedness};
use crate::problem::conic::{ConeClaim, ConePoint, ConeProgram};
use crate::problem::declared;
use crate::reformulate::convex::Epigraph;
use crate::reformulate::convex::equations::OneSided;
use crate::reformulate::convex::presolve::Substituted;
use crate::reformulate::convex::standard::Standard;
use crate::solve::job::Job;
use crate::solve::linear_result::describe;
use crate::solvers::conic::{self, Accuracy, Ending, Subject};
use crate::verify;
use crate::verify::kkt::{Local, unit};
use crate::verify::linear::Flaw;

/// A ray counts if the model is feasible this far along it, with an objective beyond the second
/// number. By convexity, it is then feasible all the way there.
const FAR: f64 = 1e24;
const UNBOUNDED_OBJECTIVE: f64 = 1e15;

/// An entry of a ray that is this share of the largest is taken for zero.
const NEGLIGIBLE_RATE: f64 = 1e-9;

pub(in crate::solve) enum Finding {
    Optimal(Box<Summary>),
    /// That the model is infeasible or unbounded.
    Proof(Error),
    Open(Ending, Flaw),
}

pub(in crate::solve) struct ConeSolve<'a> {
    job: &'a Job<'a>,
    epigraph: &'a Epigraph,
    one_sided: Option<&'a OneSided>,
    pub standard: Standard,
    tolerance: f64,
}

pub(super) fn solve(job: &Job, convex: &Convex, monitor: &mut Monitor) -> Result<Summary, Error> {
    let solve = ConeSolve::new(job, &convex.epigraph, convex.one_sided.as_ref())?;
    monitor.objective_sign = job.problem.sign();
    let (finding, point) = solve.run(monitor);
    let (ending, flaw) = match finding {
        Finding::Optimal(summary) => return Ok(*summary),
        Finding::Proof(error) => return Err(error),
        Finding::Open(ending, flaw) => (ending, flaw),
    };
    let x = solve.standard.variables(&point, &job.problem.columns);
    let last_point = declared(job.names, &x);
    match ending {
        Ending::Stopped(limit) => solve
            .summary(&mut solve.evaluation(), Status::Stopped, x, monitor)
            .map_err(|_| NonConvergence::before_feasible(limit, last_point, monitor)),
        Ending::Accepted | Ending::Stalled => {
            let message = format!(
                "the conic method stalled; at its best point, {}",
                describe(job.names, flaw)
            );
            Err(NonConvergence::error(message, None, last_point, monitor))
        }
    }
}

impl<'a> ConeSolve<'a> {
    /// Integers are taken as real.
    pub fn new(
        job: &'a Job<'a>,
        epigraph: &'a Epigraph,
        one_sided: Option<&'a OneSided>,
    ) -> Result<Self, Error> {
        Ok(Self {
            job,
            epigraph,
            one_sided,
            standard: epigraph.standard(&job.problem.columns),
            tolerance: job.options.tolerance()?,
        })
    }

    fn evaluation(&self) -> Evaluation<'a> {
        Evaluation::new(self.job.problem, &self.job.model.graph)
    }

    fn accuracy(&self) -> Accuracy {
        let program = &self.standard.program;
        Accuracy {
            tolerance: self.tolerance,
            unit: unit(max_abs(&program.cost).max(max_abs(&program.hessian.values))),
            // A model that is stated as cones asks for what conic solvers give.
            subject: if self.job.model.has_cones {
                Subject::Objective
            } else {
                Subject::Point
            },
        }
    }

    /// With the method's best point.
    pub fn run(&self, monitor: &mut Monitor) -> (Finding, ConePoint) {
        let mut evaluation = self.evaluation();
        let mut feasible_point = None;
        let mut verdict = Err(Flaw::Certificate);
        let judge = &mut |point: &ConePoint, claim: ConeClaim, monitor: &mut Monitor| {
            let new = match claim {
                ConeClaim::Optimal => self
                    .optimum(&mut evaluation, point, monitor)
                    .map(|it| Finding::Optimal(it.into())),
                ConeClaim::Infeasible => self
                    .infeasible(point, monitor)
                    .map(Finding::Proof)
                    .ok_or(Flaw::Certificate),
                ConeClaim::Unbounded => {
                    let start = feasible_point.get_or_insert_with(|| self.feasible_point(monitor));
                    let proof = match start {
                        Ok(start) => self.unbounded(&mut evaluation, start, point, monitor),
                        Err(proof) => proof.take(),
                    };
                    proof.map(Finding::Proof).ok_or(Flaw::Certificate)
                }
            };
            let is_accepted = new.is_ok();
            if is_accepted || verdict.is_err() {
                verdict = new;
            }
            is_accepted
        };
        let (ending, point) = self.iterate(&self.standard.program, judge, monitor);
        (
            verdict.unwrap_or_else(|flaw| Finding::Open(ending, flaw)),
            point,
        )
    }

    fn iterate(
        &self,
        program: &ConeProgram,
        judge: &mut conic::Judge,
        monitor: &mut Monitor,
    ) -> (Ending, ConePoint) {
        let substituted = Substituted::of(program);
        let judge = &mut |point: &ConePoint, claim, monitor: &mut Monitor| {
            judge(&substituted.restored(point, claim), claim, monitor)
        };
        let (ending, point) =
            conic::solve(substituted.program.clone(), self.accuracy(), judge, monitor);
        (ending, substituted.restored(&point, ConeClaim::Optimal))
    }

    /// The point's values in the model, if it is feasible there.
    fn summary(
        &self,
        evaluation: &mut Evaluation,
        status: Status,
        mut x: Vec<f64>,
        monitor: &Monitor,
    ) -> Result<Summary, Flaw> {
        if let Some(one_sided) = self.one_sided {
            one_sided.close_equations(&self.job.model.graph, &mut x);
        }
        let local = Local::of(evaluation, &x);
        local.feasible(self.tolerance)?;
        let Local {
            value, activities, ..
        } = local;
        let (status, objective) = match self.job.problem.sense {
            _ if !value.is_finite() => return Err(Flaw::Certificate),
            Some(_) => (status, Some(value + 0.0)),
            None => (Status::Satisfied, None),
        };
        Ok(Summary {
            activities,
            ..Summary::new(status, objective, x, monitor)
        })
    }

    fn optimum(
        &self,
        evaluation: &mut Evaluation,
        point: &ConePoint,
        monitor: &Monitor,
    ) -> Result<Summary, Flaw> {
        let problem = self.job.problem;
        let x = self.standard.variables(point, &problem.columns);
        let mut summary = self.summary(evaluation, Status::Optimal, x, monitor)?;
        let Some(objective) = summary.objective else {
            return Ok(summary);
        };
        let Accuracy {
            tolerance, unit, ..
        } = self.accuracy();
        verify::conic::optimal(
            &self.standard.program,
            point,
            problem.sign() * objective,
            unit,
            tolerance,
        )?;

        let duals = self.standard.duals(self.epigraph, point, problem);
        let mut reduced_costs = self.standard.reduced_costs(point, problem);
        // The cones know a fixed variable only as a number.
        if problem.columns.iter().any(|bounds| bounds.is_fixed()) {
            let negated: Vec<f64> = duals.iter().map(|dual| -dual).collect();
            let mut slopes = vec![0.0; reduced_costs.len()];
            evaluation.gradient(
                &summary.point,
                Weights {
                    objective: 1.0,
                    rows: &negated,
                },
                &mut slopes,
            );
            for j in (0..slopes.len()).filter(|&j| problem.columns[j].is_fixed()) {
                reduced_costs[j] = slopes[j];
            }
        }
        summary.prices = Some(Prices {
            duals,
            reduced_costs,
        });
        Ok(summary)
    }

    fn infeasible(&self, certificate: &ConePoint, monitor: &mut Monitor) -> Option<Error> {
        proof_from_tangents(
            self.job,
            self.epigraph,
            &self.standard,
            &certificate.duals,
            monitor,
        )
    }

    /// Solves without the objective. If that fails, it may have shown the model to be infeasible.
    fn feasible_point(&self, monitor: &mut Monitor) -> Result<Vec<f64>, Option<Error>> {
        let mut program = self.standard.program.clone();
        program.cost.fill(0.0);
        program.hessian.values.fill(0.0);
        let mut evaluation = self.evaluation();
        let mut found = Err(None);
        let judge = &mut |point: &ConePoint, claim: ConeClaim, monitor: &mut Monitor| {
            found = match claim {
                ConeClaim::Infeasible => Err(self.infeasible(point, monitor)),
                ConeClaim::Optimal | ConeClaim::Unbounded => {
                    let x = self.standard.variables(point, &self.job.problem.columns);
                    self.summary(&mut evaluation, Status::Stopped, x, monitor)
                        .map(|it| it.point)
                        .map_err(|_| None)
                }
            };
            !matches!(found, Err(None))
        };
        monitor.unobserved(|monitor| self.iterate(&program, judge, monitor));
        found
    }

    fn unbounded(
        &self,
        evaluation: &mut Evaluation,
        start: &[f64],
        ray: &ConePoint,
        monitor: &Monitor,
    ) -> Option<Error> {
        let rates = self.standard.spread(&ray.x, start.len());
        let largest = max_abs(&rates);
        let moved = |(from, rate): (&f64, f64)| {
            if rate.abs() > NEGLIGIBLE_RATE * largest {
                from + FAR * rate / largest
            } else {
                *from
            }
        };
        let far: Vec<f64> = start.iter().zip(rates).map(moved).collect();
        let there = self
            .summary(evaluation, Status::Stopped, far, monitor)
            .ok()?;
        if self.job.problem.sign() * there.objective() > -UNBOUNDED_OBJECTIVE
            || !all_finite(&there.point)
        {
            return None;
        }
        let names = self.job.names;
        let refusal = self
            .job
            .refuse_lazy("a model that is unbounded without them")
            .err();
        Some(refusal.unwrap_or_else(|| {
            Unboundedness::towards(
                names,
                &declared(names, start),
                &declared(names, &there.point),
                monitor,
            )
        }))
    }
}
