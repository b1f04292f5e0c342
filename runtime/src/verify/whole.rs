//! Checks a solution with integers as its user reads it.
//!
//! The integers are rounded and fixed, and their terms move to the right-hand side. What is left of
//! each row is checked at its own scale. So a big-M cannot widen a tolerance, and neither can a
//! large limit excuse a whole unit.

use super::linear::{Flaw, within_bounds};
use crate::linalg::exact::Rational;
use crate::linalg::{CompensatedSum, DATA_ERROR, Estimate};
use crate::problem::{Bounds, Domain, LinearProblem};

/// The tolerance is relative to what is left of a limit, but only up to this many times the row's
/// unit.
pub(crate) const LARGEST_SCALE: f64 = 1e3;

/// The tolerance never excuses more than this share of one step in an integer.
const SHARE_OF_A_STEP: f64 = 0.01;

/// The real terms are known to this share of their magnitudes, since the solver's values are floats
/// too.
const REAL_ROUNDING: f64 = 1e-14;

/// A limit that was not typed is known to this share of the integer terms.
const COMPUTED_ROUNDING: f64 = 4.0 * DATA_ERROR;

/// One row at a point.
struct Row<'a> {
    problem: &'a LinearProblem,
    index: usize,
    x: &'a [f64],
}

/// What a row's limits leave to its real terms.
#[derive(Clone, Copy)]
struct Remainder {
    lower: Estimate,
    upper: Estimate,
}

impl Row<'_> {
    fn terms(&self, domain: Domain) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.problem
            .matrix
            .row(self.index)
            .filter(move |&(j, _)| self.problem.domains[j] == domain)
    }

    fn estimated_remainder(&self) -> Remainder {
        let terms = self
            .terms(Domain::Integer)
            .filter(|&(j, _)| self.x[j] != 0.0);
        let fixed =
            CompensatedSum::of(terms.map(|(j, a)| Estimate::given(a) * Estimate::exact(self.x[j])))
                .total();
        let Bounds { lower, upper } = self.problem.rows[self.index];
        Remainder {
            lower: Estimate::given(lower) - fixed,
            upper: Estimate::given(upper) - fixed,
        }
    }

    /// In fractions, if the row's numbers were typed: 999999989.7 less 1e9 is then -10.3, and not a
    /// little more. If they came out of arithmetic, the limits may have been summed from terms like
    /// these, and carry their rounding.
    fn remainder(&self) -> Remainder {
        let estimated = self.estimated_remainder();
        let limits = self.problem.rows[self.index];
        let size: f64 = self
            .terms(Domain::Integer)
            .map(|(j, a)| (a * self.x[j]).abs())
            .sum();
        let has_cancelled =
            |end: Estimate| COMPUTED_ROUNDING * size > REAL_ROUNDING * end.value.abs();
        if !(has_cancelled(estimated.lower) || has_cancelled(estimated.upper)) {
            return estimated;
        }
        if !self.problem.is_typed(self.index) {
            let blurred =
                |end: Estimate| end.or_zero() + Estimate::new(0.0, COMPUTED_ROUNDING * size);
            return Remainder {
                lower: blurred(estimated.lower),
                upper: blurred(estimated.upper),
            };
        }
        let exact = |value: f64| Rational::from_f64(value).unwrap_or_default();
        let terms = self
            .terms(Domain::Integer)
            .filter(|&(j, _)| self.x[j] != 0.0);
        let fixed = terms.fold(Rational::default(), |sum, (j, a)| {
            sum + exact(a) * exact(self.x[j])
        });
        let less_fixed = |limit: f64| {
            Rational::from_f64(limit).map_or(limit, |limit| (limit - fixed.clone()).to_f64())
        };
        Remainder {
            lower: Estimate::given(less_fixed(limits.lower)),
            upper: Estimate::given(less_fixed(limits.upper)),
        }
    }

    /// The sum of the real terms, with the error that their rounding allows.
    fn real_activity(&self) -> Estimate {
        let terms = self.terms(Domain::Real).map(|(j, a)| a * self.x[j]);
        CompensatedSum::of(terms.map(|term| Estimate::new(term, REAL_ROUNDING * term.abs())))
            .total()
    }

    /// How far the real terms may miss a limit that leaves this much to them.
    fn allowance(&self, remainder: f64, tolerance: f64) -> f64 {
        let sizes = |domain: Domain| self.terms(domain).map(|(_, a)| a.abs());
        let least_step = sizes(Domain::Integer).fold(f64::INFINITY, f64::min);
        let unit = sizes(Domain::Real)
            .reduce(f64::max)
            .unwrap_or(least_step)
            .min(1.0);
        (tolerance * remainder.abs().clamp(unit, LARGEST_SCALE * unit))
            .min(SHARE_OF_A_STEP * least_step)
    }

    fn holds(&self, tolerance: f64) -> Result<(), Flaw> {
        let activity = self.real_activity();
        let nearest_limit = |Remainder { lower, upper }: Remainder| {
            let below = lower - activity;
            let above = activity - upper;
            if below.value > above.value {
                (lower.value, below)
            } else {
                (upper.value, above)
            }
        };
        // Fractions are slow, and are needed only where the rounding of the integer terms could
        // decide.
        let (limit, excess) = nearest_limit(self.estimated_remainder());
        if excess.most() <= 0.0 || excess.most() <= self.allowance(limit, tolerance) {
            return Ok(());
        }
        let (limit, excess) = nearest_limit(self.remainder());
        if excess.least() <= self.allowance(limit, tolerance) && activity.value.is_finite() {
            Ok(())
        } else {
            Err(Flaw::Row {
                row: self.index,
                by: excess.value,
            })
        }
    }
}

fn rows<'a>(problem: &'a LinearProblem, x: &'a [f64]) -> impl Iterator<Item = Row<'a>> {
    (0..problem.rows.len()).map(move |index| Row { problem, index, x })
}

/// Rounds the integers, and moves the real variables into their bounds.
pub(crate) fn round(problem: &LinearProblem, x: &mut [f64]) {
    for ((value, bounds), domain) in x.iter_mut().zip(&problem.columns).zip(&problem.domains) {
        *value = if *domain == Domain::Integer {
            value.round() + 0.0
        } else {
            bounds.nearest(*value) + 0.0
        };
    }
}

fn within_integer_bounds(problem: &LinearProblem, x: &[f64]) -> Result<(), Flaw> {
    let is_outside = |&j: &usize| {
        problem.domains[j] == Domain::Integer && problem.columns[j].nearest(x[j]) != x[j]
    };
    (0..x.len())
        .find(is_outside)
        .map_or(Ok(()), |column| Err(Flaw::Bound { column }))
}

/// The integers must be whole. Bounds must hold exactly.
pub(crate) fn feasible(problem: &LinearProblem, x: &[f64], tolerance: f64) -> Result<(), Flaw> {
    within_bounds(problem, x)?;
    rows(problem, x).try_for_each(|row| row.holds(tolerance))
}

/// The integers must be whole.
pub(crate) fn row_holds(
    problem: &LinearProblem,
    index: usize,
    x: &[f64],
    tolerance: f64,
) -> Result<(), Flaw> {
    Row { problem, index, x }.holds(tolerance)
}

/// How the limits of a [`real_part`] are set.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Limits {
    AsStated,
    /// Widened by half of what the check allows, for rows that conflict by rounding alone.
    Widened,
}

/// The problem in the real variables, with the integers as in `x`. It keeps every column and row in
/// its place. `Err` if the integers break their bounds, or a row without real terms.
pub(crate) fn real_part(
    problem: &LinearProblem,
    x: &[f64],
    limits: Limits,
    tolerance: f64,
) -> Result<LinearProblem, Flaw> {
    within_integer_bounds(problem, x)?;
    let mut part = LinearProblem {
        sense: problem.sense,
        ..LinearProblem::default()
    };
    for (j, &bounds) in problem.columns.iter().enumerate() {
        let is_real = problem.domains[j] == Domain::Real;
        part.add_column(
            if is_real { bounds } else { Bounds::fixed(x[j]) },
            Domain::Real,
        );
        part.cost[j] = if is_real { problem.cost[j] } else { 0.0 };
    }
    for row in rows(problem, x) {
        if row.terms(Domain::Real).next().is_none() {
            row.holds(tolerance)?;
            part.add_row([], Bounds::FREE);
            continue;
        }
        let Remainder { lower, upper } = row.remainder();
        let room = |end: Estimate| match limits {
            Limits::AsStated => 0.0,
            Limits::Widened => {
                0.5 * (end.error + row.real_activity().error + row.allowance(end.value, tolerance))
            }
        };
        part.add_row(
            row.terms(Domain::Real),
            Bounds::new(lower.value - room(lower), upper.value + room(upper)),
        );
    }
    Ok(part)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verify::linear::DEFAULT_TOLERANCE;

    /// Whether `a n + x <= limit` holds for an integer `n` and a real `x`.
    fn holds(a: f64, limit: f64, point: [f64; 2]) -> bool {
        let mut problem = LinearProblem::default();
        problem.add_column(Bounds::FREE, Domain::Integer);
        problem.add_column(Bounds::FREE, Domain::Real);
        problem.add_row([(0, a), (1, 1.0)], Bounds::new(f64::NEG_INFINITY, limit));
        feasible(&problem, &point, DEFAULT_TOLERANCE).is_ok()
    }

    #[test]
    fn a_big_m_does_not_widen_the_tolerance() {
        assert!(holds(1e12, 999_999_999_989.7, [1.0, -10.3]));
        assert!(!holds(1e12, 999_999_999_989.7, [1.0, -10.29999]));
        assert!(!holds(-1e9, 0.0, [0.0, 1e-6]));
    }

    #[test]
    fn a_large_limit_does_not_excuse_a_unit() {
        assert!(holds(1.0, 1e11, [5.0, 1e11 - 5.0]));
        assert!(!holds(1.0, 1e11, [6.0, 1e11 - 5.0]));
        assert!(!holds(1e-8, 0.0, [1.0, 0.0]));
    }

    #[test]
    fn a_computed_limit_may_be_off_by_its_rounding() {
        let n = 1_700_000_003.0;
        let limit = (3.02 * n + 0.07_f64).next_down();
        assert!(holds(3.02, limit, [n, 0.07]));
        assert!(!holds(3.02, limit, [n, 0.0701]));
    }
}
