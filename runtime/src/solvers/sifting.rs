//! A program with far more columns than rows, solved on a growing few of them (Bixby, Gregory,
//! Lustig, Marsten and Shanno 1992).

use super::simplex::{Care, Simplex};
use crate::linalg::{SparseMatrix, max_abs};
use crate::monitor::Monitor;
use crate::problem::{Basis, Conclusion, LinearProblem, Place};

/// Programs with this many columns per row are sifted.
const WIDE: usize = 40;

/// Each row brings in this many of its most promising columns in a round.
const PER_ROW: usize = 5;
const MOST_ROUNDS: usize = 40;

/// A column is taken in if its reduced cost gains this share of the largest cost.
const LEAST_GAIN: f64 = 1e-9;

/// A column that its cost sends to an upper bound is better left to the dual method's bound flips.
fn may_wait(problem: &LinearProblem, column: usize) -> bool {
    let bounds = problem.columns[column];
    bounds.lower == 0.0
        && (bounds.upper.is_infinite() || problem.sign() * problem.cost[column] >= 0.0)
}

pub(super) fn suits(problem: &LinearProblem) -> bool {
    (0..problem.columns.len())
        .filter(|&j| may_wait(problem, j))
        .count()
        > WIDE * (problem.rows.len() + 50)
}

/// Marks the columns with the least scores of each row, among those below `limit`. Returns whether
/// there were any.
fn bring_in(problem: &LinearProblem, scores: &[f64], limit: f64, is_in: &mut [bool]) -> bool {
    let mut any = false;
    let mut candidates = Vec::new();
    for i in 0..problem.rows.len() {
        candidates.clear();
        candidates.extend(
            problem
                .matrix
                .row(i)
                .map(|entry| entry.0)
                .filter(|&j| !is_in[j] && scores[j] < limit),
        );
        if candidates.len() > PER_ROW {
            candidates.select_nth_unstable_by(PER_ROW, |&a, &b| scores[a].total_cmp(&scores[b]));
        }
        for &j in candidates.iter().take(PER_ROW) {
            is_in[j] = true;
            any = true;
        }
    }
    any
}

fn restricted(problem: &LinearProblem, by_column: &SparseMatrix, kept: &[usize]) -> LinearProblem {
    let mut columns = SparseMatrix::with_columns(problem.rows.len());
    for &j in kept {
        columns.push_row(by_column.row(j));
    }
    LinearProblem {
        sense: problem.sense,
        cost: kept.iter().map(|&j| problem.cost[j]).collect(),
        offset: problem.offset,
        matrix: columns.transpose(),
        columns: kept.iter().map(|&j| problem.columns[j]).collect(),
        rows: problem.rows.clone(),
        domains: kept.iter().map(|&j| problem.domains[j]).collect(),
        ..LinearProblem::default()
    }
}

/// A basis to go on from, which is optimal if all went well. Each round may do the given work.
/// `None` if the solution turns out to need many more columns than a basis has.
pub(super) fn basis(problem: &LinearProblem, work: f64, monitor: &mut Monitor) -> Option<Basis> {
    let by_column = problem.matrix.transpose();
    let sign = problem.sign();
    let mut basis = Basis::of_slacks(problem);
    let mut is_in: Vec<bool> = (0..problem.columns.len())
        .map(|j| !may_wait(problem, j))
        .collect();
    let mut scores: Vec<f64> = problem.cost.iter().map(|cost| sign * cost).collect();
    let mut limit = f64::INFINITY;
    for round in 0..MOST_ROUNDS {
        if !bring_in(problem, &scores, limit, &mut is_in) {
            break;
        }
        let kept: Vec<usize> = (0..is_in.len()).filter(|&j| is_in[j]).collect();
        let start = Basis {
            columns: kept.iter().map(|&j| basis.columns[j]).collect(),
            rows: basis.rows.clone(),
        };
        let small = restricted(problem, &by_column, &kept);
        let outcome = Simplex::default()
            .begin(&small, (round > 0).then_some(&start), Care::Normal)
            .proceed(work, monitor);
        let is_full =
            |&(&j, &place): &(&usize, &Place)| place == Place::Upper && may_wait(problem, j);
        if kept
            .iter()
            .zip(&outcome.basis.columns)
            .filter(is_full)
            .count()
            > problem.rows.len()
        {
            return None;
        }
        for (&j, &place) in kept.iter().zip(&outcome.basis.columns) {
            basis.columns[j] = place;
        }
        basis.rows = outcome.basis.rows;
        scores = problem.reduced_costs(&outcome.duals);
        limit = -LEAST_GAIN * max_abs(&problem.cost);
        for score in &mut scores {
            *score *= sign;
        }
        match outcome.conclusion {
            Conclusion::Optimal => {}
            // The proof names only a few rows, so every row brings in more of its cheapest columns.
            Conclusion::Infeasible(_) => limit = f64::INFINITY,
            _ => break,
        }
    }
    Some(basis)
}
