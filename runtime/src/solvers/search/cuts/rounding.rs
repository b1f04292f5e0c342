//! Mixed-integer rounding of a combination of rows (Nemhauser and Wolsey 1990).
//!
//! Each variable is first written as its distance from its nearest bound, so that all are
//! nonnegative. With `f` the fraction of `b`, the equation `a'z + c'y = b` in integers `z` and
//! reals `y` then implies
//!
//! `sum (floor(a) + max(frac(a) - f, 0) / (1 - f)) z + sum min(c, 0) / (1 - f) y <= floor(b)`.
//!
//! Variables past the columns are the activities of the rows.

use super::pool::{CANCELLED, RawCut};
use super::view::{VariableBound, View};
use crate::linalg::{CompensatedSum, Estimate, merged};

/// A right-hand side with a larger error than this is not rounded.
const MOST_ERROR: f64 = 1e-6;

/// A right-hand side nearer than this to a whole number gives an unstable cut.
const LEAST_FRACTION: f64 = 0.01;

/// A rounding that cuts off less than this is not written out.
const LEAST_EFFICACY: f64 = 1e-5;

/// How many integers of an equation are tried from their other bound.
const MOST_FLIPS: usize = 8;

/// Keeps the efficacy of a rounding without terms finite.
const LEAST_SQUARED_LENGTH: f64 = 1e-12;

/// Two bounds are as near if their distances differ by less than this.
const SAME_DISTANCE: f64 = 1e-9;

/// Combining rows costs as much as reading this many entries beside theirs.
const COMBINING_WORK: usize = 30;

/// A smaller float fits an `i64`, and a larger one has no fraction to speak of.
const CASTABLE: f64 = 1e15;

/// Which bounds a real variable may be measured from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origins {
    Constant,
    VariableToo,
}

/// A variable as its distance from a bound: `sign * (x - bound)`.
#[derive(Clone, Copy)]
pub(super) struct Shifted {
    pub variable: usize,
    pub coefficient: f64,
    pub distance: f64,
    pub sign: f64,
    bound: VariableBound,
    pub is_integer: bool,
}

/// A variable's shift for a positive and for a negative coefficient. `None` if it has no bound.
pub(super) struct Shifts {
    constant: [Option<Shifted>; 2],
    variable_too: [Option<Shifted>; 2],
}

impl Shifts {
    pub fn of(variable: usize, view: &View) -> Self {
        let shifts = |origins| {
            [1.0, -1.0].map(|coefficient| nearest_bound(view, variable, coefficient, origins))
        };
        let constant = shifts(Origins::Constant);
        let links = view.variable_bounds;
        let is_linked = variable < view.x.len()
            && !(links.lower[variable].is_empty() && links.upper[variable].is_empty());
        Self {
            constant,
            variable_too: if is_linked {
                shifts(Origins::VariableToo)
            } else {
                constant
            },
        }
    }

    fn for_term(&self, coefficient: f64, origins: Origins) -> Option<Shifted> {
        let by_sign = if origins == Origins::Constant {
            &self.constant
        } else {
            &self.variable_too
        };
        let unit = by_sign[usize::from(coefficient < 0.0)]?;
        Some(Shifted {
            coefficient: unit.sign * coefficient,
            ..unit
        })
    }
}

fn nearest_bound(
    view: &View,
    variable: usize,
    coefficient: f64,
    origins: Origins,
) -> Option<Shifted> {
    let (bounds, value) = match variable.checked_sub(view.x.len()) {
        Some(i) => (view.problem.rows[i], view.activities[i]),
        None => (view.problem.columns[variable], view.x[variable]),
    };
    let is_integer = view.is_integer(variable);
    let shifted = |sign: f64, bound: VariableBound| {
        let moving_part = if bound.slope == 0.0 {
            0.0
        } else {
            bound.slope * view.x[bound.binary]
        };
        let distance = sign * (value - bound.constant - moving_part);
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
    let [lower, upper] = [&view.variable_bounds.lower, &view.variable_bounds.upper].map(|links| {
        if origins == Origins::VariableToo {
            &links[variable][..]
        } else {
            &[]
        }
    });
    let from_below = lower.iter().map(|&bound| shifted(1.0, bound));
    let from_above = upper.iter().map(|&bound| shifted(-1.0, bound));
    let options = from_below
        .chain(from_above)
        .chain(constant)
        .filter(|option| option.distance.is_finite());
    // Of two bounds that are as near, one that leaves a real variable a positive coefficient drops
    // it from the cut.
    options.reduce(|best, next| {
        let drops_out = !is_integer && next.coefficient > 0.0 && best.coefficient < 0.0;
        let handicap = if drops_out {
            SAME_DISTANCE
        } else {
            -SAME_DISTANCE
        };
        if next.distance < best.distance + handicap {
            next
        } else {
            best
        }
    })
}

/// `terms = 0`, to within `error`. The terms are in the order of their variables.
pub(super) struct Equation {
    pub terms: Vec<(usize, f64)>,
    pub error: f64,
}

impl Equation {
    /// The sum of each multiplier times its row less that row's activity.
    pub fn combining(multipliers: &[(usize, f64)], view: &View) -> Self {
        let matrix = &view.problem.matrix;
        let mut terms = Vec::with_capacity(
            multipliers
                .iter()
                .map(|&(i, _)| 1 + matrix.row(i).len())
                .sum(),
        );
        for &(i, y) in multipliers {
            terms.extend(matrix.row(i).map(|(j, a)| (j, y * a)));
            terms.push((view.x.len() + i, -y));
        }
        view.count_work(COMBINING_WORK + terms.len());
        let error = multipliers
            .iter()
            .map(|&(i, y)| y.abs() * view.row_errors[i])
            .sum();
        Self {
            terms: merged(terms, CANCELLED),
            error,
        }
    }

    /// The equation with each row's activity at its limit.
    pub fn as_inequality(&self, view: &View) -> Option<RawCut> {
        let columns = view.x.len();
        let (terms, activities) = self
            .terms
            .split_at(self.terms.partition_point(|&(j, _)| j < columns));
        let limit = |&(variable, y): &(usize, f64)| {
            view.number(-y * view.problem.rows[variable - columns].cheapest(y))
        };
        let most = CompensatedSum::of(activities.iter().map(limit)).total()
            + Estimate::new(0.0, self.error);
        most.value.is_finite().then(|| RawCut {
            terms: terms.to_vec(),
            most,
        })
    }
}

/// What a variable with this coefficient adds to a right-hand side when it is shifted by its bound.
#[inline]
fn moved_term(view: &View, coefficient: f64, bound: VariableBound) -> Estimate {
    let size = coefficient.abs() * (bound.constant.abs() + bound.slope.abs());
    Estimate {
        value: coefficient * bound.constant,
        error: view.problem.relative_error() * size,
    }
}

/// An equation in shifted variables: its terms sum to `rhs`.
#[derive(Clone)]
pub(super) struct Base {
    pub terms: Vec<Shifted>,
    rhs: Estimate,
}

impl Base {
    /// `None` if some variable has no bound.
    pub fn of(equation: &Equation, origins: Origins, view: &View) -> Option<Self> {
        let mut terms = Vec::with_capacity(2 * equation.terms.len());
        let mut rhs = CompensatedSum::of([Estimate::new(0.0, equation.error)]);
        let mut shift = |variable: usize, coefficient: f64| {
            let term = view.shifts[variable].for_term(coefficient, origins)?;
            if term.bound.constant != 0.0 || term.bound.slope != 0.0 {
                rhs.add(moved_term(view, -coefficient, term.bound));
            }
            if !view.bounds(variable).is_fixed() || term.bound.slope != 0.0 {
                terms.push(term);
            }
            Some(term.bound)
        };
        // The reals go first, since a variable bound adds a term in its binary.
        let (mut integers, reals): (Vec<_>, Vec<_>) = equation
            .terms
            .iter()
            .partition(|(j, _)| view.is_integer(*j));
        for (variable, coefficient) in reals {
            let bound = shift(variable, coefficient)?;
            if coefficient * bound.slope != 0.0 {
                integers.push((bound.binary, coefficient * bound.slope));
            }
        }
        if origins == Origins::VariableToo {
            integers = merged(integers, CANCELLED);
        }
        for (variable, coefficient) in integers {
            shift(variable, coefficient)?;
        }
        Some(Self {
            terms,
            rhs: rhs.total(),
        })
    }

    /// The factor whose rounding cuts deepest, if any cuts at all.
    pub fn best_factor(&self, factors: impl IntoIterator<Item = f64>) -> Option<f64> {
        let rated = factors
            .into_iter()
            .map(|factor| (factor, self.efficacy(factor)));
        let cutting = rated.filter(|&(_, efficacy)| efficacy > LEAST_EFFICACY);
        cutting
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(factor, _)| factor)
    }

    /// The same equation, with some integers measured from their other bound where the rounding
    /// then cuts deeper (Marchand and Wolsey 2001).
    pub fn with_best_ends(&self, factor: f64, view: &View) -> Self {
        let mut base = self.clone();
        let mut best = base.efficacy(factor);
        let is_inside =
            |&k: &usize| self.terms[k].is_integer && self.terms[k].distance > SAME_DISTANCE;
        for k in (0..self.terms.len()).filter(is_inside).take(MOST_FLIPS) {
            let old = base.terms[k];
            let old_rhs = base.rhs;
            let bounds = view.bounds(old.variable);
            if bounds.width().is_infinite() {
                continue;
            }
            let bound = VariableBound {
                constant: bounds.cheapest(-old.sign),
                ..old.bound
            };
            let coefficient = old.sign * old.coefficient;
            base.terms[k] = Shifted {
                coefficient: -old.coefficient,
                distance: bounds.width() - old.distance,
                sign: -old.sign,
                bound,
                ..old
            };
            base.rhs = old_rhs + moved_term(view, coefficient, old.bound)
                - moved_term(view, coefficient, bound);
            let efficacy = base.efficacy(factor);
            if efficacy > best {
                best = efficacy;
            } else {
                (base.terms[k], base.rhs) = (old, old_rhs);
            }
        }
        base
    }

    /// The rounding of the equation times `factor`, in the problem's columns.
    pub fn cut(&self, factor: f64, view: &View) -> RawCut {
        let (floor, fraction) = self.split_rhs(factor);
        let mut terms = Vec::new();
        let mut most = CompensatedSum::of([Estimate::exact(floor)]);
        for term in &self.terms {
            let weight = term.sign * rounded(term, factor, fraction);
            if weight == 0.0 {
                continue;
            }
            most.add(moved_term(view, weight, term.bound));
            if term.bound.slope != 0.0 {
                terms.push((term.bound.binary, -weight * term.bound.slope));
            }
            match term.variable.checked_sub(view.x.len()) {
                Some(i) => {
                    terms.extend(view.problem.matrix.row(i).map(|(j, a)| (j, weight * a)));
                    most.add(Estimate::new(0.0, weight.abs() * view.row_errors[i]));
                }
                None => terms.push((term.variable, weight)),
            }
        }
        RawCut {
            terms,
            most: most.total(),
        }
    }

    /// The whole part and the fraction of the most that the right-hand side times `factor` can be.
    fn split_rhs(&self, factor: f64) -> (f64, f64) {
        let rhs = (self.rhs * Estimate::exact(factor)).most();
        (rhs.floor(), rhs - rhs.floor())
    }

    /// In the shifted variables, which is cheap and near enough to compare factors.
    fn efficacy(&self, factor: f64) -> f64 {
        let (floor, fraction) = self.split_rhs(factor);
        if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction)
            || self.rhs.error * factor.abs() > MOST_ERROR
        {
            return 0.0;
        }
        let mut excess = -floor;
        let mut squared_length = LEAST_SQUARED_LENGTH;
        for term in &self.terms {
            let a = rounded(term, factor, fraction);
            excess += a * term.distance;
            squared_length += a * a;
        }
        excess / squared_length.sqrt()
    }
}

#[inline]
fn rounded(term: &Shifted, factor: f64, fraction: f64) -> f64 {
    let a = term.coefficient * factor;
    if !term.is_integer {
        return a.min(0.0) / (1.0 - fraction);
    }
    // Without SSE 4.1, `floor` is a call.
    let whole = if a.abs() < CASTABLE {
        (a as i64 - i64::from(a < a as i64 as f64)) as f64
    } else {
        a
    };
    whole + (a - whole - fraction).max(0.0) / (1.0 - fraction)
}
