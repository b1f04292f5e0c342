//! Mixed-integer rounding of a combination of rows: a tableau row gives Gomory's mixed-integer
//! cut, and a path of rows the cut of Marchand and Wolsey (2001).

use super::{Cut, VariableBound, View};
use crate::linalg::{SparseMatrix, merged};
use crate::problem::Bounds;

const MOST_AGGREGATED: usize = 6;

/// A sum this small, beside its terms, is rounding.
const CANCELLED: f64 = 1e-12;

/// A right-hand side nearer than this to a whole number gives an unstable cut.
const LEAST_FRACTION: f64 = 0.01;

/// A variable as its distance from a bound: `sign * (x - bound)`. Variables past the columns are rows' activities.
#[derive(Clone, Copy)]
struct Shifted {
    variable: usize,
    coefficient: f64,
    distance: f64,
    sign: f64,
    bound: VariableBound,
    is_integer: bool,
}

/// The terms sum to `rhs`.
struct Base {
    terms: Vec<Shifted>,
    rhs: f64,
}

impl View<'_> {
    /// The equation `sum of y * (row - its activity) = 0`.
    fn combine(&self, multipliers: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let terms = |&(i, y): &(usize, f64)| {
            self.problem.matrix.row(i).map(move |(j, a)| (j, y * a)).chain([(self.x.len() + i, -y)])
        };
        merged(multipliers.iter().flat_map(terms).collect(), CANCELLED)
    }

    fn nearest_bound(&self, variable: usize, coefficient: f64, with_variable_bounds: bool) -> Option<Shifted> {
        let (bounds, value): (Bounds, f64) = match variable.checked_sub(self.x.len()) {
            Some(i) => (self.problem.rows[i], self.activities[i]),
            None => (self.problem.columns[variable], self.x[variable]),
        };
        let is_integer = self.integer.get(variable) == Some(&true);
        let shifted = |sign: f64, bound: VariableBound| {
            let distance = sign
                * (value - bound.constant - if bound.slope == 0.0 { 0.0 } else { bound.slope * self.x[bound.binary] });
            Shifted { variable, coefficient: sign * coefficient, distance, sign, bound, is_integer }
        };
        let constant = [(1.0, bounds.lower), (-1.0, bounds.upper)]
            .map(|(sign, constant)| shifted(sign, VariableBound { binary: 0, slope: 0.0, constant }));
        let sides = self
            .variable_bounds
            .get(variable)
            .filter(|_| with_variable_bounds)
            .into_iter()
            .flat_map(|sides| [1.0, -1.0].into_iter().zip(sides));
        let linked = sides.flat_map(|(sign, list)| list.iter().map(move |&bound| shifted(sign, bound)));
        linked
            .chain(constant)
            .filter(|option| option.distance.is_finite())
            .reduce(|best, next| if next.distance < best.distance - 1e-9 { next } else { best })
    }

    fn base(&self, equation: &[(usize, f64)], with_variable_bounds: bool) -> Option<Base> {
        let (mut integers, reals): (Vec<_>, Vec<_>) =
            equation.iter().partition(|term| self.integer.get(term.0) == Some(&true));
        let mut base = Base { terms: Vec::new(), rhs: 0.0 };
        let mut shift = |(variable, a): (usize, f64)| {
            let term = self.nearest_bound(variable, a, with_variable_bounds)?;
            base.rhs -= a * term.bound.constant;
            let bounds =
                self.problem.columns.get(variable).unwrap_or_else(|| &self.problem.rows[variable - self.x.len()]);
            base.terms.extend((!bounds.is_fixed() || term.bound.slope != 0.0).then_some(term));
            Some((term.bound.binary, a * term.bound.slope))
        };
        for term in reals {
            integers.extend(Some(shift(term)?).filter(|link| link.1 != 0.0));
        }
        merged(integers, CANCELLED).into_iter().try_for_each(|term| shift(term).map(drop))?;
        Some(base)
    }

    /// The rounding of the base times `factor`, in the problem's columns.
    fn cut(&self, base: &Base, factor: f64) -> Cut {
        let mut cut = Cut { terms: Vec::new(), most: (base.rhs * factor).floor() };
        for term in &base.terms {
            let weight = term.sign * base.rounded(term, factor);
            cut.most += weight * term.bound.constant;
            cut.terms.extend((term.bound.slope != 0.0).then_some((term.bound.binary, -weight * term.bound.slope)));
            match term.variable.checked_sub(self.x.len()) {
                _ if weight == 0.0 => {}
                Some(i) => cut.terms.extend(self.problem.matrix.row(i).map(|(j, a)| (j, weight * a))),
                None => cut.terms.push((term.variable, weight)),
            }
        }
        cut
    }
}

impl Base {
    fn fraction(&self, factor: f64) -> f64 {
        self.rhs * factor - (self.rhs * factor).floor()
    }

    #[inline]
    fn rounded(&self, term: &Shifted, factor: f64) -> f64 {
        let (a, fraction) = (term.coefficient * factor, self.fraction(factor));
        if term.is_integer {
            a.floor() + (a - a.floor() - fraction).max(0.0) / (1.0 - fraction)
        } else {
            a.min(0.0) / (1.0 - fraction)
        }
    }

    fn efficacy(&self, factor: f64) -> f64 {
        if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&self.fraction(factor)) || (self.rhs * factor).abs() > 1e7 {
            return 0.0;
        }
        let add = |(value, squares): (f64, f64), term: &Shifted| {
            let a = self.rounded(term, factor);
            (value + a * term.distance, squares + a * a)
        };
        let (excess, squares) = self.terms.iter().fold((-(self.rhs * factor).floor(), 1e-12), add);
        excess / squares.sqrt()
    }

    fn best_factor(&self, factors: impl Iterator<Item = f64>) -> Option<f64> {
        factors
            .map(|factor| (factor, self.efficacy(factor)))
            .filter(|option| option.1 > 1e-5)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|best| best.0)
    }
}

pub(super) fn gomory(view: &View, multipliers: &[(usize, f64)]) -> Option<Cut> {
    let base = view.base(&view.combine(multipliers), false)?;
    base.best_factor([1.0, -1.0, 2.0, 3.0].into_iter()).map(|factor| view.cut(&base, factor))
}

/// Starts from one row, and adds others that remove the real variable furthest from its bounds.
pub(super) fn aggregated(view: &View, columns: &SparseMatrix, row: usize) -> Option<Cut> {
    let slack = |i: usize| {
        (view.activities[i] - view.problem.rows[i].lower).min(view.problem.rows[i].upper - view.activities[i])
    };
    let mut multipliers = vec![(row, 1.0)];
    while multipliers.len() <= MOST_AGGREGATED && slack(row) < 0.1 {
        let base = view.base(&view.combine(&multipliers), true)?;
        let inner = base.terms.iter().filter(|term| term.is_integer && term.distance > 1e-6).take(8);
        if let Some(factor) = base.best_factor(inner.flat_map(|term| [1.0, -1.0].map(|sign| sign / term.coefficient))) {
            return base
                .best_factor([8.0, 4.0, 2.0, 1.0].into_iter().map(|k| k * factor))
                .map(|factor| view.cut(&base, factor));
        }
        let partner = |term: &Shifted| {
            let unused = columns
                .row(term.variable)
                .filter(|(i, _)| multipliers.iter().all(|used| used.0 != *i) && slack(*i) < 1e-6);
            unused
                .min_by_key(|&(i, _)| view.problem.matrix.row(i).len())
                .map(|(i, a)| (term.distance, i, -term.sign * term.coefficient / a))
        };
        let loose =
            base.terms.iter().filter(|term| !term.is_integer && term.variable < view.x.len() && term.distance > 1e-6);
        let (_, i, multiplier) = loose.filter_map(partner).max_by(|a, b| a.0.total_cmp(&b.0))?;
        multipliers.push((i, Some(multiplier).filter(|y| (1e-5..1e5).contains(&y.abs()))?));
    }
    None
}
