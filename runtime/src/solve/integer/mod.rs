//! Solves a linear model with integers. Every incumbent is checked here, after rounding, on the
//! original model.

mod admission;
#[cfg(test)]
mod debug_tests;
mod incumbents;
mod rays;
mod review;
pub(crate) mod search_end;
pub(super) mod warm_start;

use std::cell::RefCell;

use super::checked::{Checked, Checker};
use super::job::{Job, Method, Watch};
use super::linear_result::conclude;
use crate::linalg::{Estimate, max_abs};
use crate::monitor::Monitor;
use crate::outcome::{Error, Status, Summary};
use crate::problem::{Domain, LinearProblem, Names};
use crate::solve::Hints;
use crate::solvers::BranchAndCut;
use crate::solvers::search::{Budget, Offer, SearchOutcome};
use incumbents::{Incumbent, Incumbents};
use rays::Rays;
use review::{Opinion, Review};
use search_end::{Closure, Evidence, SearchEnd, no_whole_values};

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
    job.refuse_nonlinear(solver_name)?;
    monitor.objective_sign = job.problem.sign();
    monitor.is_quiet = true;
    let rays = rays::of(job.problem, Checker::of(job)?, monitor);
    if !matches!(rays, Rays::None) {
        job.refuse_lazy("an integer model with an unbounded relaxation")?;
    }
    match rays {
        Rays::None => solve_with_ray(job, None, engine, monitor),
        Rays::Common(ray) => solve_with_ray(job, Some(ray), engine, monitor),
        Rays::DependOn(switch) => rays::solve_in_parts(job, switch, engine, monitor),
    }
}

/// With a ray that every solution can follow, any solution will do. Without one, the relaxation
/// must be bounded.
fn solve_with_ray(
    job: &Job,
    ray: Option<Checked>,
    engine: Engine,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let problem = job.problem;
    monitor.is_quiet = true;
    let mut minimized = problem.minimized();
    minimized.round_integer_bounds();
    if ray.is_some() {
        minimized.cost.fill(0.0);
    }

    let incumbents = RefCell::new(Incumbents::new(job, &minimized, Checker::of(job)?));
    let offer = &mut |x: &[f64], reals, monitor: &mut Monitor| {
        incumbents.borrow_mut().offer(x, reals, monitor)
    };
    let warm_start = warm_start::take(job, &minimized, engine, &incumbents, monitor);
    let best = incumbents.borrow().best_value();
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

    monitor.nodes = outcome.nodes;
    if outcome.bound == f64::INFINITY && incumbents.borrow().best.is_none() {
        incumbents.borrow().refuse_infeasible_relaxation(monitor)?;
        let opinion = match engine {
            Engine::BranchAndCut => review.second_opinion(outcome, monitor),
            Engine::Textbook(_) => Opinion::Infeasible,
        };
        outcome = match opinion {
            Opinion::Infeasible => {
                return Err(no_whole_values(job, Evidence::Complete, monitor));
            }
            Opinion::Unconfirmed => {
                return Err(no_whole_values(job, Evidence::Unconfirmed, monitor));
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

    monitor.nodes = outcome.nodes;
    let end = SearchEnd::new(&outcome, budget, closure, problem, job.names, monitor);
    match (incumbents.best, ray) {
        (None, _) => Err(end.found_nothing(monitor)),
        (Some(Incumbent { point, .. }), Some(mut ray)) => {
            ray.outcome.point = point;
            conclude(job, job.names, problem, ray, monitor)
        }
        (Some(Incumbent { value, point }), None) => {
            let activities = problem.matrix.times(&point);
            let objective = problem.sense.map(|_| problem.sign() * value + 0.0);
            end.conclude(
                Summary {
                    activities,
                    warm_start,
                    ..Summary::new(Status::Stopped, objective, point, monitor)
                },
                monitor,
            )
        }
    }
}

/// Any solution of a problem without an objective, or why there is none. Its rows and columns have
/// these names, and begin with those of the job's problem.
pub(crate) fn any_solution(
    job: &Job,
    names: &dyn Names,
    problem: &LinearProblem,
    monitor: &mut Monitor,
) -> Result<Vec<f64>, Error> {
    let job = Job {
        problem,
        names,
        lazy: None,
        hints: &Hints::default(),
        ..*job
    };
    let found =
        monitor.unobserved(|monitor| solve_with_ray(&job, None, Engine::BranchAndCut, monitor))?;
    Ok(found.point)
}
