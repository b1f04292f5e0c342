//! Which way a quadratic objective curves, from the definiteness of its Hessian.

use crate::eval::{Evaluation, Weights};
use crate::linalg::ldl::{is_definite, is_semidefinite};
use crate::linalg::{SparseMatrix, all_finite};
use crate::model::{Model, Solved};
use crate::outcome::{Error, needs_feature};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::solve::requirements;
use crate::stated::ObjectiveKind;

/// How a quadratic objective curves, as it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convexity {
    /// The Hessian is positive definite.
    StrictlyConvex,
    /// The Hessian is positive semidefinite and singular, as that of a linear objective is.
    Convex,
    /// The Hessian is negative definite.
    StrictlyConcave,
    /// The Hessian is negative semidefinite and singular, but not zero.
    Concave,
    /// The objective curves up in one direction and down in another.
    Neither,
}

impl<S: Solved, H> Model<S, H> {
    /// The term that keeps the model from being proved convex, and why, or `None` if it is proved.
    /// Integer variables and logic are left out of account.
    ///
    /// ```
    /// use optiform::model;
    ///
    /// assert_eq!(model! { var x >= 0; minimize x^3 - x; }.why_not_convex()?, None);
    /// let reason = model! { var x; minimize x^3 - x; }.why_not_convex()?.unwrap();
    /// assert!(reason.starts_with("`x^3` in the objective"));
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model is invalid.
    pub fn why_not_convex(&self) -> Result<Option<String>, Error> {
        if cfg!(not(feature = "nonlinear")) {
            return Err(Error::unsupported(needs_feature(
                "`why_not_convex`",
                "nonlinear",
            )));
        }
        let model = self.valid()?;
        let lowered = Lowered::new(model, self.names(), Formulation::Search);
        Ok(requirements::obstacle_to_convexity(model, &lowered))
    }

    /// Whether the quadratic objective is convex, in all variables and without regard to the
    /// constraints. The variables' units play no part: a pivot of the Hessian counts as zero if it
    /// is within 1e-9 of its diagonal entry.
    ///
    /// ```
    /// use optiform::{Convexity, model};
    ///
    /// assert_eq!(model! { var x, y; minimize (x - y)^2; }.convexity()?, Convexity::Convex);
    /// assert_eq!(model! { var x, y; minimize x * y; }.convexity()?, Convexity::Neither);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model is invalid, or its objective is not a polynomial of degree two at most.
    pub fn convexity(&self) -> Result<Convexity, Error> {
        let model = self.valid()?;
        let linear = &model.linear;
        let (variables, kinks): (Vec<usize>, Vec<usize>) =
            (0..linear.columns.len()).partition(|&j| model.kinks.term_of(j).is_none());
        if model.objective != ObjectiveKind::Quadratic
            || kinks.iter().any(|&j| linear.cost[j] != 0.0)
        {
            return Err(Error::unsupported(
                "`convexity` takes a quadratic objective; `evaluator()` can `analyze` any other at a point",
            ));
        }
        let hessian = if model.is_linear() {
            SparseMatrix::zero_diagonal(variables.len())
        } else {
            let mut evaluation = Evaluation::new(linear, &model.graph);
            evaluation
                .hessian(&self.start(), Weights::OBJECTIVE)
                .clone()
        };
        if !all_finite(&hessian.values) {
            return Err(Error::invalid("the objective's Hessian is not finite"));
        }
        Ok(if is_definite(&hessian, 1.0) {
            Convexity::StrictlyConvex
        } else if is_semidefinite(&hessian, 1.0) {
            Convexity::Convex
        } else if is_definite(&hessian, -1.0) {
            Convexity::StrictlyConcave
        } else if is_semidefinite(&hessian, -1.0) {
            Convexity::Concave
        } else {
            Convexity::Neither
        })
    }
}
