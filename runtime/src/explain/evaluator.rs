//! A model's functions and their derivatives, at any point.

use nalgebra::DMatrix;

use super::point::PointAnalysis;
use crate::eval::{Evaluation, Weights};
use crate::linalg::{SparseMatrix, all_finite, dot, max_abs};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::reformulate::lowering::{Formulation, Lowered};

/// The dense eigenvalue problem beyond this takes minutes.
const MOST_ANALYZED: usize = 3000;

/// Exact derivatives of a model. Points list the variables in declaration order.
///
/// Values and derivatives allocate only on the first call for a Jacobian or a Hessian. Each call
/// fails with [`Error::InvalidModel`] if a slice has the wrong length.
///
/// ```
/// let model = optiform::model! { var x, y; minimize x^2 * y; };
/// let mut f = model.evaluator()?;
/// assert_eq!(f.gradient(&[3.0, 2.0])?, [12.0, 9.0]);
/// assert_eq!(f.hessian(&[3.0, 2.0])?.to_dense().as_slice(), [4.0, 6.0, 6.0, 0.0]);
/// # Ok::<(), optiform::Error>(())
/// ```
pub struct Evaluator<'a> {
    evaluation: Evaluation<'a>,
    tolerance: f64,
    per_variable: Vec<f64>,
    per_row: Vec<f64>,
}

/// A sparse symmetric matrix of second derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Hessian<'a>(&'a SparseMatrix);

impl<'a> Hessian<'a> {
    /// The lower triangle, whose pattern is the same at every point.
    pub fn lower(self) -> &'a SparseMatrix {
        self.0
    }

    /// The whole matrix.
    pub fn to_dense(self) -> DMatrix<f64> {
        let mut dense = self.0.to_dense();
        dense.fill_upper_triangle_with_lower_triangle();
        dense
    }
}

impl<S: Solved> Model<S> {
    /// The objective and the constraints as functions. In a linear model, the extra columns
    /// for `abs`, `min` and `max` count as variables.
    ///
    /// # Errors
    /// If the model is invalid.
    pub fn evaluator(&self) -> Result<Evaluator<'_>, Error> {
        let model = self.valid()?;

        let needs_lowering =
            !(model.kinks.is_empty() && model.logic.further_alternatives().is_empty());
        let problem = if needs_lowering {
            self.evaluated
                .get_or_init(|| Lowered::new(model, self.names(), Formulation::BigM).into_problem())
        } else if model.late_entries.is_empty() {
            &model.linear
        } else {
            self.evaluated
                .get_or_init(|| model.relations().into_owned())
        };
        let per_variable = vec![0.0; problem.columns.len()];
        let per_row = vec![0.0; problem.rows.len()];
        let mut evaluation = Evaluation::new(problem, &self.stated.graph);
        evaluation.gradient_with_value = false;
        Ok(Evaluator {
            evaluation,
            tolerance: self.options.tolerance()?,
            per_variable,
            per_row,
        })
    }
}

fn check(given: &[f64], wanted: &[f64], each: &str) -> Result<(), Error> {
    let message = || {
        format!(
            "expected {} numbers, one per {each}, but there are {}",
            wanted.len(),
            given.len()
        )
    };
    if given.len() == wanted.len() {
        Ok(())
    } else {
        Err(Error::invalid(message()))
    }
}

impl Evaluator<'_> {
    fn check(&self, x: &[f64]) -> Result<(), Error> {
        check(x, &self.per_variable, "variable")
    }

    /// The objective.
    pub fn value(&mut self, x: &[f64]) -> Result<f64, Error> {
        self.check(x).map(|()| self.evaluation.objective(x))
    }

    /// The objective's gradient.
    pub fn gradient(&mut self, x: &[f64]) -> Result<&[f64], Error> {
        self.check(x)?;
        self.evaluation
            .gradient(x, Weights::OBJECTIVE, &mut self.per_variable);
        Ok(&self.per_variable)
    }

    /// The objective's Hessian.
    pub fn hessian(&mut self, x: &[f64]) -> Result<Hessian<'_>, Error> {
        self.check(x)
            .map(|()| Hessian(self.evaluation.hessian(x, Weights::OBJECTIVE)))
    }

    /// The Hessian of the objective times `weight`, plus each constraint times its multiplier.
    pub fn lagrangian_hessian(
        &mut self,
        x: &[f64],
        weight: f64,
        multipliers: &[f64],
    ) -> Result<Hessian<'_>, Error> {
        self.check(x)
            .and(check(multipliers, &self.per_row, "constraint"))?;
        Ok(Hessian(self.evaluation.hessian(
            x,
            Weights {
                objective: weight,
                rows: multipliers,
            },
        )))
    }

    /// The objective's Hessian times `v`, at the cost of a few gradients.
    pub fn hessian_product(&mut self, x: &[f64], v: &[f64]) -> Result<&[f64], Error> {
        self.check(x).and(self.check(v))?;
        self.evaluation
            .hessian_product(x, Weights::OBJECTIVE, v, &mut self.per_variable);
        Ok(&self.per_variable)
    }

    /// The activity of each constraint: its terms with variables, all moved to the left.
    pub fn constraints(&mut self, x: &[f64]) -> Result<&[f64], Error> {
        self.check(x)?;
        self.evaluation.rows(x, &mut self.per_row);
        Ok(&self.per_row)
    }

    /// The constraints' gradients, one per row.
    pub fn jacobian(&mut self, x: &[f64]) -> Result<&SparseMatrix, Error> {
        self.check(x)
            .map(|()| self.evaluation.jacobian(x, &mut self.per_row))
    }

    /// The first derivative of the objective at `x + t * direction`, by `t` at zero.
    pub fn directional_derivative(&mut self, x: &[f64], direction: &[f64]) -> Result<f64, Error> {
        self.check(direction)?;
        self.gradient(x).map(|gradient| dot(gradient, direction))
    }

    /// The second derivative of the objective at `x + t * direction`, by `t` at zero: `d'Hd`.
    pub fn curvature(&mut self, x: &[f64], direction: &[f64]) -> Result<f64, Error> {
        self.hessian_product(x, direction)
            .map(|product| dot(product, direction))
    }

    /// The curvature per unit of length, `d'Hd / d'd`. It lies between the Hessian's least and
    /// greatest eigenvalue. A direction of zero is an error.
    pub fn unit_curvature(&mut self, x: &[f64], direction: &[f64]) -> Result<f64, Error> {
        self.check(direction)?;
        let size = max_abs(direction);
        if !(size > 0.0 && all_finite(direction)) {
            return Err(Error::invalid("a direction must be finite, and not zero"));
        }
        // At a size of one, no square overflows or vanishes.
        let scaled: Vec<f64> = direction.iter().map(|entry| entry / size).collect();
        Ok(self.curvature(x, &scaled)? / dot(&scaled, &scaled))
    }

    /// The second-derivative test, for at most 3,000 variables.
    pub fn analyze(&mut self, x: &[f64]) -> Result<PointAnalysis, Error> {
        if x.len() > MOST_ANALYZED {
            return Err(Error::unsupported(format!(
                "eigenvalues are found for at most {MOST_ANALYZED} variables"
            )));
        }
        let hessian = self.hessian(x)?.to_dense();
        let tolerance = self.tolerance;
        match self.gradient(x)? {
            gradient if all_finite(gradient) && all_finite(hessian.as_slice()) => {
                Ok(PointAnalysis::new(x, gradient, hessian, tolerance))
            }
            _ => Err(Error::invalid(
                "the objective's derivatives are not finite at this point",
            )),
        }
    }
}
