//! Bounds that every solution of a model keeps, which is what a big-M is made from.
//!
//! They are passed along the linear rows and through the kinks. A disjunction gives a variable the
//! hull of its bounds in each case, so `open => x <= 5` and `!open => x == 0` bound `x` together.

use std::collections::BTreeMap;

use super::Lowered;
use crate::linalg::Estimate;
use crate::problem::{Bounds, Kink, Literal};
use crate::reformulate::presolve::{Activity, Interval};

/// Bounds are passed along rows this many times at most.
const PROPAGATION_ROUNDS: usize = 20;

/// A bound with less than this relative error is used as it was computed, so that a big-M stays a
/// round number. The search allows for as much in any row.
const HARMLESS_ERROR: f64 = 1e-14;

/// Rows with their limits, which all hold if the switch is true.
struct Case {
    switch: Literal,
    rows: Vec<(usize, Bounds)>,
}

fn safe(interval: Interval) -> Bounds {
    interval.outer_beyond(|end| HARMLESS_ERROR * end.abs())
}

/// The values that a sum can take.
pub(super) fn range_of(terms: impl Iterator<Item = (usize, f64)>, bounds: &[Bounds]) -> Bounds {
    safe(Activity::of_row(terms, bounds).range())
}

/// Bounds that cross are left to the solver, which explains them in the user's terms.
fn narrow(bounds: &mut Bounds, to: Bounds) {
    let narrowed = bounds.intersect(to);
    if !narrowed.is_empty() {
        *bounds = narrowed;
    }
}

impl Lowered<'_> {
    pub(super) fn implied_bounds(&self) -> Vec<Bounds> {
        let is_nonlinear = self.nonlinear_rows();
        let disjunctions = self.cases_of_choices(&is_nonlinear);
        let mut bounds = self.problem.columns.clone();
        for _ in 0..PROPAGATION_ROUNDS {
            let before = bounds.clone();
            for (row, &limits) in self.problem.rows.iter().enumerate() {
                if !is_nonlinear[row] && !limits.is_free() {
                    self.propagate_row(row, limits, &mut bounds);
                }
            }
            self.bound_kinks(&mut bounds);
            for cases in &disjunctions {
                self.propagate_disjunction(cases, &mut bounds);
            }
            if bounds == before {
                break;
            }
        }
        bounds
    }

    pub(super) fn nonlinear_rows(&self) -> Vec<bool> {
        self.model.graph.nonlinear_rows(self.problem.rows.len())
    }

    fn propagate_row(&self, row: usize, limits: Bounds, bounds: &mut [Bounds]) {
        let terms = self.problem.matrix.row(row);
        let activity = Activity::of_row(terms.clone(), bounds);
        for (j, a) in terms {
            let implied = activity.implied(
                Interval::given(limits),
                Estimate::given(a),
                Interval::given(bounds[j]),
            );
            narrow(&mut bounds[j], safe(implied));
        }
    }

    /// Lists of cases of which one must hold: the two values of each switch, and the alternatives
    /// of each longer choice.
    fn cases_of_choices(&self, is_nonlinear: &[bool]) -> Vec<Vec<Case>> {
        let mut by_switch = BTreeMap::new();
        for indicator in self
            .problem
            .indicators
            .iter()
            .filter(|it| !is_nonlinear[it.row])
        {
            let Literal { column, value } = indicator.switch;
            let case = |value| Case {
                switch: Literal::new(column, value),
                rows: Vec::new(),
            };
            let cases = by_switch
                .entry(column)
                .or_insert_with(|| vec![case(false), case(true)]);
            cases[usize::from(value)]
                .rows
                .push((indicator.row, indicator.limits));
        }
        let longer = self
            .choices
            .iter()
            .filter(|choice| choice.premise.is_none() && choice.cases.len() > 2);
        let longer = longer.map(|choice| {
            let cases = choice.cases.iter().map(|case| {
                let is_usable = !is_nonlinear[case.row] && !case.limits.is_empty();
                let rows = Vec::from_iter(is_usable.then_some((case.row, case.limits)));
                Case {
                    switch: case.switch,
                    rows,
                }
            });
            cases.collect()
        });
        by_switch.into_values().chain(longer).collect()
    }

    fn propagate_disjunction(&self, cases: &[Case], bounds: &mut [Bounds]) {
        let is_possible = |case: &&Case| {
            !bounds[case.switch.column]
                .whole()
                .intersect(case.switch.bounds())
                .is_empty()
        };
        let possible: Vec<&Case> = cases.iter().filter(is_possible).collect();
        let mut columns = Vec::new();
        for &(row, _) in possible.iter().flat_map(|case| &case.rows) {
            columns.extend(self.problem.matrix.row(row).map(|(j, _)| j));
        }
        let outside: Vec<Bounds> = columns.iter().map(|&j| bounds[j]).collect();
        let mut hulls = vec![Bounds::EMPTY; columns.len()];
        for case in possible {
            for &(row, limits) in &case.rows {
                self.propagate_row(row, limits, bounds);
            }
            for (&j, hull) in columns.iter().zip(&mut hulls) {
                *hull = hull.hull(bounds[j]);
            }
            for (&j, &before) in columns.iter().zip(&outside) {
                bounds[j] = before;
            }
        }
        for (&j, hull) in columns.iter().zip(hulls) {
            narrow(&mut bounds[j], hull);
        }
    }

    /// Narrows the kinks' columns to the values that their arguments allow.
    pub(super) fn bound_kinks(&self, bounds: &mut [Bounds]) {
        let kinks = &self.model.kinks;
        for term in kinks.terms() {
            let range_of_argument = |k: usize| {
                let range = Activity::of_row(kinks.argument(k), bounds).range();
                let constant = Estimate::given(kinks.constant(k));
                safe(Interval {
                    lower: range.lower + constant,
                    upper: range.upper + constant,
                })
            };
            let pick = if term.kink == Kink::Min {
                f64::min
            } else {
                f64::max
            };
            let ranges = term.arguments.clone().map(range_of_argument);
            let range = ranges
                .reduce(|a, b| Bounds::new(pick(a.lower, b.lower), pick(a.upper, b.upper)))
                .unwrap_or(Bounds::FREE);
            let positive_part = |range: Bounds| Bounds::new(0.0, range.upper.max(0.0));
            match term.kink {
                Kink::Abs => {
                    narrow(&mut bounds[term.column], positive_part(range));
                    narrow(
                        &mut bounds[term.column + 1],
                        positive_part(range.times(-1.0)),
                    );
                }
                Kink::Max | Kink::Min => narrow(&mut bounds[term.column], range),
                // Its column is declared with the range of its curve.
                Kink::Piecewise(_) => {}
                Kink::Product(_) => {
                    narrow(&mut bounds[term.column], range.hull(Bounds::fixed(0.0)))
                }
            }
        }
    }
}
