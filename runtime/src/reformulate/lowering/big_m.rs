//! Big-M rows for the solvers.
//!
//! `switch => a'x <= b` is relaxed to `a'x + M switch <= b + M`, where M is the most by which `a'x`
//! can exceed `b` at a solution. These rows are never shown, so M may use all that the model
//! implies.

use super::bounds::range_of;
use super::{HelperRow, Lowered, MissingBound};
use crate::linalg::{DATA_ERROR, merged};
use crate::problem::{Bounds, Domain, Enforcement, Indicator, Kink, Literal};

/// The search gets no big-M beyond this many times the largest coefficient of its row. The
/// simplex method could no longer see the other terms, so branching enforces the row alone.
pub(super) const LARGEST_FOR_SEARCH: f64 = 1e9;

/// `b + M` may lose this much of `b`, in the row's unit. That is a hundredth of the tolerance.
const HARMLESS_LOSS: f64 = 1e-9;

/// A proof's M is larger than the computed one by this share, which covers its rounding.
const PROOF_MARGIN: f64 = 1e-9;

/// One side of an indicator: `switch => terms <= limit`.
pub(super) struct Side {
    switch: Literal,
    pub terms: Vec<(usize, f64)>,
    limit: f64,
}

/// `terms <= limit`.
pub(super) struct BigMRow {
    pub terms: Vec<(usize, f64)>,
    limit: f64,
    /// Whether it is the side itself when the switch is true, and not a weaker row.
    pub is_faithful: bool,
}

impl BigMRow {
    pub fn limits(&self) -> Bounds {
        Bounds::at_most(self.limit)
    }
}

impl Side {
    fn big_m(&self, bounds: &[Bounds]) -> f64 {
        (range_of(self.terms.iter().copied(), bounds).upper - self.limit).max(0.0)
    }

    /// `None` if M is infinite, or more than `largest` times the largest coefficient.
    pub fn big_m_row(&self, bounds: &[Bounds], largest: f64) -> Option<BigMRow> {
        let big_m = self.big_m(bounds);
        let unit = self
            .terms
            .iter()
            .map(|(_, a)| a.abs())
            .reduce(f64::max)
            .unwrap_or(1.0);
        if big_m.is_infinite() || big_m > largest * unit {
            return None;
        }
        let mut terms = self.terms.clone();
        terms.push((
            self.switch.column,
            if self.switch.value { big_m } else { -big_m },
        ));
        let shift = if self.switch.value { big_m } else { 0.0 };
        let limit = self.limit + shift;
        let loss = (limit - shift - self.limit).abs();
        let is_faithful = loss <= HARMLESS_LOSS * unit.min(1.0) + DATA_ERROR * self.limit.abs();
        Some(BigMRow {
            terms: merged(terms, 0.0),
            limit: if is_faithful { limit } else { limit.next_up() },
            is_faithful,
        })
    }
}

impl Lowered<'_> {
    /// The finite sides of an indicator, the upper one first.
    pub(super) fn sides(&self, indicator: &Indicator) -> Vec<Side> {
        let side = |sign: f64| Side {
            switch: indicator.switch,
            terms: self
                .problem
                .matrix
                .row(indicator.row)
                .map(|(j, a)| (j, sign * a))
                .collect(),
            limit: indicator.limits.times(sign).upper,
        };
        [1.0, -1.0]
            .into_iter()
            .map(side)
            .filter(|side| side.limit.is_finite())
            .collect()
    }

    /// Keeps every indicator, since a solution is checked on those.
    pub(super) fn add_big_m_rows(&mut self, largest: f64) {
        let bounds = self.implied_bounds();
        let is_nonlinear = self.nonlinear_rows();
        // Without these, a kink that has no big-M could make the relaxation unbounded.
        let kinks = self.model.kinks.terms();
        let kink_columns = || kinks.iter().flat_map(|term| term.columns());
        let mut own_bounds = bounds.clone();
        for j in kink_columns() {
            own_bounds[j] = self.problem.columns[j];
        }
        self.bound_kinks(&mut own_bounds);
        for j in kink_columns() {
            self.problem.to_mut().columns[j] = own_bounds[j];
        }

        let mut indicators = std::mem::take(&mut self.problem.to_mut().indicators);
        for indicator in indicators.iter_mut().filter(|it| !is_nonlinear[it.row]) {
            let first = self.problem.rows.len();
            indicator.enforcement = Enforcement::BigM;
            for side in self.sides(indicator) {
                let row = side.big_m_row(&bounds, largest);
                if !row.as_ref().is_some_and(|row| row.is_faithful) {
                    indicator.enforcement = Enforcement::Branching;
                }
                if let Some(row) = row {
                    let limits = row.limits();
                    self.add_row(HelperRow::PartOf(indicator.row), row.terms, limits);
                }
            }
            indicator.big_m_rows = first..self.problem.rows.len();
        }
        self.problem.to_mut().indicators = indicators;
    }

    /// In floats, `b + M` is rounded. So each side gets a slack instead: `a'x - s <= b` and
    /// `s <= M (1 - switch)`, which is exact for any M that is large enough.
    pub(super) fn replace_by_exact_rows(&mut self) {
        let bounds = self.implied_bounds();
        for indicator in std::mem::take(&mut self.problem.to_mut().indicators) {
            let sides = self.sides(&indicator);
            if sides.iter().any(|side| side.big_m(&bounds).is_infinite()) {
                self.problem.to_mut().indicators.push(indicator);
                continue;
            }
            for side in sides {
                let big_m = side.big_m(&bounds);
                let big_m = (big_m + PROOF_MARGIN * (big_m + side.limit.abs())).floor() + 1.0;
                let slack = self
                    .problem
                    .to_mut()
                    .add_column(Bounds::NONNEGATIVE, Domain::Real);
                let Literal { column, value } = side.switch;
                let (weight, most) = if value { (big_m, big_m) } else { (-big_m, 0.0) };
                let purpose = HelperRow::PartOf(indicator.row);
                self.add_row(
                    purpose,
                    [(column, weight), (slack, 1.0)],
                    Bounds::at_most(most),
                );
                let terms = side.terms.into_iter().chain([(slack, -1.0)]);
                self.add_row(purpose, terms, Bounds::at_most(side.limit));
            }
        }
    }

    /// Why some indicator can have no big-M, if that is so.
    pub fn missing_bound(&self) -> Option<MissingBound> {
        self.problem.branching_indicators().next()?;
        let bounds = self.implied_bounds();
        let is_open = |&(j, a): &(usize, f64)| bounds[j].cheapest(-a).is_infinite();
        let (row, (mut column, mut rate)) =
            self.problem.branching_indicators().find_map(|indicator| {
                let mut terms = self
                    .sides(indicator)
                    .into_iter()
                    .flat_map(|side| side.terms);
                Some((indicator.row, terms.find(is_open)?))
            })?;
        // A kink is unbounded because some argument is.
        while let Some(term) = self.model.kinks.term_of(column) {
            let is_negative_part = term.kink == Kink::Abs && column != term.column;
            let sign = if is_negative_part {
                -rate.signum()
            } else {
                rate.signum()
            };
            let mut entries = self.model.kinks.entries(term).map(|(j, a)| (j, sign * a));
            let Some(cause) = entries.find(is_open) else {
                break;
            };
            (column, rate) = cause;
        }
        Some(MissingBound {
            place: self.describe_owner(row),
            variable: self.names.column(column),
            side: if rate > 0.0 { "an upper" } else { "a lower" },
        })
    }
}
