//! Cuts from single rows of the model, and from short paths of them (Marchand and Wolsey 2001).
//!
//! A path starts at a row that is nearly tight, and adds rows that remove the real variable
//! furthest from its bounds. Each sum on the way is [rounded](super::rounding), and searched for
//! [covers](super::covers).

use super::covers::{flow_cover, lifted_cover};

use super::rounding::{Base, Equation, Origins, Shifted};
use super::view::View;
use super::{Round, Separator};

use crate::monitor::Monitor;

/// A round may read this many entries, and the matrix this many times.
const ALLOWANCE: usize = 10_000;
const PASSES: usize = 20;

const LONGEST_PATH: usize = 6;

/// The slack that the first row of a path may have.
const MOST_FIRST_SLACK: f64 = 0.1;

/// A variable or a row is at its bound within this distance.
const AT_BOUND: f64 = 1e-6;

/// A row joins a path only with a multiplier of a size in this range.
const MULTIPLIERS: std::ops::Range<f64> = 1e-5..1e5;

/// A sum is divided by the coefficients of at most this many integers, and the best of those
/// divisors is then tried in these parts.
const MOST_DIVISORS: usize = 8;
const REFINEMENTS: [f64; 4] = [8.0, 4.0, 2.0, 1.0];

#[derive(Clone, Default)]
pub(super) struct Aggregation {
    /// The row at which the last round's work ran out.
    last_row: usize,
}

impl Separator for Aggregation {
    fn name(&self) -> &'static str {
        "rounding and covers"
    }

    fn separate(&mut self, round: &mut Round, monitor: &Monitor) {
        let view = round.view;
        let last_work =
            view.work() + ALLOWANCE + (PASSES) * view.problem.matrix.starts[view.own_rows];
        for _ in 0..view.own_rows {
            if view.work() >= last_work || monitor.out_of_time() {
                break;
            }
            self.last_row = (self.last_row + 1) % view.own_rows;
            if view.slack(self.last_row) < MOST_FIRST_SLACK {
                for sign in [1.0, -1.0] {
                    follow_path(self.last_row, sign, round);
                }
            }
            for side in view.sides(self.last_row) {
                for cut in [lifted_cover(view, &side), flow_cover(view, &side)]
                    .into_iter()
                    .flatten()
                {
                    round.offer(cut);
                }
            }
        }
    }
}

/// `None` if the path ends early.
fn follow_path(first_row: usize, sign: f64, round: &mut Round) -> Option<()> {
    let view = round.view;
    let mut path = vec![(first_row, sign)];
    while path.len() <= LONGEST_PATH {
        let equation = Equation::combining(&path, view);
        let base = Base::of(&equation, Origins::VariableToo, view)?;
        if path.len() > 1
            && let Some(cut) = equation
                .as_inequality(view)
                .and_then(|row| flow_cover(view, &row))
        {
            round.offer(cut);
        }
        if let Some(factor) = base.best_factor(factors(&base)) {
            let refined = base.best_factor(REFINEMENTS.map(|parts| parts * factor))?;
            round.offer(base.with_best_ends(refined, view).cut(refined, view));
        }
        path.push(next_row(&base, &path, view)?);
    }
    Some(())
}

/// The factors that make the coefficient of an integer one, among those that are off their bounds.
fn factors(base: &Base) -> Vec<f64> {
    let inside = base
        .terms
        .iter()
        .filter(|term| term.is_integer && term.distance > AT_BOUND);
    let mut factors: Vec<f64> = inside
        .take(MOST_DIVISORS)
        .map(|term| term.coefficient.abs().recip())
        .collect();
    factors.sort_unstable_by(f64::total_cmp);
    factors.dedup();
    factors
}

/// The shortest tight row that removes the real variable furthest from its bound, with its
/// multiplier.
fn next_row(base: &Base, path: &[(usize, f64)], view: &View) -> Option<(usize, f64)> {
    let is_usable = |i: usize| {
        i < view.own_rows && view.slack(i) < AT_BOUND && path.iter().all(|&(used, _)| used != i)
    };
    let remover = |term: &Shifted| {
        let usable = view
            .by_column
            .row(term.variable)
            .filter(|&(i, _)| is_usable(i));
        let (row, a) = usable.min_by_key(|&(i, _)| view.problem.matrix.row(i).len())?;
        Some((term.distance, (row, -term.sign * term.coefficient / a)))
    };
    let is_loose = |term: &&Shifted| {
        !term.is_integer && term.variable < view.x.len() && term.distance > AT_BOUND
    };
    let (_, step) = base
        .terms
        .iter()
        .filter(is_loose)
        .filter_map(remover)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    MULTIPLIERS.contains(&step.1.abs()).then_some(step)
}
