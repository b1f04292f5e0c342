//! Mixed-integer rounding of a combination of rows: a tableau row gives Gomory's mixed-integer
//! cut, and a path of rows the cut of Marchand and Wolsey (2001).

use super::covers::flow_cover;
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
pub(super) struct Shifted {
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
        let mut all = Vec::with_capacity(multipliers.iter().map(|&(i, _)| 1 + self.problem.matrix.row(i).len()).sum());
        multipliers.iter().for_each(|multiplier| all.extend(terms(multiplier)));
        self.work.set(self.work.get() + 30 + all.len());
        merged(all, CANCELLED)
    }

    /// For each variable: its shift for a positive and for a negative coefficient, without and with variable bounds.
    pub(super) fn all_shifts(&self) -> Vec<[Option<Shifted>; 4]> {
        let shifts = |variable: usize| {
            let plain = [1.0, -1.0].map(|sign| self.nearest_bound(variable, sign, false));
            let is_linked =
                self.variable_bounds.get(variable).is_some_and(|sides| sides.iter().any(|list| !list.is_empty()));
            let linked =
                if is_linked { [1.0, -1.0].map(|sign| self.nearest_bound(variable, sign, true)) } else { plain };
            [plain[0], plain[1], linked[0], linked[1]]
        };
        (0..self.x.len() + self.activities.len()).map(shifts).collect()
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
            // Of two bounds that are as near, one that leaves a real variable a positive coefficient drops it from the cut.
            .reduce(|best, next| {
                let is_better = !is_integer && next.coefficient > 0.0 && best.coefficient < 0.0;
                if next.distance < best.distance + if is_better { 1e-9 } else { -1e-9 } { next } else { best }
            })
    }

    fn base(&self, equation: &[(usize, f64)], with_variable_bounds: bool) -> Option<Base> {
        let (mut integers, reals): (Vec<_>, Vec<_>) =
            equation.iter().partition(|term| self.integer.get(term.0) == Some(&true));
        let mut base = Base { terms: Vec::with_capacity(2 * equation.len()), rhs: 0.0 };
        let mut shift = |(variable, a): (usize, f64)| {
            let unit = self.shifts[variable][2 * usize::from(with_variable_bounds) + usize::from(a < 0.0)]?;
            let term = Shifted { coefficient: unit.sign * a, ..unit };
            base.rhs -= a * term.bound.constant;
            let bounds =
                self.problem.columns.get(variable).unwrap_or_else(|| &self.problem.rows[variable - self.x.len()]);
            base.terms.extend((!bounds.is_fixed() || term.bound.slope != 0.0).then_some(term));
            Some((term.bound.binary, a * term.bound.slope))
        };
        for term in reals {
            integers.extend(Some(shift(term)?).filter(|link| link.1 != 0.0));
        }
        if with_variable_bounds { merged(integers, CANCELLED) } else { integers }
            .into_iter()
            .try_for_each(|term| shift(term).map(drop))?;
        Some(base)
    }

    /// The rounding of the base times `factor`, in the problem's columns.
    fn cut(&self, base: &Base, factor: f64) -> Cut {
        let (mut cut, fraction) = (Cut { terms: Vec::new(), most: (base.rhs * factor).floor() }, base.fraction(factor));
        for term in &base.terms {
            let weight = term.sign * Base::rounded(term, factor, fraction);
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
    fn rounded(term: &Shifted, factor: f64, fraction: f64) -> f64 {
        let a = term.coefficient * factor;
        if term.is_integer {
            // Without SSE 4.1, `floor` is a call.
            let whole = if a.abs() < 1e15 { (a as i64 - i64::from(a < a as i64 as f64)) as f64 } else { a };
            whole + (a - whole - fraction).max(0.0) / (1.0 - fraction)
        } else {
            a.min(0.0) / (1.0 - fraction)
        }
    }

    fn efficacy(&self, factor: f64) -> f64 {
        let fraction = self.fraction(factor);
        if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) || (self.rhs * factor).abs() > 1e7 {
            return 0.0;
        }
        let add = |(value, squares): (f64, f64), term: &Shifted| {
            let a = Self::rounded(term, factor, fraction);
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
pub(super) fn aggregated(
    view: &View,
    columns: &SparseMatrix,
    row: usize,
    sign: f64,
    cuts: &mut Vec<Cut>,
) -> Option<()> {
    let slack = |i: usize| {
        (view.activities[i] - view.problem.rows[i].lower).min(view.problem.rows[i].upper - view.activities[i])
    };
    let mut multipliers = vec![(row, sign)];
    while multipliers.len() <= MOST_AGGREGATED && slack(row) < 0.1 {
        let equation = view.combine(&multipliers);
        let base = view.base(&equation, true)?;
        if multipliers.len() > 1 {
            let (terms, activities) = equation.split_at(equation.partition_point(|term| term.0 < view.x.len()));
            let most: f64 = activities.iter().map(|&(k, y)| -y * view.problem.rows[k - view.x.len()].cheapest(y)).sum();
            cuts.extend(most.is_finite().then(|| flow_cover(view, &Cut { terms: terms.to_vec(), most })).flatten());
        }
        let inner = base.terms.iter().filter(|term| term.is_integer && term.distance > 1e-6).take(8);
        let mut factors: Vec<f64> = inner.map(|term| term.coefficient.abs().recip()).collect();
        factors.sort_unstable_by(f64::total_cmp);
        factors.dedup();
        if let Some(factor) = base.best_factor(factors.into_iter()) {
            let factor = base.best_factor([8.0, 4.0, 2.0, 1.0].into_iter().map(|k| k * factor))?;
            cuts.push(view.cut(&base, factor));
        }
        let partner = |term: &Shifted| {
            let unused = columns
                .row(term.variable)
                .filter(|(i, _)| multipliers.iter().all(|used| used.0 != *i) && slack(*i) < 1e-6);
            unused
                .filter(|&(i, _)| i < view.own_rows)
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
