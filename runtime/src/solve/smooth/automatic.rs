//! What `solve()` does with a nonlinear model.

use super::judge::{Finding, Scrutiny};
use super::setup::Setup;
use crate::eval::Known;
use crate::eval::closures::Functions;
use crate::linalg::jitter;
use crate::linalg::ldl::Ldl;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::smooth::{Ending, SmoothOutcome};
use crate::solve::classify::Goal;
use crate::solve::job::Job;
use crate::solvers::smooth::descent::Minimizer;
use crate::solvers::smooth::roots::RootFinder;
use crate::solvers::{
    Bfgs, HessianRule, Lbfgs, LevenbergMarquardt, Newton, NewtonRaphson, ProximalGradient,
};
use crate::verify::saddle::LARGEST_FACTORED;

/// A Hessian whose factors take more multiplications than this is not factored.
const MOST_OPERATIONS: f64 = 5e9;

/// Up to this many variables, any Hessian is cheap, and so is a dense quasi-Newton matrix.
const SMALL: usize = 200;

/// After this many poor steps of Levenberg and Marquardt in a row, Newton takes over. Sooner, it may
/// leave a curved valley for a plateau.
const POOR_STEPS: usize = 30;

/// As many for the steps that refine Newton's result.
const POOR_FINAL_STEPS: usize = 5;

/// How many times in a row the search may move on from a saddle.
const MOST_ESCAPES: usize = 100;

/// How many starts near the given one are tried for a root.
const ROOT_STARTS: usize = 6;

#[derive(Clone, Copy)]
enum Plan {
    Proximal,
    Squares,
    Newton(HessianRule),
    QuasiNewton,
}

pub(crate) fn automatically(job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    let setup = Setup::new(
        job,
        "`solve()`",
        &[Goal::Minimum, Goal::LeastSquares, Goal::Root],
        monitor,
    )?;
    if setup.goal == Goal::Root {
        return root(&setup, monitor);
    }
    let plans = plans(&setup);
    let mut start = setup.start();
    let mut plan = 0;
    let mut escapes = 0;
    loop {
        let outcome = run(plans[plan], &setup, start, monitor);
        start = match setup.examine(outcome, Scrutiny::Full, monitor) {
            Finding::Saddle(_, lower) if escapes < MOST_ESCAPES => {
                escapes += 1;
                lower
            }
            Finding::Unfinished(SmoothOutcome { ending, point }, _)
                if is_stuck(ending) && plan + 1 < plans.len() =>
            {
                plan += 1;
                point
            }
            finding => return Ok(setup.with_fit(setup.conclude(finding, monitor)?, monitor)),
        };
    }
}

fn is_stuck(ending: Ending) -> bool {
    !matches!(
        ending,
        Ending::Unbounded | Ending::Stopped(_) | Ending::Rule
    )
}

/// The method of choice, and then the ones to go on with if it gets stuck.
fn plans(setup: &Setup) -> Vec<Plan> {
    let mut objective = setup.objective();
    let has_hessian = matches!(
        setup.job.functions,
        None | Some(Functions::Objective {
            hessian: Some(_),
            ..
        })
    ) && setup.graph.known_derivatives() == Known::Hessian;
    let factorable = setup.problem.columns.len() <= SMALL
        || (objective.hessian_size() <= LARGEST_FACTORED
            && (!has_hessian
                || Ldl::analyze(objective.hessian(&setup.start())).operations()
                    <= MOST_OPERATIONS));
    let newton = Plan::Newton(if factorable {
        HessianRule::Exact
    } else {
        HessianRule::MatrixFree
    });
    match setup.goal {
        _ if !setup.penalties.is_empty() => vec![Plan::Proximal],
        Goal::LeastSquares if factorable => vec![Plan::Squares, newton],
        _ if has_hessian => vec![newton, Plan::QuasiNewton],
        _ => vec![Plan::QuasiNewton, newton],
    }
}

fn run(plan: Plan, setup: &Setup, start: Vec<f64>, monitor: &mut Monitor) -> SmoothOutcome {
    let task = setup.task();
    match plan {
        Plan::Proximal => {
            let solver = ProximalGradient::default().accelerated(true);
            solver.minimize_with(
                &mut *setup.objective_with(&[]),
                &setup.penalties,
                start,
                task,
                monitor,
            )
        }
        Plan::Squares => fit(setup, start, monitor),
        Plan::Newton(rule) => Newton::default()
            .hessian(rule)
            .with_even_shift(start.len() > SMALL)
            .minimize(&mut *setup.objective(), start, task, monitor),
        Plan::QuasiNewton if start.len() <= SMALL => {
            Bfgs::default().minimize(&mut *setup.objective(), start, task, monitor)
        }
        Plan::QuasiNewton => {
            Lbfgs::default().minimize(&mut *setup.objective(), start, task, monitor)
        }
    }
}

/// Where Levenberg-Marquardt crawls, Newton's method takes over. The former has the last word even
/// so: it works on the Jacobian and not on its square, and so finds twice the digits of an
/// ill-conditioned fit.
fn fit(setup: &Setup, start: Vec<f64>, monitor: &mut Monitor) -> SmoothOutcome {
    let method = LevenbergMarquardt::default();
    let task = setup.task();
    let (outcome, is_crawling) =
        method.fit_with_patience(POOR_STEPS, &mut *setup.residuals(), start, task, monitor);
    if !is_crawling {
        return outcome;
    }
    let outcome = run(
        Plan::Newton(HessianRule::Exact),
        setup,
        outcome.point,
        monitor,
    );
    if !is_stuck(outcome.ending) {
        return outcome;
    }
    let (refined, _) = method.fit_with_patience(
        POOR_FINAL_STEPS,
        &mut *setup.residuals(),
        outcome.point,
        task,
        monitor,
    );
    refined
}

/// Damped Newton steps, then a trust region, which copes with a singular Jacobian. Both can
/// end where the residual is least but not zero, so they are tried again from further out.
fn root(setup: &Setup, monitor: &mut Monitor) -> Result<Summary, Error> {
    let task = setup.task();
    let mut equations = setup.residuals();
    let mut failure = None;
    for round in 0..ROOT_STARTS {
        let mut start = setup.start();
        let radius = [0.0, 0.1, 1.0, -1.0, 10.0, -10.0][round];
        for (j, x) in start.iter_mut().enumerate() {
            *x += radius * x.abs().max(1.0) * (jitter(j + round / 2 * 7919) - 0.5)
        }
        task.region.project(&mut start);
        for by_newton in [true, false]
            .into_iter()
            .skip(usize::from(equations.count() != start.len()))
        {
            let outcome = match by_newton {
                true => NewtonRaphson::default().find_root(
                    &mut *equations,
                    start.clone(),
                    task,
                    monitor,
                ),
                false => {
                    LevenbergMarquardt::default().fit(&mut *equations, start.clone(), task, monitor)
                }
            };
            let stuck = is_stuck(outcome.ending);
            match setup.accept_root(outcome, monitor) {
                Err(error) if stuck => failure = failure.or((!by_newton).then_some(error)),
                result => return result,
            }
        }
    }
    Err(failure.unwrap_or_else(|| Error::unsupported("no method takes these equations")))
}
