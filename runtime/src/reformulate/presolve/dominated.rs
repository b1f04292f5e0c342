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
    Bounds::new(
        if bounds.upper.is_finite() {
            f64::NEG_INFINITY
        } else {
            0.0
        },
        if bounds.lower.is_finite() {
            f64::INFINITY
        } else {
            0.0
        },
    )
}

/// The place that a dual in this range forces, if its sign is known.
fn forced_place(dual: Bounds, size: f64) -> Option<Place> {
    let margin = CLEAR_SIGN * (1.0 + size.abs());
    (dual.lower > margin)
        .then_some(Place::Lower)
        .or((dual.upper < -margin).then_some(Place::Upper))
}

impl Reducer {
    pub fn fix_dominated_columns(&mut self) -> Reduction {
        let mut columns = self.columns.living();
        columns.retain(|&column| !self.curved[column]);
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
                self.fix_column(
                    column,
                    finite_end(&self.columns, column, place)?,
                    Some(place),
                );
            }
        }
        for row in self.rows.living() {
            let bounds = self.rows.bounds[row];
            if let Some(place) =
                forced_place(duals[row].outer(), 0.0).filter(|_| !bounds.is_fixed())
            {
                self.rows
                    .set(row, Interval::fixed(finite_end(&self.rows, row, place)?));
                self.postsolve.push(Step::PinnedRow { row, place });
                self.rows.touch(row);
                for cell in self.grid.row(row) {
                    self.columns.touch(cell.index);
                }
            }
        }
        Ok(())
    }

    /// Whether the reduced cost can be zero, in plain floats. That is so for most columns, and spares
    /// them the sum with errors.
    fn may_cost_nothing(&self, column: usize, duals: &[Interval]) -> bool {
        let mut priced = Bounds::fixed(0.0);
        for cell in self.grid.column(column) {
            let term = duals[cell.index].nominal().times(cell.value);
            priced = Bounds::new(priced.lower + term.lower, priced.upper + term.upper);
        }
        (priced.lower..=priced.upper).contains(&self.cost[column].value)
    }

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
        let singletons = open.clone().filter(|&j| self.grid.column_len(j) == 1);
        for column in singletons.chain(open) {
            let limits = Interval::given(dual_signs(self.columns.bounds[column]).times(-1.0))
                .plus(self.cost[column]);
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
