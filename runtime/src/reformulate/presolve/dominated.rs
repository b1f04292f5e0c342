//! Bounds the duals, and uses them to fix columns and to turn inequalities into equations.
//!
//! A column without an upper bound has `c - a'y >= 0` at every dual feasible point, which bounds
//! the duals `y` just as a row bounds its columns. A column whose reduced cost then has one sign
//! throughout rests on a bound, and so does a row whose dual has (Andersen and Andersen 1995).

use super::activity::Activity;
use super::postsolve::Step;
use super::reducer::{Lines, Reducer};
use super::{CLEAR_SIGN, Hopeless, Interval, Reduction};
use crate::linalg::Estimate;
use crate::problem::{Bounds, FAR, Place};

/// The signs open to the dual of something with these bounds.
fn dual_signs(bounds: Bounds) -> Bounds {
    let mut signs = Bounds::fixed(0.0);
    if bounds.upper.is_finite() {
        signs.lower = f64::NEG_INFINITY;
    }
    if bounds.lower.is_finite() {
        signs.upper = f64::INFINITY;
    }
    signs
}

/// The place that a dual in this range forces, if its sign is known.
fn forced_place(dual: Bounds, size: f64) -> Option<Place> {
    let margin = CLEAR_SIGN * (1.0 + size.abs());
    if dual.lower > margin {
        Some(Place::Lower)
    } else if dual.upper < -margin {
        Some(Place::Upper)
    } else {
        None
    }
}

impl Reducer {
    pub fn fix_dominated_columns(&mut self) -> Reduction {
        let mut columns = self.columns.living();
        columns.retain(|&column| !self.is_quadratic[column]);
        let duals = self.dual_bounds(&columns)?;
        for column in columns {
            if self.may_cost_nothing(column, &duals) {
                continue;
            }
            let cost = self.cost[column];
            let reduced_cost = self
                .priced(column, &duals)
                .range()
                .times(Estimate::exact(-1.0))
                .plus(cost);
            if let Some(place) = forced_place(reduced_cost.outer(), cost.value) {
                let value = finite_end(&self.columns, column, place)?;
                self.fix_column(column, value, Some(place));
            }
        }
        for row in self.rows.living() {
            if !self.rows.bounds[row].is_fixed()
                && let Some(place) = forced_place(duals[row].outer(), 0.0)
            {
                let value = finite_end(&self.rows, row, place)?;
                self.rows.set(row, Interval::fixed(value));
                self.postsolve.push(Step::PinnedRow { row, place });
                self.rows.touch(row);
                for cell in self.grid.row(row) {
                    self.columns.touch(cell.index);
                }
            }
        }
        Ok(())
    }

    /// Whether the reduced cost can be zero, in plain floats. That is so for most columns, and
    /// spares them the sum with errors.
    fn may_cost_nothing(&self, column: usize, duals: &[Interval]) -> bool {
        let mut priced = Bounds::fixed(0.0);
        for cell in self.grid.column(column) {
            let term = duals[cell.index].nominal().times(cell.value);
            priced = Bounds::new(priced.lower + term.lower, priced.upper + term.upper);
        }
        (priced.lower..=priced.upper).contains(&self.cost[column].value)
    }

    /// Whether these limits on `a'y` tighten any dual, in plain floats. For most columns they do
    /// not.
    fn may_tighten_duals(&self, column: usize, limits: Bounds, duals: &[Interval]) -> bool {
        [1.0, -1.0].into_iter().any(|sign| {
            let limit = limits.times(sign).upper;
            if limit.is_infinite() {
                return false;
            }
            let mut least = 0.0;
            let mut widest: f64 = 0.0;
            // The upper end of the term that has no lower one. With two such terms, nothing
            // follows.
            let mut unbounded = None;
            for cell in self.grid.column(column) {
                let term = duals[cell.index].nominal().times(sign * cell.value);
                if term.lower.is_finite() {
                    least += term.lower;
                    widest = widest.max(term.width());
                } else if unbounded.replace(term.upper).is_some() {
                    return false;
                }
            }
            least + unbounded.unwrap_or(widest) > limit
        })
    }

    /// The range of `a'y` for the column `a`.
    fn priced(&self, column: usize, duals: &[Interval]) -> Activity {
        Activity::of(
            self.grid
                .column(column)
                .map(|cell| duals[cell.index].times(cell.coefficient())),
        )
    }

    /// Bounds that hold for every dual feasible point. A column that lacks a bound
    /// has a reduced cost of known sign, which is a constraint on the duals.
    fn dual_bounds(&self, columns: &[usize]) -> Result<Vec<Interval>, Hopeless> {
        let mut duals: Vec<Interval> = self
            .rows
            .bounds
            .iter()
            .map(|&bounds| Interval::given(dual_signs(bounds)))
            .collect();
        let open = columns
            .iter()
            .copied()
            .filter(|&j| !self.integer[j] && self.columns.bounds[j].width().is_infinite());
        // Singletons go first: each bounds its dual directly, which the longer columns then use.
        let singletons = open.clone().filter(|&j| self.grid.column_len(j) == 1);
        for column in singletons.chain(open) {
            let signs = dual_signs(self.columns.bounds[column]).times(-1.0);
            if !self.may_tighten_duals(column, signs.plus(self.cost[column].value), &duals) {
                continue;
            }
            let limits = Interval::given(signs).plus(self.cost[column]);
            let priced = self.priced(column, &duals);
            for cell in self.grid.column(column) {
                let own = duals[cell.index];
                let both = own.intersect(priced.implied(limits, cell.coefficient(), own));
                let Bounds { lower, upper } = both.outer();
                if lower > upper + CLEAR_SIGN * (1.0 + upper.abs()) {
                    return Err(Hopeless);
                }
                // Huge bounds would drown the small terms of later sums.
                let usable = |end: f64| end.is_infinite() || end.abs() < FAR;
                if !both.nominal().is_empty() && usable(lower) && usable(upper) {
                    duals[cell.index] = both;
                }
            }
        }
        Ok(duals)
    }
}

fn finite_end(lines: &Lines, line: usize, place: Place) -> Result<Estimate, Hopeless> {
    Some(lines.end(line, place))
        .filter(|end| end.value.is_finite())
        .ok_or(Hopeless)
}
