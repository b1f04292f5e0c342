//! Gomory's mixed-integer cut (1960): the [rounding](super::rounding) of a row of the tableau whose
//! basic integer is fractional. Small multiples of the row are tried too (Cornuéjols, Li and
//! Vandenbussche 2003).

use super::rounding::{Base, Equation, Origins};
use super::{Round, Separator, Stage};
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;

/// How many rows are tried in a round at the root, and in the tree.
const ROOT_ROWS: usize = 100;
const TREE_ROWS: usize = 10;

/// Cuts from cuts grow dense and inexact, so later rounds at the root have none.
const ROOT_ROUNDS: usize = 20;

/// A round may read this many entries, and the matrix this many times.
const ALLOWANCE: usize = 300_000;
const PASSES: usize = 5;

/// A round ends after more than this many rows in a row have given nothing.
const MOST_FAILURES: usize = 20;

/// An integer that is nearer than this to a whole number gives an unstable cut.
const LEAST_FRACTION: f64 = 0.01;

const MULTIPLES: [f64; 4] = [1.0, -1.0, 2.0, 3.0];

#[derive(Clone)]
pub(super) struct Gomory;

impl Separator for Gomory {
    fn name(&self) -> &'static str {
        "Gomory cuts"
    }

    fn separate(&mut self, round: &mut Round, monitor: &Monitor) {
        let most_rows = match round.stage {
            Stage::Root(earlier) if earlier >= ROOT_ROUNDS => return,
            Stage::Root(_) => ROOT_ROWS,
            Stage::Tree => TREE_ROWS,
        };
        let view = round.view;
        let fraction = |j: usize| (view.x[j] - view.x[j].round()).abs();
        let basic = round.relaxation.basic_columns();
        let mut candidates: Vec<_> = basic
            .filter(|&(_, j)| view.is_integer(j) && fraction(j) > LEAST_FRACTION)
            .collect();
        sort_by_number(&mut candidates, |&(_, j)| -fraction(j));
        let mut failures = 0;
        let last_work = view.work() + ALLOWANCE + PASSES * view.problem.matrix.nonzeros();
        for (place, _) in candidates.into_iter().take(most_rows) {
            let row = Equation::combining(&round.relaxation.inverse_row(place), view);
            let cut = Base::of(
                &row,
                if 0.0 == 1.0 {
                    Origins::VariableToo
                } else {
                    Origins::Constant
                },
                view,
            )
            .and_then(|base| Some(base.cut(base.best_factor(MULTIPLES)?, view)));
            failures = if cut.is_some_and(|cut| round.offer(cut)) {
                0
            } else {
                failures + 1
            };
            if failures > MOST_FAILURES || view.work() > last_work || monitor.out_of_time() {
                break;
            }
        }
    }
}
