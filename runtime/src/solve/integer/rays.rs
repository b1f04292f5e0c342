//! What to do where the relaxation of an integer model is unbounded.
//!
//! If a ray keeps to every row, conditional or not, then any solution at all makes the model
//! unbounded (Meyer 1974). A ray that breaks a conditional row shows nothing, and leaves a search
//! without bounds. So the model is split on that row's switch, until each part has a ray of the
//! first kind or none.

use super::{Engine, solve_with_ray};
use crate::monitor::{Limit, Monitor, Progress};
use crate::outcome::WarmStart;
use crate::outcome::{Effort, Error, NonConvergence, Status, Summary};
use crate::problem::{Indicator, LinearProblem, Literal, declared};
use crate::solve::checked::{Checked, Checker, Proof};
use crate::solve::integer::search_end::{Evidence, no_whole_values};
use crate::solve::job::Job;

use crate::solve::{Hints, Options};
use crate::solvers::Simplex;

pub(super) enum Rays {
    None,
    /// A checked ray that every solution can follow.
    Common(Checked),
    /// The relaxation has a ray, which this switch would cut off.
    DependOn(Literal),
}

pub(super) fn of(problem: &LinearProblem, checker: Checker, monitor: &mut Monitor) -> Rays {
    let Some(relaxed) = ray_of_rows(problem, checker, monitor) else {
        return Rays::None;
    };
    let Proof::Unbounded(ray) = &relaxed.proof else {
        return Rays::None;
    };
    let violation = |indicator: &Indicator| {
        indicator
            .limits
            .recession_cone()
            .violation(problem.matrix.row_dot(indicator.row, ray))
    };
    let indicators = problem.branching_indicators();
    let Some(worst) = indicators.max_by(|a, b| violation(a).total_cmp(&violation(b))) else {
        return Rays::Common(relaxed);
    };
    ray_of_rows(&problem.with_every_switch_on(), checker, monitor)
        .map_or(Rays::DependOn(worst.switch), Rays::Common)
}

fn ray_of_rows(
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
    // Whether there is a ray does not depend on where the finite limits lie, so they are all moved
    // to zero.
    let checker = Checker::new(checker.tolerance);
    let checked = checker.simplex(
        &Simplex::default(),
        &problem.recession_cone(),
        None,
        monitor,
    );
    matches!(checked.proof, Proof::Unbounded(_)).then_some(checked)
}

/// Solves the parts one after another, and gives the best of their solutions.
pub(super) fn solve_in_parts(
    job: &Job,
    first: Literal,
    engine: Engine,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let checker = Checker::of(job)?;
    let sign = job.problem.sign();
    let node_limit = job.options.node_limit.unwrap_or(u64::MAX);
    let mut waiting = vec![vec![first.negated()], vec![first]];
    let mut best: Option<Summary> = None;
    let mut bound = f64::INFINITY;
    let mut limit = None;
    while let Some(decisions) = waiting.pop() {
        limit = monitor
            .limit()
            .or((monitor.nodes >= node_limit).then_some(Limit::Nodes));
        if limit.is_some() {
            bound = f64::NEG_INFINITY;
            break;
        }
        monitor.nodes += 1;
        let problem = &part_of(job.problem, &decisions);
        if problem.columns.iter().any(|bounds| bounds.is_empty()) {
            continue;
        }
        let ray = match of(problem, checker, monitor) {
            Rays::None => None,
            Rays::Common(ray) => Some(ray),
            Rays::DependOn(switch) => {
                waiting.extend(
                    [switch.negated(), switch].map(|next| [&decisions[..], &[next]].concat()),
                );
                continue;
            }
        };
        let options = &Options {
            node_limit: Some(node_limit - monitor.nodes),
            ..job.options.clone()
        };
        let part = Job {
            problem,
            options,
            hints: &Hints::default(),
            ..*job
        };
        let result = monitor.unobserved(|monitor| solve_with_ray(&part, ray, engine, monitor));
        monitor.nodes += result.as_ref().map_or_else(Error::nodes, Summary::nodes);
        match result {
            Ok(found) => {
                bound = bound.min(
                    found
                        .bound()
                        .map_or(f64::NEG_INFINITY, |bound| sign * bound),
                );
                if found.status() == Status::Stopped {
                    limit = monitor.limit().or(Some(Limit::Nodes));
                }
                let value = sign * found.objective();
                if best
                    .as_ref()
                    .is_none_or(|best| value < sign * best.objective())
                {
                    monitor.report(|| {
                        Progress::of_incumbent(value).at(&declared(job.names, &found.point))
                    });
                    best = Some(found);
                }
            }
            Err(Error::Infeasible(_)) => {}
            Err(Error::NotConverged(failure)) if failure.limit().is_some() => {
                limit = failure.limit();
                bound = f64::NEG_INFINITY;
            }
            Err(error) => return Err(error),
        }
    }
    match (best, limit) {
        (None, None) => Err(no_whole_values(job, Evidence::Complete, monitor)),
        (None, Some(limit)) => Err(NonConvergence::before_feasible(limit, [], monitor)),
        (Some(best), limit) => Ok(Summary {
            status: if limit.is_some() {
                Status::Stopped
            } else {
                Status::Optimal
            },
            bound: Some(sign * bound + 0.0),
            effort: Effort::of(monitor),
            warm_start: job.hints.point.as_ref().map(|_| WarmStart::Dropped),
            ..best
        }),
    }
}

/// A decision that the switch's own bounds forbid leaves a part with crossed bounds.
fn part_of(whole: &LinearProblem, decisions: &[Literal]) -> LinearProblem {
    let mut part = whole.clone();
    for decision in decisions {
        part.columns[decision.column] = part.columns[decision.column].intersect(decision.bounds());
    }
    part.settle_indicators(|switch| {
        let decision = decisions.iter().find(|it| it.column == switch.column)?;
        Some(*decision == switch)
    });
    part
}
