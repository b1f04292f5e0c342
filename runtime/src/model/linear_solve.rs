//! Solves a linear model, checks the claim, and puts it in the user's names.

use super::error::{Effort, in_words};
use super::solver::Job;
use super::summary::Prices;
use super::{Error, Infeasibility, NonConvergence, Status, Summary, Unboundedness};
use crate::analysis::certificate::{Farkas, prove_infeasible, prove_unbounded};
use crate::analysis::verify::{self, Flaw};
use crate::problem::{Conclusion, Limit, LinearOutcome, LinearProblem, Monitor, Place};
use crate::solvers::simplex::{Care, Simplex};

/// Where an attempt starts.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    LastBasis,
    Scratch,
}

/// Tried in turn, until a result passes the check.
const ATTEMPTS: [(Care, Start); 5] = [
    (Care::Normal, Start::LastBasis),
    (Care::Tight, Start::LastBasis),
    (Care::Unscaled, Start::LastBasis),
    (Care::Tight, Start::Scratch),
    (Care::Unscaled, Start::Scratch),
];

pub(super) fn by_simplex(simplex: &Simplex, job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    let problem = job.content.continuous(job.names, "the simplex method")?;
    let judge = Judge { job, problem: &problem, tolerance: job.options.tolerance()? };
    job.refuse_crossed_bounds()?;

    let mut basis = job.options.basis.clone();
    if let Some(basis) = &mut basis {
        basis.columns.resize(problem.columns.len(), Place::Lower);
        basis.rows.resize(problem.rows.len(), Place::Basic);
    }
    let mut rejected = (Flaw::Certificate, Vec::new());
    for (care, from) in ATTEMPTS {
        let start = basis.as_ref().filter(|_| from == Start::LastBasis);
        let mut outcome = simplex.run(&problem, start, care, monitor);
        match judge.accept(&mut outcome, monitor) {
            Ok(result) => return result,
            Err(flaw) => (rejected, basis) = ((flaw, outcome.point), Some(outcome.basis)),
        }
    }
    let message = format!("rounding errors are too large for this model, so that {}", judge.describe(rejected.0));
    Err(judge.not_converged(message, None, &rejected.1, monitor))
}

struct Judge<'a> {
    job: &'a Job<'a>,
    problem: &'a LinearProblem,
    tolerance: f64,
}

impl Judge<'_> {
    /// The result for the user, or the flaw that calls for another attempt.
    fn accept(&self, outcome: &mut LinearOutcome, monitor: &Monitor) -> Result<Result<Summary, Error>, Flaw> {
        let problem = self.problem;
        verify::tidy(problem, &mut outcome.point, &mut outcome.duals);
        self.job.content.pieces.tighten(&mut outcome.point);
        let feasible = || verify::feasible(problem, &outcome.point, self.tolerance);
        Ok(match &outcome.conclusion {
            Conclusion::Optimal => {
                verify::optimal(problem, &outcome.point, &outcome.duals, self.tolerance)?;
                Ok(self.summary(Status::Optimal, outcome, monitor))
            }
            Conclusion::Infeasible(multipliers) => {
                Err(self.infeasible(&prove_infeasible(problem, multipliers).ok_or(Flaw::Certificate)?, monitor))
            }
            Conclusion::Unbounded(direction) => {
                feasible()?;
                let ray = prove_unbounded(problem, direction).ok_or(Flaw::Certificate)?;
                let names = self.job.names;
                let moving = nonzeros(&ray).filter(|&(j, _)| names.is_declared_column(j));
                let ray = moving.map(|(j, rate)| (names.column(j), rate)).collect();
                Err(Error::Unbounded(Unboundedness {
                    ray,
                    point: self.declared(&outcome.point),
                    effort: Effort::of(monitor),
                }))
            }
            &Conclusion::Stopped(limit) => match feasible() {
                Ok(()) => Ok(self.summary(Status::Stopped, outcome, monitor)),
                Err(_) => {
                    let message = format!("{limit} stopped the solver before it had a feasible point");
                    Err(self.not_converged(message, Some(limit), &outcome.point, monitor))
                }
            },
            Conclusion::Stalled => return Err(feasible().err().unwrap_or(Flaw::Certificate)),
        })
    }

    fn summary(&self, status: Status, outcome: &mut LinearOutcome, monitor: &Monitor) -> Summary {
        let problem = self.problem;
        let (point, duals, basis) = (
            std::mem::take(&mut outcome.point),
            std::mem::take(&mut outcome.duals),
            std::mem::take(&mut outcome.basis),
        );
        let prices = (status == Status::Optimal && problem.sense.is_some()).then(|| {
            let mut reduced_costs = problem.reduced_costs(&duals);
            reduced_costs
                .iter_mut()
                .zip(&basis.columns)
                .filter(|(_, p)| **p == Place::Basic)
                .for_each(|(d, _)| *d = 0.0);
            Prices { duals, reduced_costs }
        });
        let status = if problem.sense.is_some() { status } else { Status::Satisfied };
        let (objective, activities) =
            (problem.sense.map(|_| problem.objective(&point) + 0.0), problem.matrix.times(&point));
        Summary { activities, prices, basis: Some(basis), ..Summary::new(status, objective, point, monitor) }
    }

    fn infeasible(&self, proof: &Farkas, monitor: &Monitor) -> Error {
        let names = self.job.names;
        let rows = nonzeros(&proof.rows).filter(|&(i, _)| names.is_declared_row(i)).map(|(i, _)| names.describe_row(i));
        let bounds = nonzeros(&proof.columns).filter(|&(j, _)| names.is_declared_column(j)).map(|(j, weight)| {
            let relation = if weight > 0.0 { ">=" } else { "<=" };
            format!("{} {relation} {}", names.column(j), self.problem.columns[j].cheapest(weight))
        });
        let members: Vec<String> = rows.chain(bounds).collect();
        let verb = if members.len() == 1 { "cannot hold" } else { "cannot all hold" };
        Error::Infeasible(Infeasibility {
            message: format!("{} {verb}", in_words(members.into_iter())),
            constraints: nonzeros(&proof.rows).map(|(i, weight)| (names.row(i), weight)).collect(),
            bounds: nonzeros(&proof.columns).map(|(j, weight)| (names.column(j), weight)).collect(),
            effort: Effort::of(monitor),
        })
    }

    fn declared(&self, point: &[f64]) -> Box<[f64]> {
        (0..point.len()).filter(|&j| self.job.names.is_declared_column(j)).map(|j| point[j]).collect()
    }

    fn not_converged(&self, message: String, limit: Option<Limit>, point: &[f64], monitor: &Monitor) -> Error {
        NonConvergence::error(message, limit, self.declared(point), monitor)
    }

    fn describe(&self, flaw: Flaw) -> String {
        let names = self.job.names;
        match flaw {
            Flaw::Bound { column } => format!("{} has no usable value", names.column(column)),
            Flaw::Row { row, by } => format!("{} is violated by {by:.1e}", names.describe_row(row)),
            Flaw::ReducedCost { column } => {
                format!("moving {} might still improve the objective", names.column(column))
            }
            Flaw::DualSign { row } => format!("{} has no usable dual", names.describe_row(row)),
            Flaw::Gap(gap) => format!("the objective may be off by {gap:.1e}"),
            Flaw::Certificate => "the solver's conclusion could not be proved".to_owned(),
        }
    }
}

fn nonzeros(values: &[f64]) -> impl Iterator<Item = (usize, f64)> + '_ {
    values.iter().copied().enumerate().filter(|&(_, value)| value != 0.0)
}
