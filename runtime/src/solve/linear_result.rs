//! Puts a checked linear result in the user's names.

use super::checked::{Checked, Proof};
use super::integer::search_end::{Evidence, no_whole_values};
use super::job::Job;
use crate::monitor::Monitor;
use crate::outcome::Ray;
use crate::outcome::{
    Effort, Error, Infeasibility, NonConvergence, Prices, Status, Subsystem, Summary,
    Unboundedness, in_words,
};
use crate::problem::Domain;
use crate::problem::{LinearOutcome, LinearProblem, Names, Place, declared};
use crate::verify::certificate::Farkas;
use crate::verify::linear::Flaw;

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
        Proof::Optimal => Ok(summary(problem, Status::Optimal, outcome, monitor)),
        Proof::Stopped { feasible: true, .. } => {
            Ok(summary(problem, Status::Stopped, outcome, monitor))
        }
        Proof::Stopped { limit, .. } => {
            Err(NonConvergence::before_feasible(limit, point(), monitor))
        }
        Proof::Infeasible(farkas) => Err(infeasible(job, names, problem, &farkas, monitor)),
        Proof::Unbounded(direction) => {
            let moving = nonzeros(&direction).filter(|&(j, _)| names.is_declared_column(j));
            Err(Error::Unbounded(Unboundedness {
                trace: Box::default(),
                ray: moving.map(|(j, rate)| (names.column(j), rate)).collect(),
                point: point(),
                in_columns: Some(Box::new(Ray {
                    origin: outcome.point,
                    direction,
                })),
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

pub(super) fn summary(
    problem: &LinearProblem,
    status: Status,
    outcome: LinearOutcome,
    monitor: &Monitor,
) -> Summary {
    let LinearOutcome {
        point,
        duals,
        basis,
        ..
    } = outcome;

    let has_duals = matches!(status, Status::Optimal | Status::Approximate);
    let prices = (has_duals && problem.sense.is_some()).then(|| {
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

        Prices {
            duals,
            reduced_costs,
        }
    });

    let status = if problem.sense.is_some() || status == Status::Approximate {
        status
    } else {
        Status::Satisfied
    };
    let objective = problem.sense.map(|_| problem.objective(&point) + 0.0);
    let activities = (0..problem.rows.len())
        .map(|i| problem.matrix.row_dot(i, &point))
        .collect();
    let basis = (basis.columns.len() == point.len() && basis.rows.len() == problem.rows.len())
        .then_some(basis);
    Summary {
        activities,
        prices,
        basis,
        ..Summary::new(status, objective, point, monitor)
    }
}

fn infeasible(
    job: &Job,
    names: &dyn Names,
    problem: &LinearProblem,
    proof: &Farkas,
    monitor: &Monitor,
) -> Error {
    let is_direct = nonzeros(&proof.rows).all(|(i, _)| {
        names.is_declared_row(i)
            && problem
                .matrix
                .row(i)
                .all(|(j, _)| names.is_declared_column(j))
    });
    // A big-M rests on rows and bounds that a proof with it does not name.
    if !is_direct && job.problem.domains.contains(&Domain::Integer) {
        return no_whole_values(job, Evidence::Complete, monitor);
    }
    let rows = || nonzeros(&proof.rows).filter(|&(i, _)| names.is_declared_row(i));
    let bounds = || nonzeros(&proof.columns).filter(|&(j, _)| names.is_declared_column(j));
    let describe_bound = |(j, weight): (usize, f64)| {
        let comparison = if weight > 0.0 { ">=" } else { "<=" };
        format!(
            "{} {comparison} {}",
            names.column(j),
            problem.columns[j].cheapest(weight)
        )
    };
    let members = rows()
        .map(|(i, _)| names.describe_row(i))
        .chain(bounds().map(describe_bound));
    // A bound whose weight rounds to zero may still be needed for an exact conflict.
    let has_row = |i: usize| proof.rows[i] != 0.0 || !(is_direct || names.is_declared_row(i));
    let subsystem = if is_direct || job.model.kinks.is_empty() {
        Subsystem::of_rows(problem, names, has_row, |_, _| true, job.model.switches())
    } else {
        job.whole_subsystem()
    };
    Error::Infeasible(Infeasibility {
        constraints: rows().map(|(i, weight)| (names.row(i), weight)).collect(),
        bounds: bounds()
            .map(|(j, weight)| (names.column(j), weight))
            .collect(),
        effort: Effort::of(monitor),
        ..Infeasibility::new(cannot_hold(members.collect()), subsystem)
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
        // A row whose value is NaN fails its check, but passes no limit.
        Flaw::Row { row, by: 0.0 } => format!("{} has no value", names.describe_row(row)),
        Flaw::Row { row, by } => format!("{} is violated by {by:.1e}", names.describe_row(row)),
        Flaw::Logic { row } => format!("{} does not hold", names.describe_row(row)),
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
