//! The dual of a linear program.

use super::textbook::suffixed;
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Names, Sense, UniqueNames};

const NONPOSITIVE: Bounds = Bounds::new(f64::NEG_INFINITY, 0.0);

/// One variable per side of a constraint, and per bound that is not just a sign. Its value is
/// the change in the objective per unit of that side. One constraint per variable.
pub(crate) fn dual(problem: &LinearProblem, names: &dyn Names) -> (LinearProblem, ListedNames) {
    let sign = problem.sign();
    let n = problem.columns.len();
    let sense = if sign > 0.0 {
        Sense::Maximize
    } else {
        Sense::Minimize
    };
    let mut dual = LinearProblem {
        sense: Some(sense),
        offset: problem.offset,
        ..LinearProblem::default()
    };
    let mut listed = ListedNames::default();
    let mut taken = UniqueNames::default();
    let mut transposed = SparseMatrix::with_columns(n);
    let mut add_sides =
        |name: String, bounds: Bounds, entries: &[(usize, f64)], always_suffixed: bool| {
            let sides = [
                ("lower", bounds.lower, Bounds::NONNEGATIVE.times(sign)),
                ("upper", bounds.upper, NONPOSITIVE.times(sign)),
            ];
            let sides = if bounds.is_fixed() {
                &[("fixed", bounds.lower, Bounds::FREE)][..]
            } else {
                &sides
            };
            for &(side, value, range) in sides.iter().filter(|side| side.1.is_finite()) {
                let is_plain =
                    !always_suffixed && (bounds.is_fixed() || bounds.width().is_infinite());
                listed.columns.push(taken.claim(if is_plain {
                    name.clone()
                } else {
                    suffixed(&name, side)
                }));
                let j = dual.add_column(range.plus(0.0), Domain::Real);
                dual.cost[j] = value;
                transposed.push_row(entries.iter().copied());
            }
        };
    for (i, &bounds) in problem.rows.iter().enumerate() {
        add_sides(
            names.row(i),
            bounds,
            &problem.matrix.row(i).collect::<Vec<_>>(),
            false,
        );
    }
    let mut rows = Vec::new();
    for (j, &bounds) in problem.columns.iter().enumerate() {
        let (slack, rest) = match (bounds.lower, bounds.upper) {
            (0.0, upper) => (
                NONPOSITIVE.times(sign),
                Bounds::new(f64::NEG_INFINITY, upper),
            ),
            (lower, 0.0) => (
                Bounds::NONNEGATIVE.times(sign),
                Bounds::new(lower, f64::INFINITY),
            ),
            _ => (Bounds::fixed(0.0), bounds),
        };
        add_sides(names.column(j), rest, &[(j, 1.0)], true);
        rows.push(slack.plus(problem.cost[j]));
    }
    listed.rows = (0..n).map(|j| names.column(j)).collect();
    (
        LinearProblem {
            matrix: transposed.transpose(),
            rows,
            ..dual
        },
        listed,
    )
}
