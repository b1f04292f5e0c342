//! A model in another form that its user has asked for, with the way back.

use std::ops::Deref;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::program::ProgramCatalog;
use super::{Model, Solution, Solved};
use crate::eval::{Evaluation, Weights};
use crate::linalg::{LARGEST_INTEGER, all_finite, dense};
use crate::outcome::{Error, Summary};
use crate::problem::{Domain, ListedNames, Names};
use crate::reformulate::lowering::Formulation;
use crate::reformulate::rewritten::{Original, Rewritten, WayBack};
use crate::solve::{Hints, Options, class, requirements};
use crate::stated::ObjectiveKind;

/// A change of variables is a dense matrix, and makes every term dense.
const MOST_CHANGED: usize = 1000;

/// A [`Model`] that was made by rewriting another. It prints, evaluates and solves as any model
/// does, in its own columns, and its solution leads back. It keeps the other's options and start,
/// but not its callbacks.
///
/// ```
/// let model = optiform::model! { var x; var y <= 0; minimize (x - 1)^2 + y^2; cap: x^2 - y <= 4; };
/// let form = model.nonlinear_equational_form()?;
/// assert_eq!(form.column_names(), ["x_plus", "x_minus", "y_mirrored", "cap_slack"]);
/// assert_eq!(form.model_point(&[3.0, 1.0, 5.0, 0.0]), Some(vec![2.0, -5.0]));
/// assert!((form.solve()?.model_point()[0] - 1.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
pub type Reformulation = Model<FormSolution>;

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct FormCatalog {
    names: Arc<ListedNames>,
    way_back: Arc<WayBack>,
}

/// The solution of a [`Reformulation`]. It dereferences to the solution in the form's own columns
/// and rows.
#[derive(Clone, Debug)]
pub struct FormSolution {
    catalog: FormCatalog,
    solution: Solution,
}

impl FormSolution {
    /// The variables of the model that was rewritten, in declaration order.
    pub fn model_point(&self) -> Vec<f64> {
        self.catalog
            .way_back
            .point(self.values())
            .unwrap_or_default()
    }

    /// The objective of the model that was rewritten.
    pub fn model_objective(&self) -> f64 {
        self.catalog.way_back.objective(self.objective())
    }

    /// The duals of that model's constraints in order, if this solution has duals.
    pub fn model_duals(&self) -> Option<Vec<f64>> {
        Some(self.catalog.way_back.duals(self.duals()?, self.objective()))
    }
}

impl Deref for FormSolution {
    type Target = Solution;

    fn deref(&self) -> &Solution {
        &self.solution
    }
}

impl Solved for FormSolution {
    type Class = class::Dynamic;
    type Parameters = ();
    type Catalog = FormCatalog;

    fn __names(catalog: &FormCatalog) -> Box<dyn Names + '_> {
        Box::new(&*catalog.names)
    }

    fn __assemble(catalog: FormCatalog, summary: Summary) -> Self {
        Self {
            solution: Solution::__assemble(
                ProgramCatalog::new(Arc::clone(&catalog.names)),
                summary,
            ),
            catalog,
        }
    }

    fn __parameters(_: &Self::Catalog, _: &[f64]) {}

    fn __parts(&self) -> (&FormCatalog, &Summary) {
        (&self.catalog, self.solution.__parts().1)
    }
}

impl<H> Model<FormSolution, H> {
    /// The name of each column.
    pub fn column_names(&self) -> &[String] {
        &self.catalog.names.columns
    }

    /// The name of each row.
    pub fn row_names(&self) -> &[String] {
        &self.catalog.names.rows
    }

    /// The variables of the model that was rewritten, in declaration order, or `None` unless
    /// `point` has one value per column.
    pub fn model_point(&self, point: &[f64]) -> Option<Vec<f64>> {
        self.catalog.way_back.point(point)
    }
}

/// Other forms of the model. Each fails if the model is invalid, or has `lazy` families or
/// closures.
impl<S: Solved, H> Model<S, H> {
    /// The model with equations and nonnegative variables only, whether or not it is linear. The
    /// columns and rows are those of [`equational_form`](Self::equational_form), but the objective
    /// keeps its sense.
    ///
    /// # Errors
    /// If a variable is an integer.
    pub fn nonlinear_equational_form(&self) -> Result<Reformulation, Error> {
        let original = self.original_in_reals("an equational form")?;
        requirements::reachable_limits(&original.lowered)?;
        Ok(self.reformulation(original.equational()))
    }

    /// The model with binaries for its integers. An integer `n` becomes its lower bound plus
    /// `n_bit0 + 2 n_bit1 + 4 n_bit2 + ...`, with a row `n_upper` if that could pass its upper
    /// bound.
    ///
    /// # Errors
    /// If an integer lacks a bound.
    pub fn binary_form(&self) -> Result<Reformulation, Error> {
        let original = self.original("a binary form")?;
        let problem = original.lowered.problem();
        let is_too_wide = |&j: &usize| {
            let bounds = problem.columns[j];
            let reach = bounds
                .lower
                .abs()
                .max(bounds.upper.abs())
                .max(bounds.width());
            problem.domains[j] == Domain::Integer && reach >= LARGEST_INTEGER
        };
        match (0..problem.columns.len()).find(is_too_wide) {
            Some(j) => Err(Error::unsupported(format!(
                "a binary form needs two bounds on {}, within 2^53 of zero and of each other",
                original.lowered.column(j)
            ))),
            None => Ok(self.reformulation(original.in_binaries())),
        }
    }

    /// The model with the logarithm of its objective, which has the same optima as long as the
    /// objective is positive. The solution's [`model_objective`](FormSolution::model_objective) is
    /// the objective itself.
    ///
    /// # Errors
    /// If the model has no objective.
    pub fn logarithmic_form(&self) -> Result<Reformulation, Error> {
        let original = self.original("a logarithmic form")?;
        if self.stated.linear.sense.is_none() {
            return Err(Error::unsupported("a logarithmic form needs an objective"));
        }
        Ok(self.reformulation(original.logarithmic()))
    }

    /// The model in the variables `u = matrix * x`, which are named `u[0]`, `u[1]`... The bounds of
    /// a variable `x` become a row `x_bounds`.
    ///
    /// # Errors
    /// If a variable is an integer or there are over 1,000, or unless the matrix has a row and a
    /// column per variable, and an inverse.
    pub fn change_variables(&self, matrix: &DMatrix<f64>) -> Result<Reformulation, Error> {
        let original = self.original_to_change()?;
        let count = original.variables().len();
        if matrix.shape() != (count, count) || !all_finite(matrix.as_slice()) {
            return Err(Error::invalid(format!(
                "a change of {count} variables needs a {count} by {count} matrix of finite numbers"
            )));
        }
        let inverse = dense::inverse(matrix).ok_or_else(|| {
            Error::invalid("the matrix of a change of variables must have an inverse")
        })?;
        Ok(self.reformulation(original.in_variables(matrix, &inverse)))
    }

    /// [`change_variables`](Self::change_variables) to `u = L'x`, where `LL'` is the objective's
    /// Hessian at the model's start, negated for a maximization. In the new variables, that Hessian
    /// is the identity.
    ///
    /// # Errors
    /// As for `change_variables`, and unless that matrix is positive definite.
    pub fn cholesky_variables(&self) -> Result<Reformulation, Error> {
        let original = self.original_to_change()?;
        let problem = original.lowered.problem();
        let minimized = Weights {
            objective: problem.sign(),
            rows: &[],
        };
        let mut evaluation = Evaluation::new(problem, &self.stated.graph);
        let hessian = evaluation
            .hessian(&original.start, minimized)
            .mirrored()
            .to_dense();
        let variables = original.variables();
        let factor = dense::cholesky(&hessian.select_rows(&variables).select_columns(&variables)).ok_or_else(|| {
            Error::invalid("the Hessian at the start has no Cholesky factor, since the objective does not curve towards an optimum in every direction there")
        })?;
        self.change_variables(&factor.transpose())
    }

    /// `needed_by` names the form in an error.
    fn original(&self, needed_by: &str) -> Result<Original<'_>, Error> {
        let lowered = self.lowered(Formulation::BigM)?;
        requirements::no_lazy_rows(&self.stated, needed_by)?;
        if self.stated.objective == ObjectiveKind::Closure {
            return Err(Error::unsupported(format!(
                "{needed_by} cannot take closures"
            )));
        }
        Ok(Original {
            model: &self.stated,
            start: lowered.extended(&self.start()),
            lowered,
        })
    }

    fn original_in_reals(&self, needed_by: &str) -> Result<Original<'_>, Error> {
        let original = self.original(needed_by)?;
        requirements::no_integers(original.lowered.problem(), &original.lowered, needed_by)?;
        Ok(original)
    }

    fn original_to_change(&self) -> Result<Original<'_>, Error> {
        let original = self.original_in_reals("a change of variables")?;
        if original.start.len() > MOST_CHANGED {
            return Err(Error::unsupported(format!(
                "a change of variables takes at most {MOST_CHANGED} of them"
            )));
        }
        Ok(original)
    }

    fn reformulation(&self, rewritten: Rewritten) -> Reformulation {
        let catalog = FormCatalog {
            names: Arc::new(rewritten.names),
            way_back: Arc::new(rewritten.way_back),
        };
        Model {
            options: Options {
                hints: Hints::default(),
                ..self.options.clone()
            },
            ..Model::from_parts(rewritten.model, catalog)
        }
    }
}
