//! Solves a linear model with integers. Every incumbent is checked here, after rounding, on the original model.

use std::borrow::Cow;
use std::cell::RefCell;

use super::checked::{Checker, Proof};
use super::lazy::Separator;
use super::linear_result::{conclude, declared};
use super::search_end::{SearchEnd, no_solution};
use super::solver::{Job, Method, Watch};
use super::{Error, Status, Summary};
use crate::analysis::verify::feasible;
use crate::problem::{Bounds, Domain, LinearProblem, Monitor, Progress};
use crate::solvers::integer::{self, Budget, Hooks, Offer, SearchOutcome, Separate};
use crate::solvers::{BranchAndCut, Simplex};

/// A point that is feasible to this tolerance is worth repairing. The repair is checked in full.
const NEARLY_FEASIBLE: f64 = 1e-3;

/// A point that needs more than this share of the tolerance may owe part of its objective to that.
const LEANING: f64 = 0.01;

/// Minimizes the problem, whose integer bounds are whole.
type Search<'a> = &'a dyn for<'b> Fn(
    &LinearProblem,
    Budget,
    &mut Offer<'b>,
    Option<&mut Separate<'b>>,
    &mut Monitor,
) -> Result<SearchOutcome, Error>;

/// Rounds the integers, and says whether the point is then feasible.
pub(super) fn settle(problem: &LinearProblem, x: &mut [f64], checker: Checker) -> bool {
    for ((value, bounds), domain) in x.iter_mut().zip(&problem.columns).zip(&problem.domains) {
        *value = if *domain == Domain::Integer { value.round() + 0.0 } else { bounds.nearest(*value) + 0.0 };
    }
    let untightened = x.to_vec();
    checker.pieces.iter().for_each(|pieces| pieces.tighten(x));
    feasible(problem, x, checker.tolerance).is_ok() || {
        x.copy_from_slice(&untightened);
        feasible(problem, x, checker.tolerance).is_ok()
    }
}

/// Rounds the integers. If the point then only just fails or only just holds, solves again for its real variables.
/// Says whether it is feasible.
fn repair(problem: &LinearProblem, x: &mut Vec<f64>, checker: Checker, monitor: &mut Monitor) -> bool {
    let holds = settle(problem, x, checker);
    let is_doubtful = || {
        if holds {
            feasible(problem, x, LEANING * checker.tolerance).is_err()
        } else {
            feasible(problem, x, NEARLY_FEASIBLE).is_ok()
        }
    };
    if !problem.domains.contains(&Domain::Real) || !is_doubtful() {
        return holds;
    }
    let mut repaired = with_best_reals(problem, x, checker, monitor);
    settle(problem, &mut repaired, checker).then(|| *x = repaired).is_some() || holds
}

/// The point with the same integers, as far as the simplex method gets with the rest.
fn with_best_reals(problem: &LinearProblem, x: &[f64], checker: Checker, monitor: &mut Monitor) -> Vec<f64> {
    let mut fixed = problem.clone();
    (0..x.len())
        .filter(|&j| problem.domains[j] == Domain::Integer)
        .for_each(|j| fixed.columns[j] = Bounds::fixed(x[j]));
    checker.simplex(&Simplex::default(), &fixed, None, monitor).outcome.point
}

pub(super) fn solve_integer(job: &Job, user: &str, search: Search, monitor: &mut Monitor) -> Result<Summary, Error> {
    let problem = job.content.listed_rows(user)?;
    job.refuse_crossed_bounds()?;
    let (checker, sign) =
        (Checker { tolerance: job.options.tolerance()?, pieces: Some(&job.content.pieces) }, problem.sign());
    let mut minimized = problem.minimized();
    minimized.round_integer_bounds();
    (monitor.objective_sign, monitor.is_quiet) = (sign, true);

    // The search takes a relaxation to be bounded. If it is not, any solution at all makes the model unbounded.
    let is_open = minimized
        .cost
        .iter()
        .zip(&minimized.columns)
        .any(|(&cost, bounds)| cost != 0.0 && bounds.cheapest(cost).is_infinite());
    let ray = is_open
        .then(|| checker.simplex(&Simplex::default(), &problem, None, monitor))
        .filter(|lp| matches!(lp.proof, Proof::Unbounded(_)));
    if ray.is_some() {
        job.content.refuse_lazy("an integer model with an unbounded relaxation")?;
        minimized.cost.fill(0.0);
    }

    // The model, with every lazy row that is found.
    let lazy = RefCell::new((Separator::new(job), Cow::Borrowed(&*problem)));
    let best = RefCell::new(None::<(f64, Vec<f64>)>);
    let separate = &mut |x: &[f64], relaxation: &mut LinearProblem| {
        let (separator, known) = &mut *lazy.borrow_mut();
        let before = known.rows.len();
        separator.separate(x, checker.tolerance, known.to_mut());
        (before..known.rows.len()).for_each(|i| _ = relaxation.add_row(known.matrix.row(i), known.rows[i]));
        known.rows.len() > before
    };
    let offer = &mut |x: &[f64], monitor: &mut Monitor| {
        let mut x = x.to_vec();
        let is_cut = |x: &[f64]| {
            let (separator, known) = &mut *lazy.borrow_mut();
            job.lazy.is_some() && separator.separate(x, checker.tolerance, known.to_mut())
        };
        let holds = repair(&problem, &mut x, checker, monitor);
        let value = (holds && !is_cut(&x)).then(|| minimized.objective(&x))?;
        if !monitor.is_helper() && best.borrow().as_ref().is_none_or(|best| value < best.0) {
            monitor.report(|| Progress::of_incumbent(value).at(&declared(job.names, &x)));
            best.replace(Some((value, x)));
        }
        Some(value)
    };
    let start = job
        .options
        .point
        .as_ref()
        .filter(|point| point.len() == problem.columns.len())
        .and_then(|point| offer(point, monitor));
    let (gap, nodes) = (job.options.gap()?, job.options.node_limit.unwrap_or(u64::MAX));
    let budget = Budget { best: start.unwrap_or(f64::INFINITY), ..Budget::new(gap, nodes) };
    let mut outcome = search(&minimized, budget, offer, job.lazy.map(|_| separate as _), monitor)?;

    // A heuristic's point can be within the gap while its real variables are a little off their vertex.
    let may_gain = outcome.bound < outcome.best && problem.domains.contains(&Domain::Real) && monitor.limit().is_none();
    if let Some((_, point)) = may_gain.then(|| best.borrow().clone()).flatten() {
        let polished = with_best_reals(&lazy.borrow().1, &point, checker, monitor);
        outcome.best = offer(&polished, monitor).map_or(outcome.best, |value| value.min(outcome.best));
        outcome.bound = outcome.bound.min(outcome.best);
    }
    let (mut separator, known) = lazy.into_inner();
    separator.fault.take().map_or(Ok(()), Err)?;

    let end = SearchEnd::new(&outcome, budget, &problem, job.names, monitor);
    match (best.into_inner(), ray) {
        (None, _) if outcome.bound == f64::INFINITY && !outcome.is_unbounded => {
            Err(no_solution(job, &separator, &known, checker, monitor))
        }
        (None, _) => Err(end.found_nothing(monitor)),
        (Some((_, point)), Some(mut ray)) => {
            ray.outcome.point = point;
            conclude(job, job.names, &problem, ray, monitor)
        }
        (Some((value, point)), None) => {
            let (activities, objective) = (problem.matrix.times(&point), problem.sense.map(|_| sign * value + 0.0));
            end.conclude(Summary { activities, ..Summary::new(Status::Stopped, objective, point, monitor) }, monitor)
        }
    }
}

impl Method for BranchAndCut {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        solve_integer(
            job,
            "`BranchAndCut`",
            &|problem, budget, offer, separate, monitor| {
                Ok(integer::solve(problem, budget, Hooks { offer, separate }, monitor))
            },
            monitor,
        )
    }
}

/// Whether a problem without an objective has an integer solution, if a short search can tell.
pub(super) fn has_solution(problem: &LinearProblem, checker: Checker, monitor: &mut Monitor) -> Option<bool> {
    let offer = &mut |x: &[f64], _: &mut Monitor| settle(problem, &mut x.to_vec(), checker).then_some(0.0);
    let budget = Budget::new(0.0, 10_000);
    let outcome = integer::solve(problem, budget, Hooks { offer, separate: None }, monitor);
    (outcome.best.is_finite() || outcome.bound == f64::INFINITY).then_some(outcome.best.is_finite())
}
