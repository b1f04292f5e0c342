//! The model that users hold.

use std::fmt;

use super::Solved;
use super::hooks::Hooks;
use crate::monitor::Progress;
use crate::outcome::Error;
use crate::problem::Bounds;
use crate::reformulate::textbook::{Form, Shape};
use crate::solve::automatic::Automatic;
use crate::solve::job::{Job, Method};
use crate::solve::{Options, Solver};
use crate::stated::Content;

/// An optimization model whose solution has the type `S`.
///
/// A mistake in the data, such as a missing key or a NaN, is kept in the model and
/// returned by the first call that needs the model to be sound.
#[must_use = "a model does nothing until it is solved"]
pub struct Model<S: Solved, H = ()> {
    pub(crate) content: Content,
    pub(crate) catalog: S::Catalog,
    pub(crate) options: Options,
    pub(crate) hooks: H,
}

impl<S: Solved> Model<S> {
    pub(crate) fn from_parts(content: Content, catalog: S::Catalog) -> Self {
        Self {
            content,
            catalog,
            options: Options::default(),
            hooks: (),
        }
    }
}

impl<S: Solved, H: Hooks> Model<S, H> {
    /// Solves the model with the best solver for its class. The model stays usable.
    ///
    /// # Errors
    /// Every ending without a checked solution is an [`Error`].
    pub fn solve(&self) -> Result<S, Error> {
        self.run(&Automatic)
    }

    /// Solves the model with one of the [`solvers`](crate::solvers).
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn solve_with(&self, solver: impl Solver<S::Class>) -> Result<S, Error> {
        self.run(solver.method())
    }

    fn run(&self, method: &dyn Method) -> Result<S, Error> {
        let names = S::__names(&self.catalog);
        let observer = |progress: &Progress| self.hooks.observe(progress);
        let observer = H::OBSERVES.then_some(&observer as _);
        let functions = self.hooks.closures().map(|closures| &closures.0);
        let summary = Job {
            content: &self.content,
            functions,
            lazy: self.hooks.lazy(),
            names: &*names,
            options: &self.options,
            observer,
        }
        .run(method)?;
        Ok(S::__assemble(self.catalog.clone(), summary))
    }
}

impl<S: Solved, H> Model<S, H> {
    /// The model as `max c'x` with `Ax <= b` and `x >= 0`.
    ///
    /// # Errors
    /// If the model is invalid, or is not linear in real variables.
    pub fn standard_form(&self) -> Result<Form, Error> {
        self.form(Shape::Standard)
    }

    /// The model as `max c'x` with `Ax = b` and `x >= 0`.
    ///
    /// # Errors
    /// If the model is invalid, or is not linear in real variables.
    pub fn equational_form(&self) -> Result<Form, Error> {
        self.form(Shape::Equational)
    }

    /// The model with every variable real. The solution has a real value for each, by its name
    /// and in order, since the typed fields of integers could not hold them.
    ///
    /// # Errors
    /// If the model is invalid, or is not a linear or quadratic program.
    pub fn relax(&self) -> Result<super::LinearProgram, Error> {
        let (problem, hessian) = self.content.quadratic("a relaxation")?;
        let names = S::__names(&self.catalog);
        let mut problem = problem.into_owned();
        problem.domains.fill(crate::problem::Domain::Real);
        let columns = (0..problem.columns.len())
            .map(|j| names.column(j))
            .collect();
        let listed = crate::problem::ListedNames {
            columns,
            rows: (0..problem.rows.len()).map(|i| names.row(i)).collect(),
        };
        let mut relaxed = Model {
            options: self.options.clone(),
            ..super::LinearProgram::named(problem, listed)
        };
        for (i, j, value) in hessian.triplets().filter(|entry| entry.2 != 0.0) {
            relaxed
                .content
                .graph
                .add_product(i, j, if i == j { 0.5 * value } else { value });
        }
        Ok(relaxed)
    }

    fn form(&self, shape: Shape) -> Result<Form, Error> {
        let names = S::__names(&self.catalog);
        let problem = self.content.continuous(&*names, "a textbook form")?;
        let unreachable = |b: &Bounds| b.lower == f64::INFINITY || b.upper == f64::NEG_INFINITY;
        let column = problem
            .columns
            .iter()
            .position(unreachable)
            .map(|j| names.column(j));
        match column.or_else(|| {
            problem
                .rows
                .iter()
                .position(unreachable)
                .map(|i| names.describe_row(i))
        }) {
            Some(name) => Err(Error::invalid(format!(
                "{name} must be infinite, which no form can express"
            ))),
            None => Ok(Form::new(&problem, &*names, shape)),
        }
    }
}

impl<S: Solved> Clone for Model<S> {
    fn clone(&self) -> Self {
        Self {
            content: self.content.clone(),
            catalog: self.catalog.clone(),
            options: self.options.clone(),
            hooks: (),
        }
    }
}

impl<S: Solved, H> fmt::Debug for Model<S, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = &self.content.problem;
        f.debug_struct("Model")
            .field("columns", &problem.columns.len())
            .field("rows", &problem.rows.len())
            .finish_non_exhaustive()
    }
}
