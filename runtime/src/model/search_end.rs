//! Turns the end of an integer search into a status or an error.

use super::checked::{Checker, Proof};
use super::error::Effort;
use super::explain::Subsystem;
use super::linear_result::{conclude, declared};
use super::solver::Job;
use super::{Error, Infeasibility, NonConvergence, Status, Summary};
use crate::linalg::max_abs;
use crate::problem::{Domain, Limit, LinearProblem, Monitor, Names, relative_gap};
use crate::solvers::Simplex;
use crate::solvers::integer::{Budget, SearchOutcome};

/// A gap this small is rounding, whatever gap was asked for.
const CLOSED: f64 = 1e-7;

/// From here on, floats no longer tell all whole numbers apart.
const LARGEST_INTEGER: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

pub(super) struct SearchEnd<'a> {
    problem: &'a LinearProblem,
    names: &'a dyn Names,
    /// Of the minimization.
    bound: f64,
    gap: f64,
    limit: Option<Limit>,
    /// The size of objective below which `CLOSED` is absolute, since near zero no relative gap closes.
    pub unit: f64,
}

impl<'a> SearchEnd<'a> {
    pub fn new(
        outcome: &SearchOutcome,
        budget: Budget,
        problem: &'a LinearProblem,
        names: &'a dyn Names,
        monitor: &mut Monitor,
    ) -> Self {
        monitor.nodes += outcome.nodes;
        let limit = monitor.limit().or((outcome.nodes >= budget.nodes).then_some(Limit::Nodes));
        Self { problem, names, bound: outcome.bound, gap: budget.gap, limit, unit: max_abs(&problem.cost).min(1.0) }
    }

    fn unfinished(&self, point: &[f64], what: &str, monitor: &Monitor) -> Error {
        let cause = self.limit.map_or("rounding errors or the size of the tree".to_owned(), |limit| limit.to_string());
        let message = format!("{cause} stopped the search before it had {what}");
        NonConvergence::error(message, self.limit, declared(self.names, point), monitor)
    }

    pub fn found_nothing(&self, monitor: &Monitor) -> Error {
        if self.bound < f64::INFINITY {
            return self.unfinished(&[], "a feasible point", monitor);
        }
        let message = "the model is locally infeasible for every choice of whole values; another start may help";
        NonConvergence::error(message.to_owned(), None, [], monitor)
    }

    fn refuse_inexact_integers(&self, x: &[f64]) -> Result<(), Error> {
        match (0..x.len()).find(|&j| self.problem.domains[j] == Domain::Integer && x[j].abs() >= LARGEST_INTEGER) {
            Some(j) => Err(Error::unsupported(format!(
                "{} would be about {:e}, but integers must stay below 2^53",
                self.names.column(j),
                x[j]
            ))),
            None => Ok(()),
        }
    }

    /// Gives the best solution its status and its bound.
    pub fn conclude(&self, best: Summary, monitor: &Monitor) -> Result<Summary, Error> {
        self.refuse_inexact_integers(&best.point)?;
        let (sign, value) = (self.problem.sign(), self.problem.sign() * best.objective());
        let bound = if value - self.bound <= CLOSED * value.abs().max(self.unit) { value } else { self.bound };
        let status = match self.problem.sense {
            None => Status::Satisfied,
            _ if relative_gap(value, bound) <= self.gap + CLOSED => Status::Optimal,
            _ if self.limit.is_some() => Status::Stopped,
            _ => return Err(self.unfinished(&best.point, "a proof", monitor)),
        };
        Ok(Summary { status, bound: best.objective.map(|_| sign * bound + 0.0), effort: Effort::of(monitor), ..best })
    }

    /// As `conclude`, where the relaxations' optima are no bounds.
    pub fn conclude_locally(&self, best: Summary, monitor: &Monitor) -> Result<Summary, Error> {
        self.refuse_inexact_integers(&best.point)?;
        let status =
            if self.limit.is_some() || self.problem.sense.is_none() { best.status } else { Status::LocallyOptimal };
        Ok(Summary { status, effort: Effort::of(monitor), ..best })
    }
}

/// The error for a search that has shown that there is no solution.
pub(super) fn no_solution(
    job: &Job,
    names: &dyn Names,
    problem: &LinearProblem,
    checker: Checker,
    monitor: &mut Monitor,
) -> Error {
    let relaxed = checker.simplex(&Simplex::default(), problem, None, monitor);
    if let (true, Err(error)) =
        (matches!(relaxed.proof, Proof::Infeasible(_)), conclude(job, names, problem, relaxed, monitor))
    {
        return error;
    }
    let whole = job.content.is_linear().then(|| Subsystem::new(problem, names, |_| true, |_, _| true));
    Error::Infeasible(Infeasibility {
        message: "no choice of whole values meets every constraint".to_owned(),
        constraints: Box::default(),
        bounds: Box::default(),
        subsystem: whole.unwrap_or_default().into(),
        effort: Effort::of(monitor),
    })
}
