//! Turns the end of an integer search into a status or an error.

use crate::eval::Target;
use crate::linalg::{Estimate, LARGEST_INTEGER};
use crate::monitor::{Limit, Monitor, relative_gap};
use crate::outcome::{Effort, Error, Infeasibility, NonConvergence, Status, Subsystem, Summary};
use crate::problem::{Domain, LinearProblem, Names, declared};
use crate::solve::checked::{Checker, Proof};
use crate::solve::job::Job;
use crate::solve::linear_result::conclude;
use crate::solvers::Simplex;
use crate::solvers::search::{Budget, SearchOutcome};

/// A gap this small is rounding, whatever gap was asked for.
const CLOSED: f64 = 1e-7;

/// A search aims at this share of `CLOSED`.
const AIM: f64 = 0.5;

/// A bound is good to this many times the error of the objective itself.
const BOUND_ERRORS: f64 = 16.0;

/// When a bound is near enough to a solution for that to be optimal.
#[derive(Clone, Copy)]
pub(crate) struct Closure {
    gap: f64,
    /// The size of objective below which `CLOSED` is absolute, since near zero no relative gap
    /// closes.
    unit: f64,
}

impl Closure {
    pub fn new(gap: f64, unit: f64) -> Self {
        Self { gap, unit }
    }

    pub fn budget(self, node_limit: Option<u64>) -> Budget {
        Budget {
            resolution: AIM * CLOSED * self.unit,
            ..Budget::new(self.gap, node_limit.unwrap_or(u64::MAX))
        }
    }

    /// The bound, or the objective itself if only rounding lies between them.
    fn tidied(self, objective: Estimate, bound: f64) -> f64 {
        let rounding =
            CLOSED * objective.value.abs().max(self.unit) + BOUND_ERRORS * objective.error;
        if objective.value - bound <= rounding {
            objective.value
        } else {
            bound
        }
    }

    pub fn is_closed(self, objective: Estimate, bound: f64) -> bool {
        relative_gap(objective.value, self.tidied(objective, bound)) <= self.gap + CLOSED
    }
}

pub(crate) struct SearchEnd<'a> {
    problem: &'a LinearProblem,
    names: &'a dyn Names,
    /// Of the minimization.
    bound: f64,
    closure: Closure,
    limit: Option<Limit>,
}

impl<'a> SearchEnd<'a> {
    pub fn new(
        outcome: &SearchOutcome,
        budget: Budget,
        closure: Closure,
        problem: &'a LinearProblem,
        names: &'a dyn Names,
        monitor: &Monitor,
    ) -> Self {
        let limit = monitor
            .limit()
            .or((outcome.nodes >= budget.nodes).then_some(Limit::Nodes));
        Self {
            problem,
            names,
            bound: outcome.bound,
            closure,
            limit,
        }
    }

    fn unfinished(&self, point: &[f64], what: &str, monitor: &Monitor) -> Error {
        let cause = self.limit.map_or(
            "rounding errors or the size of the tree".to_owned(),
            |limit| limit.to_string(),
        );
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
        match (0..x.len())
            .find(|&j| self.problem.domains[j] == Domain::Integer && x[j].abs() >= LARGEST_INTEGER)
        {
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
        let sign = self.problem.sign();
        let value = Estimate::new(
            sign * best.objective(),
            self.problem.accurate_objective(&best.point).error,
        );
        let bound = self.closure.tidied(value, self.bound);
        let status = match self.problem.sense {
            None => Status::Satisfied,
            _ if self.closure.is_closed(value, bound) => Status::Optimal,
            _ if self.limit.is_some() => Status::Stopped,
            _ => return Err(self.unfinished(&best.point, "a proof", monitor)),
        };
        Ok(Summary {
            status,
            bound: best.objective.map(|_| sign * bound + 0.0),
            effort: Effort::of(monitor),
            ..best
        })
    }

    /// As `conclude`, where the relaxations' optima are no bounds.
    pub fn conclude_locally(&self, best: Summary, monitor: &Monitor) -> Result<Summary, Error> {
        self.refuse_inexact_integers(&best.point)?;
        let status = if self.limit.is_some() || self.problem.sense.is_none() {
            best.status
        } else {
            Status::LocallyOptimal
        };
        Ok(Summary {
            status,
            effort: Effort::of(monitor),
            ..best
        })
    }
}

/// Fails with a checked proof, if the problem is infeasible even without its integers.
pub(crate) fn refuse_infeasible_relaxation(
    job: &Job,
    names: &dyn Names,
    problem: &LinearProblem,
    checker: Checker,
    monitor: &mut Monitor,
) -> Result<(), Error> {
    let relaxed = checker.simplex(&Simplex::default(), problem, None, monitor);
    match relaxed.proof {
        Proof::Infeasible(_) => conclude(job, names, problem, relaxed, monitor).map(drop),
        _ => Ok(()),
    }
}

/// What a claim of infeasibility rests on.
#[derive(Clone, Copy)]
pub(crate) enum Evidence {
    Complete,
    /// A search with presolve, whose replay ended too soon.
    Unconfirmed,
}

/// The error for a search that has shown that there is no solution.
pub(crate) fn no_whole_values(job: &Job, evidence: Evidence, monitor: &Monitor) -> Error {
    let has_linear_rows = job.model.graph.aimed_at(Target::Row).next().is_none();
    let subsystem = if has_linear_rows {
        job.whole_subsystem()
    } else {
        Subsystem::default()
    };
    let candidate = if job.model.linear.domains.contains(&Domain::Integer) {
        "choice of whole values"
    } else {
        "point"
    };
    let doubt = match evidence {
        Evidence::Complete => "",
        Evidence::Unconfirmed => {
            " (a second search, on the original model, was too short to confirm this)"
        }
    };
    Error::Infeasible(Infeasibility {
        effort: Effort::of(monitor),
        ..Infeasibility::new(
            format!("no {candidate} meets every constraint{doubt}"),
            subsystem,
        )
    })
}
