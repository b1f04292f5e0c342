//! Solves a linear model with integers. Every incumbent is checked here, after rounding, on the original model.

mod admission;
mod incumbents;
mod review;
pub(crate) mod search_end;

use std::cell::RefCell;

use super::checked::{Checked, Checker, Proof};
use super::job::{Job, Method, Watch};
use super::linear_result::conclude;
use crate::linalg::{Estimate, max_abs};
use crate::monitor::Monitor;
use crate::outcome::{Error, Status, Summary};
use crate::problem::{Domain, LinearProblem, Names};
use crate::solvers::search::{Budget, Hooks, Offer, Reals, SearchOutcome};
use crate::solvers::{BranchAndCut, Simplex, search};
use crate::stated::Content;
use incumbents::{Incumbent, Incumbents};
use review::{Opinion, Review};
use search_end::{Closure, Evidence, SearchEnd};

/// `has_solution` gives up after this many nodes.
const SHORT_SEARCH: u64 = 10_000;

/// Minimizes the problem, whose integer bounds are whole.
type Textbook<'a> =
    &'a dyn Fn(&LinearProblem, Budget, &mut Offer, &mut Monitor) -> Result<SearchOutcome, Error>;

#[derive(Clone, Copy)]
pub(crate) enum Engine<'a> {
    BranchAndCut,
    /// A method that runs as it is, with no second opinion.
    Textbook(Textbook<'a>),
}

impl Method for BranchAndCut {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        solve_integer(job, "`BranchAndCut`", Engine::BranchAndCut, monitor)
    }
}

pub(crate) fn solve_integer(
    job: &Job,
    solver_name: &str,
    engine: Engine,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let problem = job.content.listed_rows(solver_name)?;
    job.refuse_crossed_bounds()?;
    let checker = Checker {
        tolerance: job.options.tolerance()?,
        pieces: Some(&job.content.pieces),
    };
    let mut minimized = problem.minimized();
    minimized.round_integer_bounds();
    monitor.objective_sign = problem.sign();
    monitor.is_quiet = true;

    // The search takes a relaxation to be bounded. If it is not, any solution at all makes the model unbounded.
    let ray = unbounded_relaxation(&problem, checker, monitor);
    if ray.is_some() {
        job.content
            .refuse_lazy("an integer model with an unbounded relaxation")?;
        minimized.cost.fill(0.0);
    }

    let incumbents = RefCell::new(Incumbents::new(job, &minimized, checker));
    let offer = &mut |x: &[f64], reals, monitor: &mut Monitor| {
        incumbents.borrow_mut().offer(x, reals, monitor)
    };
    let start = job
        .options
        .point
        .as_ref()
        .filter(|point| point.len() == problem.columns.len());
    let best = start
        .and_then(|point| offer(point, Reals::AsGiven, monitor))
        .unwrap_or(f64::INFINITY);
    let closure = Closure::new(job.options.gap()?, max_abs(&problem.cost).min(1.0));
    let budget = Budget {
        best,
        ..closure.budget(job.options.node_limit)
    };
    let review = Review::new(&incumbents, budget, closure);
    let mut outcome = match engine {
        Engine::BranchAndCut => review.search(&minimized, monitor),
        Engine::Textbook(search) => search(&minimized, budget, offer, monitor)?,
    };
    incumbents.borrow_mut().separator.take_fault()?;

    monitor.nodes = outcome.nodes;
    if outcome.bound == f64::INFINITY && incumbents.borrow().best.is_none() {
        incumbents.borrow().refuse_infeasible_relaxation(monitor)?;
        let opinion = match engine {
            Engine::BranchAndCut => review.second_opinion(outcome, monitor),
            Engine::Textbook(_) => Opinion::Infeasible,
        };
        outcome = match opinion {
            Opinion::Infeasible => {
                return Err(incumbents
                    .borrow()
                    .no_whole_values(Evidence::Complete, monitor));
            }
            Opinion::Unconfirmed => {
                return Err(incumbents
                    .borrow()
                    .no_whole_values(Evidence::Unconfirmed, monitor));
            }
            Opinion::Refuted(outcome) => outcome,
        };
    }

    let mut incumbents = incumbents.into_inner();
    if problem.domains.contains(&Domain::Real) && monitor.limit().is_none() {
        incumbents.polish(
            |value| closure.is_closed(Estimate::exact(value), outcome.bound),
            monitor,
        );
    }
    incumbents.separator.take_fault()?;
    monitor.nodes = outcome.nodes;
    let end = SearchEnd::new(&outcome, budget, closure, &problem, job.names, monitor);
    match (incumbents.best, ray) {
        (None, _) => Err(end.found_nothing(monitor)),
        (Some(Incumbent { point, .. }), Some(mut ray)) => {
            ray.outcome.point = point;
            conclude(job, job.names, &problem, ray, monitor)
        }
        (Some(Incumbent { value, point }), None) => {
            let activities = problem.matrix.times(&point);
            let objective = problem.sense.map(|_| problem.sign() * value + 0.0);
            end.conclude(
                Summary {
                    activities,
                    ..Summary::new(Status::Stopped, objective, point, monitor)
                },
                monitor,
            )
        }
    }
}

/// A checked ray of the relaxation, if it has one.
fn unbounded_relaxation(
    problem: &LinearProblem,
    checker: Checker,
    monitor: &mut Monitor,
) -> Option<Checked> {
    let is_open = |j: usize| {
        problem.columns[j]
            .cheapest(problem.sign() * problem.cost[j])
            .is_infinite()
    };
    if !(0..problem.columns.len()).any(|j| problem.cost[j] != 0.0 && is_open(j)) {
        return None;
    }
    // Whether there is a ray does not depend on where the finite limits lie, so they are all moved to zero.
    let checked = checker.simplex(
        &Simplex::default(),
        &problem.recession_cone(),
        None,
        monitor,
    );
    matches!(checked.proof, Proof::Unbounded(_)).then_some(checked)
}

/// Any solution of a problem whose rows and columns have these names, or why there is none.
pub(crate) fn any_solution(
    job: &Job,
    names: &dyn Names,
    problem: LinearProblem,
    monitor: &mut Monitor,
) -> Result<Vec<f64>, Error> {
    let content = &Content {
        problem,
        ..Content::default()
    };
    let job = Job {
        content,
        names,
        functions: None,
        lazy: None,
        observer: None,
        ..*job
    };
    let found = monitor
        .unobserved(|monitor| solve_integer(&job, "`solve()`", Engine::BranchAndCut, monitor))?;
    Ok(found.point)
}

/// Whether a problem without an objective has an integer solution, if a short search can tell.
pub(crate) fn has_solution(
    problem: &LinearProblem,
    checker: Checker,
    monitor: &mut Monitor,
) -> Option<bool> {
    let offer = &mut |x: &[f64], reals, monitor: &mut Monitor| {
        checker.admit(problem, x, reals, monitor).ok().map(|_| 0.0)
    };
    let outcome = search::solve(
        problem,
        Budget::new(0.0, SHORT_SEARCH),
        Hooks {
            offer,
            separate: None,
        },
        monitor,
    );
    (outcome.best.is_finite() || outcome.bound == f64::INFINITY).then_some(outcome.best.is_finite())
}
