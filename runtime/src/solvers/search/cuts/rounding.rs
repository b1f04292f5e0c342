//! Mixed-integer rounding of a combination of rows: a tableau row gives Gomory's mixed-integer
//! cut, and a path of rows the cut of Marchand and Wolsey (2001).

use super::covers::flow_cover;
use super::{CANCELLED, RawCut, VariableBound, View};
use crate::linalg::{CompensatedSum, Estimate, SparseMatrix, merged};
use crate::problem::Bounds;

const MOST_AGGREGATED: usize = 6;

/// A right-hand side with a larger error than this is not rounded.
const MOST_ERROR: f64 = 1e-6;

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
    rhs: Estimate,
}

/// `terms = 0`, to within `error`. Variables past the columns are rows' activities.
struct Equation {
    terms: Vec<(usize, f64)>,
    error: f64,
}

impl View<'_> {
    /// The equation `sum of y * (row - its activity) = 0`.
    fn combine(&self, multipliers: &[(usize, f64)]) -> Equation {
        let terms = |&(i, y): &(usize, f64)| {
            self.problem
                .matrix
                .row(i)
                .map(move |(j, a)| (j, y * a))
                .chain([(self.x.len() + i, -y)])
        };
        let mut all = Vec::with_capacity(
            multipliers
                .iter()
                .map(|&(i, _)| 1 + self.problem.matrix.row(i).len())
                .sum(),
        );
        for multiplier in multipliers.iter() {
            all.extend(terms(multiplier));
        }
        self.work.set(self.work.get() + 30 + all.len());
        let error = multipliers
            .iter()
            .map(|&(i, y)| y.abs() * self.row_errors[i])
            .sum();
        Equation {
            terms: merged(all, CANCELLED),
            error,
        }
    }

    /// For each variable: its shift for a positive and for a negative coefficient, without and with variable bounds.
    pub(super) fn all_shifts(&self) -> Vec<[Option<Shifted>; 4]> {
        let shifts = |variable: usize| {
            let plain = [1.0, -1.0].map(|sign| self.nearest_bound(variable, sign, false));
            let is_linked = self
                .variable_bounds
                .get(variable)
                .is_some_and(|sides| sides.iter().any(|list| !list.is_empty()));
            let linked = if is_linked {
                [1.0, -1.0].map(|sign| self.nearest_bound(variable, sign, true))
            } else {
                plain
            };
            [plain[0], plain[1], linked[0], linked[1]]
        };
        (0..self.x.len() + self.activities.len())
            .map(shifts)
            .collect()
    }

    fn nearest_bound(
        &self,
        variable: usize,
        coefficient: f64,
        with_variable_bounds: bool,
    ) -> Option<Shifted> {
        let (bounds, value): (Bounds, f64) = match variable.checked_sub(self.x.len()) {
            Some(i) => (self.problem.rows[i], self.activities[i]),
            None => (self.problem.columns[variable], self.x[variable]),
        };
        let is_integer = self.integer.get(variable) == Some(&true);
        let shifted = |sign: f64, bound: VariableBound| {
            let distance = sign
                * (value
                    - bound.constant
                    - if bound.slope == 0.0 {
                        0.0
                    } else {
                        bound.slope * self.x[bound.binary]
                    });
            Shifted {
                variable,
                coefficient: sign * coefficient,
                distance,
                sign,
                bound,
                is_integer,
            }
        };
        let constant = [(1.0, bounds.lower), (-1.0, bounds.upper)].map(|(sign, constant)| {
            shifted(
                sign,
                VariableBound {
                    binary: 0,
                    slope: 0.0,
                    constant,
                },
            )
        });
        let sides = self
            .variable_bounds
            .get(variable)
            .filter(|_| with_variable_bounds)
            .into_iter()
            .flat_map(|sides| [1.0, -1.0].into_iter().zip(sides));
        let linked =
            sides.flat_map(|(sign, list)| list.iter().map(move |&bound| shifted(sign, bound)));
        linked
            .chain(constant)
            .filter(|option| option.distance.is_finite())
            // Of two bounds that are as near, one that leaves a real variable a positive coefficient drops it from the cut.
            .reduce(|best, next| {
                let is_better = !is_integer && next.coefficient > 0.0 && best.coefficient < 0.0;
                if next.distance < best.distance + if is_better { 1e-9 } else { -1e-9 } {
                    next
                } else {
                    best
                }
            })
    }

    /// What a variable with this coefficient adds to a right-hand side when it is shifted by its bound.
    #[inline]
    fn moved_term(&self, coefficient: f64, bound: VariableBound) -> Estimate {
        let size = coefficient.abs() * (bound.constant.abs() + bound.slope.abs());
        Estimate {
            value: coefficient * bound.constant,
            error: self.problem.relative_error() * size,
        }
    }

    fn base(&self, equation: &Equation, with_variable_bounds: bool) -> Option<Base> {
        let (mut integers, reals): (Vec<_>, Vec<_>) = equation
            .terms
            .iter()
            .partition(|term| self.integer.get(term.0) == Some(&true));
        let mut terms = Vec::with_capacity(2 * equation.terms.len());
        let mut rhs = CompensatedSum::of([Estimate::new(0.0, equation.error)]);
        let mut shift = |(variable, a): (usize, f64)| {
            let unit = self.shifts[variable]
                [2 * usize::from(with_variable_bounds) + usize::from(a < 0.0)]?;
            let term = Shifted {
                coefficient: unit.sign * a,
                ..unit
            };
            if term.bound.constant != 0.0 || term.bound.slope != 0.0 {
                rhs.add(self.moved_term(-a, term.bound));
            }
            let bounds = self
                .problem
                .columns
                .get(variable)
                .unwrap_or_else(|| &self.problem.rows[variable - self.x.len()]);
            if !bounds.is_fixed() || term.bound.slope != 0.0 {
                terms.push(term);
            }
            Some((term.bound.binary, a * term.bound.slope))
        };
        for term in reals {
            integers.extend(Some(shift(term)?).filter(|link| link.1 != 0.0));
        }
        if with_variable_bounds {
            merged(integers, CANCELLED)
        } else {
            integers
        }
        .into_iter()
        .try_for_each(|term| shift(term).map(drop))?;
        Some(Base {
            terms,
            rhs: rhs.total(),
        })
    }

    /// The rounding of the base times `factor`, in the problem's columns.
    fn cut(&self, base: &Base, factor: f64) -> RawCut {
        let (floor, fraction) = base.split_rhs(factor);
        let mut terms = Vec::new();
        let mut most = CompensatedSum::of([Estimate::exact(floor)]);
        for term in &base.terms {
            let weight = term.sign * Base::rounded(term, factor, fraction);
            if weight == 0.0 {
                continue;
            }
            most.add(self.moved_term(weight, term.bound));
            if term.bound.slope != 0.0 {
                terms.push((term.bound.binary, -weight * term.bound.slope));
            }
            match term.variable.checked_sub(self.x.len()) {
                Some(i) => {
                    terms.extend(self.problem.matrix.row(i).map(|(j, a)| (j, weight * a)));
                    most.add(Estimate::new(0.0, weight.abs() * self.row_errors[i]));
                }
                None => terms.push((term.variable, weight)),
            }
        }
        RawCut {
            terms,
            most: most.total(),
        }
    }
}

impl Base {
    /// The whole part and the fraction of the most that the right-hand side times `factor` can be.
    fn split_rhs(&self, factor: f64) -> (f64, f64) {
        let rhs = (self.rhs * Estimate::exact(factor)).most();
        (rhs.floor(), rhs - rhs.floor())
    }

    #[inline]
    fn rounded(term: &Shifted, factor: f64, fraction: f64) -> f64 {
        let a = term.coefficient * factor;
        if term.is_integer {
            // Without SSE 4.1, `floor` is a call.
            let whole = if a.abs() < 1e15 {
                (a as i64 - i64::from(a < a as i64 as f64)) as f64
            } else {
                a
            };
            whole + (a - whole - fraction).max(0.0) / (1.0 - fraction)
        } else {
            a.min(0.0) / (1.0 - fraction)
        }
    }

    fn efficacy(&self, factor: f64) -> f64 {
        let (floor, fraction) = self.split_rhs(factor);
        if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction)
            || self.rhs.error * factor.abs() > MOST_ERROR
        {
            return 0.0;
        }
        let add = |(value, squares): (f64, f64), term: &Shifted| {
            let a = Self::rounded(term, factor, fraction);
            (value + a * term.distance, squares + a * a)
        };
        let (excess, squares) = self.terms.iter().fold((-floor, 1e-12), add);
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

pub(super) fn gomory(view: &View, multipliers: &[(usize, f64)]) -> Option<RawCut> {
    let base = view.base(&view.combine(multipliers), false)?;
    base.best_factor([1.0, -1.0, 2.0, 3.0].into_iter())
        .map(|factor| view.cut(&base, factor))
}

/// Starts from one row, and adds others that remove the real variable furthest from its bounds.
pub(super) fn aggregated(
    view: &View,
    columns: &SparseMatrix,
    row: usize,
    sign: f64,
    cuts: &mut Vec<RawCut>,
) -> Option<()> {
    let slack = |i: usize| {
        (view.activities[i] - view.problem.rows[i].lower)
            .min(view.problem.rows[i].upper - view.activities[i])
    };
    let mut multipliers = vec![(row, sign)];
    while multipliers.len() <= MOST_AGGREGATED && slack(row) < 0.1 {
        let equation = view.combine(&multipliers);
        let base = view.base(&equation, true)?;
        if multipliers.len() > 1 {
            let (terms, activities) = equation
                .terms
                .split_at(equation.terms.partition_point(|term| term.0 < view.x.len()));
            let limit = |&(k, y): &(usize, f64)| {
                view.number(-y * view.problem.rows[k - view.x.len()].cheapest(y))
            };
            let most = CompensatedSum::of(activities.iter().map(limit)).total()
                + Estimate::new(0.0, equation.error);
            if most.value.is_finite() {
                cuts.extend(flow_cover(
                    view,
                    &RawCut {
                        terms: terms.to_vec(),
                        most,
                    },
                ));
            }
        }
        let inner = base
            .terms
            .iter()
            .filter(|term| term.is_integer && term.distance > 1e-6)
            .take(8);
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
        let loose = base.terms.iter().filter(|term| {
            !term.is_integer && term.variable < view.x.len() && term.distance > 1e-6
        });
        let (_, i, multiplier) = loose
            .filter_map(partner)
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        multipliers.push((
            i,
            Some(multiplier).filter(|y| (1e-5..1e5).contains(&y.abs()))?,
        ));
    }
    None
}
