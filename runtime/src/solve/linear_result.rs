//! Puts a checked linear result in the user's names.

use super::checked::{Checked, Proof};
use super::job::Job;
use crate::monitor::Monitor;
use crate::outcome::{
    Effort, Error, Infeasibility, NonConvergence, Prices, Status, Subsystem, Summary,
    Unboundedness, in_words,
};
use crate::problem::{LinearOutcome, LinearProblem, Names, Place};
use crate::verify::certificate::Farkas;
use crate::verify::linear::Flaw;

/// `problem` may have more rows than the model: those of its `lazy` families.
pub(crate) fn conclude(
    job: &Job,
    names: &dyn Names,
    problem: &LinearProblem,
    checked: Checked,
    monitor: &Monitor,
) -> Result<Summary, Error> {
    let Checked { proof, outcome } = checked;
    let point = || declared(names, &outcome.point);
    match proof {
        Proof::Optimal => Ok(summary(job, problem, Status::Optimal, outcome, monitor)),
        Proof::Stopped { feasible: true, .. } => {
            Ok(summary(job, problem, Status::Stopped, outcome, monitor))
        }
        Proof::Stopped { limit, .. } => {
            Err(NonConvergence::before_feasible(limit, point(), monitor))
        }
        Proof::Infeasible(farkas) => Err(infeasible(names, problem, &farkas, monitor)),
        Proof::Unbounded(ray) => {
            let ray = nonzeros(&ray)
                .filter(|&(j, _)| names.is_declared_column(j))
                .map(|(j, rate)| (names.column(j), rate))
                .collect();
            Err(Error::Unbounded(Unboundedness {
                ray,
                point: point(),
                effort: Effort::of(monitor),
            }))
        }
        Proof::Failed(flaw) => {
            let message = format!(
                "rounding errors are too large for this model, so that {}",
                describe(names, flaw)
            );
            Err(NonConvergence::error(message, None, point(), monitor))
        }
    }
}

pub(crate) fn declared(names: &dyn Names, point: &[f64]) -> Box<[f64]> {
    (0..point.len())
        .filter(|&j| names.is_declared_column(j))
        .map(|j| point[j])
        .collect()
}

fn summary(
    job: &Job,
    problem: &LinearProblem,
    status: Status,
    outcome: LinearOutcome,
    monitor: &Monitor,
) -> Summary {
    let LinearOutcome {
        point,
        mut duals,
        mut basis,
        ..
    } = outcome;
    let listed = job.content.problem.rows.len();
    let prices = (status == Status::Optimal && problem.sense.is_some()).then(|| {
        let mut reduced_costs = problem.reduced_costs(&duals);
        let is_inside =
            |j: usize| problem.columns[j].lower < point[j] && point[j] < problem.columns[j].upper;
        let is_basic = |j: &usize| {
            basis
                .columns
                .get(*j)
                .map_or_else(|| is_inside(*j), |&place| place == Place::Basic)
        };
        for j in (0..point.len()).filter(is_basic) {
            reduced_costs[j] = 0.0;
        }
        duals.truncate(listed);
        Prices {
            duals,
            reduced_costs,
        }
    });
    basis.rows.truncate(listed);
    let status = if problem.sense.is_some() {
        status
    } else {
        Status::Satisfied
    };
    let objective = problem.sense.map(|_| problem.objective(&point) + 0.0);
    let activities = (0..listed)
        .map(|i| problem.matrix.row_dot(i, &point))
        .collect();
    let basis = (basis.columns.len() == point.len() && basis.rows.len() == listed).then_some(basis);
    Summary {
        activities,
        prices,
        basis,
        ..Summary::new(status, objective, point, monitor)
    }
}

fn infeasible(
    names: &dyn Names,
    problem: &LinearProblem,
    proof: &Farkas,
    monitor: &Monitor,
) -> Error {
    let subsystem = Subsystem::new(
        problem,
        names,
        |i| proof.rows[i] != 0.0,
        |j, side| proof.columns[j] * side > 0.0,
    );
    Error::Infeasible(Infeasibility {
        message: cannot_hold(subsystem.descriptions().collect()),
        constraints: nonzeros(&proof.rows)
            .map(|(i, weight)| (names.row(i), weight))
            .collect(),
        bounds: nonzeros(&proof.columns)
            .map(|(j, weight)| (names.column(j), weight))
            .collect(),
        // A bound whose weight rounds to zero may still be needed for an exact conflict.
        subsystem: Subsystem::new(problem, names, |i| proof.rows[i] != 0.0, |_, _| true).into(),
        effort: Effort::of(monitor),
    })
}

/// Tangents of one row have its name, which is said once.
pub(crate) fn cannot_hold(mut members: Vec<String>) -> String {
    let mut seen = std::collections::HashSet::new();
    members.retain(|member| seen.insert(member.clone()));
    let verb = if members.len() == 1 {
        "cannot hold"
    } else {
        "cannot all hold"
    };
    format!("{} {verb}", in_words(members.into_iter()))
}

pub(crate) fn describe(names: &dyn Names, flaw: Flaw) -> String {
    match flaw {
        Flaw::Bound { column } => format!("{} has no usable value", names.column(column)),
        Flaw::Row { row, by } => format!("{} is violated by {by:.1e}", names.describe_row(row)),
        Flaw::ReducedCost { column } => format!(
            "moving {} might still improve the objective",
            names.column(column)
        ),
        Flaw::DualSign { row } => format!("{} has no usable dual", names.describe_row(row)),
        Flaw::Gap(gap) => format!("the objective may be off by {gap:.1e}"),
        Flaw::Certificate => "the solver's conclusion could not be proved".to_owned(),
    }
}

fn nonzeros(values: &[f64]) -> impl Iterator<Item = (usize, f64)> + '_ {
    values
        .iter()
        .copied()
        .enumerate()
        .filter(|&(_, value)| value != 0.0)
}
