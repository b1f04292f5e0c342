//! Independent parts of a problem (Gamrath, Koch, Martin, Miltenberger and Weninger 2015).
//!
//! One tree for many parts grows as the product of their trees. So each part but the largest gets a
//! short search of its own, and is fixed at its optimum if that search proves one. What is left
//! goes to the main search, whose every solution is still checked on the whole model.

use super::start::solve_again;
use super::{Budget, Hooks, Reals};
use crate::linalg::{SparseMatrix, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain, LinearProblem};

/// A larger part is left to the main search, which can show solutions while it works.
const MOST_ENTRIES: usize = 5000;

/// The nodes for each part.
const NODES: u64 = 10_000;

/// No more parts are tried once this many have been left open.
const MOST_FAILURES: usize = 3;

/// A part's solution meets its rows to this share of their largest coefficient, or of one if that
/// is less. The check on the whole model is far more lenient.
const ROW_TOLERANCE: f64 = 1e-9;

/// A part counts as solved within this share of its objective.
const CLOSED: f64 = 1e-9;

/// Columns and rows that share nothing with the others.
#[derive(Default)]
struct Component {
    columns: Vec<usize>,
    rows: Vec<usize>,
}

/// What the searches of the parts have taken.
#[derive(Default)]
pub(super) struct Settled {
    pub parts: usize,
    pub nodes: u64,
    /// By how much the fixed parts together may miss their optima.
    pub doubt: f64,
}

fn components(problem: &LinearProblem) -> Vec<Component> {
    let by_column = problem.matrix.transpose();
    let mut has_column = vec![false; problem.columns.len()];
    let mut has_row = vec![false; problem.rows.len()];
    let mut found = Vec::new();
    for first in 0..problem.columns.len() {
        if std::mem::replace(&mut has_column[first], true) {
            continue;
        }
        let mut part = Component {
            columns: vec![first],
            rows: Vec::new(),
        };
        let mut visited = 0;
        while let Some(&column) = part.columns.get(visited) {
            visited += 1;
            for (i, _) in by_column.row(column) {
                if !std::mem::replace(&mut has_row[i], true) {
                    part.rows.push(i);
                    let others = problem.matrix.row(i).map(|(j, _)| j);
                    part.columns
                        .extend(others.filter(|&j| !std::mem::replace(&mut has_column[j], true)));
                }
            }
        }
        part.columns.sort_unstable();
        part.rows.sort_unstable();
        found.push(part);
    }
    found
}

impl Component {
    fn has_integers(&self, problem: &LinearProblem) -> bool {
        self.columns
            .iter()
            .any(|&j| problem.domains[j] == Domain::Integer)
    }

    fn of(&self, problem: &LinearProblem) -> LinearProblem {
        let mut matrix = SparseMatrix::with_columns(self.columns.len());
        let place = |column: usize| self.columns.partition_point(|&j| j < column);
        for &i in &self.rows {
            matrix.push_row(problem.matrix.row(i).map(|(j, a)| (place(j), a)));
        }
        LinearProblem {
            sense: problem.sense,
            cost: self.columns.iter().map(|&j| problem.cost[j]).collect(),
            matrix,
            columns: self.columns.iter().map(|&j| problem.columns[j]).collect(),
            rows: self.rows.iter().map(|&i| problem.rows[i]).collect(),
            domains: self.columns.iter().map(|&j| problem.domains[j]).collect(),
            derived_error: problem.derived_error,
            ..LinearProblem::default()
        }
    }
}

fn is_solution(part: &LinearProblem, x: &[f64]) -> bool {
    let holds = |(i, limits): (usize, &Bounds)| {
        let unit = part
            .matrix
            .row(i)
            .fold(0.0, |most: f64, (_, a)| most.max(a.abs()));
        limits.violation(part.matrix.row_dot(i, x)) <= ROW_TOLERANCE * unit.min(1.0)
    };
    let fits = |(bounds, &value): (&Bounds, &f64)| bounds.violation(value) <= ROW_TOLERANCE;
    part.rows.iter().enumerate().all(holds) && part.columns.iter().zip(x).all(fits)
}

/// Fixes the integers of each part that can be solved on its own. Its real variables stay, and are
/// solved for with the rest.
pub(super) fn settle(
    problem: &mut LinearProblem,
    outer: &Budget,
    monitor: &mut Monitor,
) -> Settled {
    let mut parts = components(problem);
    parts.retain(|part| part.has_integers(problem));
    sort_by_number(&mut parts, |part| part.columns.len() as f64);
    parts.pop();
    let entries = |part: &Component| {
        part.rows
            .iter()
            .map(|&i| problem.matrix.row(i).len())
            .sum::<usize>()
    };
    parts.retain(|part| entries(part) <= MOST_ENTRIES);
    let mut settled = Settled::default();
    for (tried, component) in parts.iter().enumerate() {
        if tried - settled.parts >= MOST_FAILURES || monitor.limit().is_some() {
            break;
        }
        let part = component.of(problem);
        let mut best = (f64::INFINITY, Vec::new());
        let offer = &mut |x: &[f64], _: Reals, _: &mut Monitor| {
            let value = is_solution(&part, x).then(|| part.objective(x))?;
            if value < best.0 {
                best = (value, x.to_vec());
            }
            Some(value)
        };
        let budget = Budget {
            resolution: 0.5 * outer.resolution / parts.len() as f64,
            ..Budget::nested(0.0, NODES.min(outer.nodes.saturating_sub(settled.nodes)))
        };
        let outcome = solve_again(
            None,
            part.clone(),
            budget,
            Hooks::without_lazy_rows(offer),
            monitor,
        );
        settled.nodes += outcome.nodes;
        let (value, x) = best;
        let doubt = (value - outcome.bound).max(0.0);
        if value.is_finite() && doubt <= budget.resolution.max(CLOSED * value.abs()) {
            for (&j, value) in component.columns.iter().zip(x) {
                if problem.domains[j] == Domain::Integer {
                    problem.columns[j] = Bounds::fixed(value.round());
                }
            }
            settled.parts += 1;
            settled.doubt += doubt;
        }
    }
    settled
}
