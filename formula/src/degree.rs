//! The degree of a formula in the variables, as far as it decides the solver.

/// The degree of a sum is the greatest of those of its terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Degree {
    /// It has no variable.
    #[default]
    Constant,
    /// It is affine.
    Linear,
    /// It is a polynomial of the second degree.
    Quadratic,
    /// It is anything else.
    General,
}

impl Degree {
    /// The degree of a product.
    #[must_use]
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant, any) | (any, Self::Constant) => any,
            (Self::Linear, Self::Linear) => Self::Quadratic,
            _ => Self::General,
        }
    }

    /// The degree of a function that keeps degrees up to `kept`, and no others.
    #[must_use]
    pub fn through(self, kept: Self) -> Self {
        if self <= kept { self } else { Self::General }
    }
}
