//! A linear program: optimize `c'x + offset` with bounds on `Ax` and on `x`.

use super::Indicator;
use crate::linalg::{SparseMatrix, dot};

/// An end still reaches a whole number that lies beyond it by the first number, in the unit of its
/// row, and by the second share of itself. The latter counts up to the third.
const WHOLE_ALLOWANCE: f64 = 1e-8;
const END_ROUNDING: f64 = 1e-14;
const MOST_END_ROUNDING: f64 = 0.1;

/// The search's tolerances are absolute, and suit no row whose coefficients all lie outside this
/// range.
const TINY_COEFFICIENT: f64 = 1e-2;
const HUGE_COEFFICIENT: f64 = 1e5;

/// Whether the objective is to be made small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sense {
    /// As small as possible.
    #[default]
    Minimize,
    /// As large as possible.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimize.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// The values that a variable may take between its bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// Any number.
    #[default]
    Real,
    /// Whole numbers.
    Integer,
}

/// A closed interval, whose ends may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    pub const FREE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const NONPOSITIVE: Self = Self::new(f64::NEG_INFINITY, 0.0);
    pub const NONNEGATIVE: Self = Self::new(0.0, f64::INFINITY);
    pub const BINARY: Self = Self::new(0.0, 1.0);
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub const fn fixed(value: f64) -> Self {
        Self::new(value, value)
    }

    pub const fn at_most(upper: f64) -> Self {
        Self::new(f64::NEG_INFINITY, upper)
    }

    pub fn is_fixed(self) -> bool {
        self.lower == self.upper
    }

    pub fn is_free(self) -> bool {
        self == Self::FREE
    }

    /// Whether no real number lies inside.
    pub fn is_empty(self) -> bool {
        self.lower > self.upper || self.lower == f64::INFINITY || self.upper == f64::NEG_INFINITY
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// The size of the larger finite end, or zero if there is none.
    pub fn magnitude(self) -> f64 {
        [self.lower, self.upper]
            .into_iter()
            .filter(|end| end.is_finite())
            .fold(0.0, |most, end| end.abs().max(most))
    }

    /// The image under multiplication by a nonzero factor.
    pub fn times(self, factor: f64) -> Self {
        let a = self.lower * factor;
        let b = self.upper * factor;
        if factor > 0.0 {
            Self::new(a, b)
        } else {
            Self::new(b, a)
        }
    }

    /// The image under division by a nonzero divisor.
    pub fn over(self, divisor: f64) -> Self {
        let a = self.lower / divisor;
        let b = self.upper / divisor;
        if divisor > 0.0 {
            Self::new(a, b)
        } else {
            Self::new(b, a)
        }
    }

    pub fn plus(self, shift: f64) -> Self {
        Self::new(self.lower + shift, self.upper + shift)
    }

    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper))
    }

    /// The least interval that contains both.
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lower.min(other.lower), self.upper.max(other.upper))
    }

    /// The rates at which a value inside can move for ever.
    pub fn recession_cone(self) -> Self {
        let end = |end: f64| if end.is_finite() { 0.0 } else { end };
        Self::new(end(self.lower), end(self.upper))
    }

    /// The whole numbers inside, allowing for rounding in the ends.
    pub fn whole(self) -> Self {
        self.whole_in_row(1.0)
    }

    /// As `whole`, for a variable with this coefficient, so that the allowance stays small in its
    /// row.
    pub fn whole_in_row(self, coefficient: f64) -> Self {
        let allowance = |end: f64| {
            WHOLE_ALLOWANCE / coefficient.abs().max(1.0)
                + (END_ROUNDING * end.abs()).min(MOST_END_ROUNDING)
        };
        Self::new(
            (self.lower - allowance(self.lower)).ceil() + 0.0,
            (self.upper + allowance(self.upper)).floor(),
        )
    }

    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The nearest value that keeps a `share` of each end's size away from it. That size is at
    /// least `length`, and at most the width.
    pub fn pushed_inside(self, value: f64, share: f64, length: f64) -> f64 {
        let margin = |end: f64| {
            if end.is_finite() {
                share * end.abs().max(length).min(self.width())
            } else {
                0.0
            }
        };
        value
            .max(self.lower + margin(self.lower))
            .min(self.upper - margin(self.upper))
    }

    /// How far `value` lies outside.
    #[inline]
    pub fn violation(self, value: f64) -> f64 {
        let below = self.lower - value;
        let above = value - self.upper;
        let worst = if below > above { below } else { above };
        if worst > 0.0 { worst } else { 0.0 }
    }

    /// The end at which `weight * x` is least.
    pub fn cheapest(self, weight: f64) -> f64 {
        if weight > 0.0 { self.lower } else { self.upper }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LinearProblem {
    /// `None` asks only for a feasible point.
    pub sense: Option<Sense>,
    pub cost: Vec<f64>,
    pub offset: f64,
    pub matrix: SparseMatrix,
    pub columns: Vec<Bounds>,
    pub rows: Vec<Bounds>,
    pub domains: Vec<Domain>,
    pub indicators: Vec<Indicator>,
    /// The largest relative error that presolve has left in a coefficient or a cost.
    pub derived_error: f64,
    #[cfg(test)]
    pub debug_solution: Option<super::DebugSolution>,
}

impl LinearProblem {
    /// Whether every optimum must survive, and not just one. Only a test's debug solution asks for
    /// that.
    pub fn keeps_every_optimum(&self) -> bool {
        #[cfg(test)]
        return self.debug_solution.is_some();
        #[cfg(not(test))]
        false
    }

    /// The factor that turns the objective into one to minimize.
    pub fn sign(&self) -> f64 {
        self.sense.unwrap_or_default().sign()
    }

    pub fn add_column(&mut self, bounds: Bounds, domain: Domain) -> usize {
        self.columns.push(bounds);
        self.cost.push(0.0);
        self.domains.push(domain);
        self.matrix.columns += 1;
        self.columns.len() - 1
    }

    pub fn add_row(
        &mut self,
        entries: impl IntoIterator<Item = (usize, f64)>,
        bounds: Bounds,
    ) -> usize {
        self.matrix.push_row(entries);
        self.rows.push(bounds);
        self.rows.len() - 1
    }

    /// The columns that have a cost, with that cost.
    pub fn cost_terms(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.cost
            .iter()
            .copied()
            .enumerate()
            .filter(|term| term.1 != 0.0)
    }

    pub fn is_costless(&self) -> bool {
        self.cost.iter().all(|&cost| cost == 0.0)
    }

    /// Whether a column can take no value but zero and one.
    pub fn is_binary(&self, column: usize) -> bool {
        let Bounds { lower, upper } = self.columns[column];
        self.domains[column] == Domain::Integer && lower >= 0.0 && upper <= 1.0
    }

    pub fn round_integer_bounds(&mut self) {
        let integers = self
            .columns
            .iter_mut()
            .zip(&self.domains)
            .filter(|(_, domain)| **domain == Domain::Integer);
        for (bounds, _) in integers {
            *bounds = bounds.whole();
        }
    }

    /// Multiplies each row whose coefficients are all tiny, or all huge, by a power of two that
    /// brings them near one. There must be no indicators.
    pub fn normalize_rows(&mut self) {
        for (i, bounds) in self.rows.iter_mut().enumerate() {
            let entries = &mut self.matrix.values[self.matrix.starts[i]..self.matrix.starts[i + 1]];
            let (least, most) = entries
                .iter()
                .fold((f64::INFINITY, 0.0), |(least, most): (f64, f64), a| {
                    (least.min(a.abs()), most.max(a.abs()))
                });
            let size = if most < TINY_COEFFICIENT {
                most
            } else {
                Some(least)
                    .filter(|&least| least > HUGE_COEFFICIENT)
                    .unwrap_or(1.0)
            };
            if size.is_normal() && size != 1.0 {
                let factor = (-size.log2().floor()).exp2();
                for a in entries.iter_mut() {
                    *a *= factor;
                }
                *bounds = bounds.times(factor);
            }
        }
    }

    /// Takes the bounds off the rows that are marked.
    pub fn free_rows(&mut self, marks: &[bool]) {
        for (bounds, _) in self
            .rows
            .iter_mut()
            .zip(marks)
            .filter(|(_, marked)| **marked)
        {
            *bounds = Bounds::FREE;
        }
    }

    /// The same problem as a minimization.
    pub fn minimized(&self) -> Self {
        let mut minimized = Self {
            sense: Some(Sense::Minimize),
            offset: self.sign() * self.offset,
            ..self.clone()
        };
        for cost in &mut minimized.cost {
            *cost *= self.sign();
        }
        minimized
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        dot(&self.cost, x) + self.offset
    }

    /// The directions along which a feasible point stays feasible, with the same costs.
    pub fn recession_cone(&self) -> Self {
        Self {
            offset: 0.0,
            ..self.with_ends(Bounds::recession_cone)
        }
    }

    pub(super) fn with_ends(&self, moved: impl Fn(Bounds) -> Bounds) -> Self {
        let mut problem = self.clone();
        for bounds in problem.columns.iter_mut().chain(&mut problem.rows) {
            *bounds = moved(*bounds);
        }
        problem
    }

    /// `c - A'y`.
    pub fn reduced_costs(&self, duals: &[f64]) -> Vec<f64> {
        let mut reduced = self.cost.clone();
        self.matrix.add_transposed_times(duals, -1.0, &mut reduced);
        reduced
    }
}
