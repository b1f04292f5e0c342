//! A constant plus multiples of columns.

use std::hash::{Hash, Hasher};

use crate::linalg::merged;
use crate::problem::{Bounds, LinearProblem};

/// Numbers that agree to this share are taken to differ by rounding alone.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// In a row, a coefficient of this share of the largest is left out, if a bound can make up for it.
const NEGLIGIBLE: f64 = 1e-9;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Affine {
    /// After [`tidied`](Self::tidied), they are in order, and none is zero or repeated.
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self {
            terms: Vec::new(),
            constant,
        }
    }

    pub fn column(column: usize) -> Self {
        Self {
            terms: vec![(column, 1.0)],
            constant: 0.0,
        }
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The column and its coefficient, if there is nothing else.
    pub fn as_multiple(&self) -> Option<(usize, f64)> {
        match *self.terms {
            [term] if self.constant == 0.0 => Some(term),
            _ => None,
        }
    }

    pub fn times(mut self, factor: f64) -> Self {
        if factor == 0.0 {
            return Self::default();
        }
        for term in &mut self.terms {
            term.1 *= factor;
        }
        self.constant *= factor;
        self
    }

    pub fn negated(self) -> Self {
        self.times(-1.0)
    }

    pub fn shifted(mut self, by: f64) -> Self {
        self.constant += by;
        self
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        self.terms
            .extend(other.terms.iter().map(|&(j, a)| (j, factor * a)));
        self.constant += factor * other.constant;
    }

    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.add(factor, other);
        self.tidied()
    }

    pub fn tidied(self) -> Self {
        let is_tidy = self.terms.is_sorted_by(|a, b| a.0 < b.0)
            && self.terms.iter().all(|term| term.1 != 0.0);
        if is_tidy {
            return self;
        }
        Self {
            terms: merged(self.terms, ROUNDING),
            ..self
        }
    }

    pub fn is_finite(&self) -> bool {
        self.constant.is_finite() && self.terms.iter().all(|term| term.1.is_finite())
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(self.constant, |sum, &(j, a)| sum + a * x[j])
    }

    /// The sum of the sizes of its terms.
    pub fn size(&self, x: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(self.constant.abs(), |sum, &(j, a)| sum + (a * x[j]).abs())
    }

    /// The inequality `self >= 0` as the simplex method likes it: with a largest coefficient of one,
    /// and without tiny ones. Within these bounds, it holds wherever this one does.
    pub fn as_cut(&self, bounds: &[Bounds]) -> Option<Self> {
        if !self.is_finite() {
            return None;
        }
        let Self {
            mut terms,
            mut constant,
        } = self.clone().tidied();
        let largest = terms
            .iter()
            .fold(0.0, |most: f64, term| most.max(term.1.abs()));
        terms.retain(|&(j, coefficient)| {
            let most = coefficient * bounds[j].cheapest(-coefficient);
            let is_dropped = coefficient.abs() < NEGLIGIBLE * largest && most.is_finite();
            if is_dropped {
                constant += most + ROUNDING * (most.abs() + constant.abs());
            }
            !is_dropped
        });
        let cut = Self { terms, constant }.times(if largest > 0.0 { largest.recip() } else { 1.0 });
        cut.is_finite().then_some(cut)
    }

    /// Adds the row that keeps it within these limits.
    pub fn add_as_row(&self, limits: Bounds, problem: &mut LinearProblem) -> usize {
        problem.add_row(self.terms.iter().copied(), limits.plus(-self.constant))
    }

    /// The factor by which its terms are those of another. Both must be tidy.
    pub fn slope_over(&self, other: &Self) -> Option<f64> {
        let factor = self.terms.first()?.1 / other.terms.first()?.1;
        let mut pairs = self.terms.iter().zip(&other.terms);
        let is_multiple = self.terms.len() == other.terms.len()
            && pairs.all(|(own, theirs)| own.0 == theirs.0 && agree(own.1, factor * theirs.1));
        is_multiple.then_some(factor)
    }

    /// As `slope_over`, for the constant too.
    pub fn ratio_to(&self, other: &Self) -> Option<f64> {
        self.slope_over(other)
            .filter(|factor| agree(self.constant, factor * other.constant))
    }
}

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.abs()
}

/// A sum that is a key has no NaN.
impl Eq for Affine {}

impl Hash for Affine {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for &(column, coefficient) in &self.terms {
            (column, coefficient.to_bits()).hash(state);
        }
        (self.constant + 0.0).to_bits().hash(state);
    }
}
