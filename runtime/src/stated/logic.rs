//! Rows that hold only when a binary has some value, written with a big-M that the bounds prove.

use crate::linalg::Estimate;
use crate::problem::{Bounds, Domain, LinearProblem};
use crate::reformulate::presolve::{Activity, Interval};

/// Bounds are passed along rows this many times at most.
const PROPAGATION_ROUNDS: usize = 20;

/// A bound with less than this relative error is used as it was computed, so that a big-M stays a round number.
const HARMLESS_ERROR: f64 = 1e-12;

#[derive(Clone)]
pub(crate) struct Conditional<Site> {
    pub terms: Vec<(usize, f64)>,
    pub bounds: Bounds,
    /// The binary, and the value at which the row holds.
    pub when: (usize, bool),
    pub site: Site,
}

pub(crate) fn add_binary(problem: &mut LinearProblem) -> usize {
    problem.add_column(Bounds::new(0.0, 1.0), Domain::Integer)
}

fn safe(interval: Interval) -> Bounds {
    interval.outer_beyond(|end| HARMLESS_ERROR * end.abs().max(1.0))
}

pub(crate) fn range_of(terms: impl Iterator<Item = (usize, f64)>, bounds: &[Bounds]) -> Bounds {
    safe(Activity::of_row(terms, bounds).range())
}

/// The variables' bounds, tightened by what the linear rows imply.
pub(crate) fn implied_bounds(problem: &LinearProblem, is_nonlinear: &[bool]) -> Vec<Bounds> {
    let mut bounds = problem.columns.clone();
    for _ in 0..PROPAGATION_ROUNDS {
        let before = bounds.clone();
        for (i, &limits) in problem
            .rows
            .iter()
            .enumerate()
            .filter(|(i, _)| !is_nonlinear[*i])
        {
            let activity = Activity::of_row(problem.matrix.row(i), &bounds);
            for (j, a) in problem.matrix.row(i) {
                let implied = activity.implied(
                    Interval::given(limits),
                    Estimate::given(a),
                    Interval::given(bounds[j]),
                );
                let tighter = bounds[j].intersect(safe(implied));
                bounds[j] = if tighter.is_empty() {
                    bounds[j]
                } else {
                    tighter
                };
            }
        }
        if bounds == before {
            break;
        }
    }
    bounds
}

impl<Site> Conditional<Site> {
    /// Adds one row per finite side. Fails with a column, and whether it is its upper bound that is missing.
    pub fn write(
        &self,
        bounds: &[Bounds],
        problem: &mut LinearProblem,
    ) -> Result<(), (usize, bool)> {
        for sign in [1.0, -1.0] {
            let terms = self.terms.iter().map(|&(j, a)| (j, sign * a));
            let most = self.bounds.times(sign).upper;
            let (binary, value) = self.when;
            if most.is_infinite() {
                // A side that no number meets rules the binary's value out.
                if most < 0.0 {
                    problem.add_row([(binary, 1.0)], Bounds::fixed(f64::from(!value)));
                }
                continue;
            }
            if let Some((j, a)) = terms
                .clone()
                .find(|&(j, a)| bounds[j].cheapest(-a).is_infinite())
            {
                return Err((j, a > 0.0));
            }
            let big = (range_of(terms.clone(), bounds).upper - most).max(0.0);
            let (slope, most) = if value {
                (big, most + big)
            } else {
                (-big, most)
            };
            let own = slope
                + terms
                    .clone()
                    .filter(|term| term.0 == binary)
                    .map(|term| term.1)
                    .sum::<f64>();
            let row = terms
                .filter(|term| term.0 != binary)
                .chain((own != 0.0).then_some((binary, own)));
            problem.add_row(row, Bounds::new(f64::NEG_INFINITY, most));
        }
        Ok(())
    }
}
