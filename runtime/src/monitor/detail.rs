//! What a method shows of an iterate in a printed trace, beside its point and its objective.

use std::sync::Arc;

use nalgebra::DMatrix;

/// A longer vector is not copied into a trace, unless it is the point.
pub(crate) const MOST_ENTRIES: usize = 1000;

/// A matrix with more rows is not worked out for a trace.
pub(crate) const MOST_MATRIX_ROWS: usize = 10;

/// What a detail is about, which gives it its place in the line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    /// How the step to this iterate was chosen.
    Step,
    /// How good the iterate is. It takes the place of the objective.
    Value,
    /// Anything else that is known at the iterate.
    Point,
}

#[derive(Clone, Debug)]
pub(crate) struct Detail {
    pub subject: Subject,
    pub heading: &'static str,
    pub quantity: Quantity,
}

impl Detail {
    /// The memory that it takes, in numbers of eight bytes.
    pub(super) fn size(&self) -> usize {
        let own = size_of::<Self>() / size_of::<f64>();
        own + match &self.quantity {
            Quantity::Absent | Quantity::Number(_) => 0,
            Quantity::Vector(entries) | Quantity::Slopes(entries) => entries.len(),
            Quantity::Matrix(matrix) => matrix.len(),
            Quantity::Text(text) => text.len() / size_of::<f64>(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Quantity {
    /// There is none, or it is too large to show.
    Absent,
    Number(f64),
    Vector(Vec<f64>),
    /// A vector that changes its sign with the objective.
    Slopes(Vec<f64>),
    Matrix(DMatrix<f64>),
    Text(String),
}

impl Quantity {
    /// Derivatives of the objective that the solver minimizes.
    pub fn slopes(entries: &[f64]) -> Self {
        match entries.into() {
            Self::Vector(entries) => Self::Slopes(entries),
            absent => absent,
        }
    }

    /// `matrix` is called only if this many rows can be shown.
    pub fn small_matrix(rows: usize, matrix: impl FnOnce() -> Option<DMatrix<f64>>) -> Self {
        if rows > MOST_MATRIX_ROWS {
            return Self::Absent;
        }
        matrix().map_or(Self::Absent, Self::Matrix)
    }

    pub(super) fn apply_objective_sign(&mut self, sign: f64) {
        if let Self::Slopes(entries) = self {
            for entry in entries {
                *entry *= sign;
            }
        }
    }
}

impl From<f64> for Quantity {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&[f64]> for Quantity {
    fn from(entries: &[f64]) -> Self {
        if entries.is_empty() || entries.len() > MOST_ENTRIES {
            Self::Absent
        } else {
            Self::Vector(entries.to_vec())
        }
    }
}

impl From<String> for Quantity {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Self>> From<Option<T>> for Quantity {
    fn from(quantity: Option<T>) -> Self {
        quantity.map_or(Self::Absent, Into::into)
    }
}

/// An iterate in the columns of a form, which a printed trace shows in place of the variables.
#[derive(Clone, Debug)]
pub(crate) struct InForm {
    pub columns: Arc<[String]>,
    pub point: Vec<f64>,
    pub direction: Vec<f64>,
}
