//! The matrix that a quasi-Newton method starts from.

use nalgebra::DMatrix;

use crate::linalg::{all_finite, dense};

/// What a quasi-Newton method takes for the Hessian, or for the Jacobian of equations, at its
/// start. For a maximization, the Hessian is that of the negated objective.
///
/// ```
/// use optiform::nalgebra::DMatrix;
/// use optiform::solvers::{Bfgs, FirstMatrix};
///
/// let model = optiform::model! { var x, y, start = 1; minimize x^2 + 5 * y^2; };
/// let hessian = DMatrix::from_row_slice(2, 2, &[2.0, 0.0, 0.0, 10.0]);
/// let best = model.solve_with(Bfgs::default().first_matrix(FirstMatrix::Direct(hessian)))?;
/// assert_eq!(best.iterations(), 1);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum FirstMatrix {
    /// The identity.
    Identity,
    /// This matrix, which books call `B`.
    Direct(DMatrix<f64>),
    /// The inverse of this matrix, which books call `H`.
    Inverse(DMatrix<f64>),
}

impl FirstMatrix {
    /// `H`, or `None` for the identity.
    pub(crate) fn inverse(&self, size: usize) -> Result<Option<DMatrix<f64>>, &'static str> {
        let (Self::Direct(given) | Self::Inverse(given)) = self else {
            return Ok(None);
        };
        if given.shape() != (size, size) || !all_finite(given.as_slice()) {
            return Err(
                "the first matrix needs one row and column per variable, of finite numbers",
            );
        }
        let inverse = dense::inverse(given).ok_or("the first matrix must have an inverse")?;
        Ok(Some(match self {
            Self::Direct(_) => inverse,
            _ => given.clone(),
        }))
    }
}
