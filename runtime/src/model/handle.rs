//! The model that users hold.

use std::fmt;
use std::sync::OnceLock;

use super::current::Current;
use super::hooks::Hooks;
use super::{LinearProgram, Solved};
use crate::monitor::Progress;
use crate::outcome::{Error, Summary};
use crate::problem::{Domain, LinearProblem, ListedNames, Names};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::reformulate::textbook::{Form, Shape};
use crate::solve::classify::Automatic;
use crate::solve::driver::{Observer, Request};
use crate::solve::job::Method;
use crate::solve::{Options, Solver, requirements};
use crate::stated::Stated;

/// An optimization model whose solution has the type `S`.
///
/// A mistake in the data, such as a missing key or a NaN, is kept in the model and
/// returned by the first call that needs the model to be sound.
///
/// [`model!`](crate::model!) makes one. Options are chained before [`solve`](Self::solve), which
/// leaves the model usable.
///
/// ```
/// use std::time::Duration;
///
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// let model = model.time_limit(Duration::from_secs(10));
/// let plan = model.solve()?;
/// assert_eq!((plan.x, plan.y), (1.0, 3.0));
/// println!("{}", model.sensitivity(&plan)?);
/// # Ok::<(), optiform::Error>(())
/// ```
#[must_use = "a model does nothing until it is solved"]
pub struct Model<S: Solved, H = ()> {
    pub(crate) stated: Current<S::Parameters>,
    pub(crate) catalog: S::Catalog,
    pub(crate) options: Options,
    pub(crate) hooks: H,
    /// The rows that evaluators borrow, if they are not the stated ones. An edit empties it.
    pub(crate) evaluated: Box<OnceLock<LinearProblem>>,
}

impl<S: Solved> Model<S> {
    pub(crate) fn from_parts(stated: Stated, catalog: S::Catalog) -> Self {
        let parameters = S::__parameters(&catalog, stated.parameters.values());
        Self::of_current(Current::new(stated, parameters), catalog)
    }

    /// With default options and no hooks.
    pub(super) fn of_current(stated: Current<S::Parameters>, catalog: S::Catalog) -> Self {
        Self {
            stated,
            catalog,
            options: Options::default(),
            hooks: (),
            evaluated: Box::default(),
        }
    }
}

impl<S: Solved, H: Hooks> Model<S, H> {
    /// Solves the model with the best solver for its class. The model stays usable.
    ///
    /// ```
    /// let model = optiform::model! {
    ///     var x, y >= 0;
    ///     maximize x + 2 * y;
    ///     room: x + y <= 4;
    ///     cap: y <= 3;
    /// };
    /// let plan = model.solve()?;
    /// assert_eq!((plan.y, plan.objective()), (3.0, 7.0));
    /// assert_eq!(plan.duals().unwrap().room, 1.0);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// Every ending without a checked solution is an [`Error`].
    pub fn solve(&self) -> Result<S, Error> {
        self.run(&Automatic)
    }

    /// Solves the model with one of the [`solvers`](crate::solvers).
    ///
    /// ```
    /// use optiform::solvers::Simplex;
    ///
    /// let model = optiform::model! {
    ///     var x, y >= 0;
    ///     maximize x + 2 * y;
    ///     room: x + y <= 4;
    ///     cap: y <= 3;
    /// };
    /// assert_eq!(model.solve_with(Simplex::default().presolve(false))?.objective(), 7.0);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn solve_with(&self, solver: impl Solver<S::Class>) -> Result<S, Error> {
        self.run(solver.method())
    }

    fn run(&self, method: &dyn Method) -> Result<S, Error> {
        let mut summary = self.run_on(&self.stated, &*self.names(), &self.options, method)?;
        if !self.stated.linear.rows.is_empty() {
            summary.add_fit(&self.stated);
        }
        Ok(self.assemble(summary))
    }

    /// Solves this model, or one made from it, with this model's hooks.
    pub(super) fn run_on(
        &self,
        model: &Stated,
        names: &dyn Names,
        options: &Options,
        method: &dyn Method,
    ) -> Result<Summary, Error> {
        self.with_request(model, names, options, |request, observer| {
            request.solve(method, observer)
        })
    }

    pub(super) fn with_request<T>(
        &self,
        model: &Stated,
        names: &dyn Names,
        options: &Options,
        work: impl FnOnce(&Request, Option<Observer>) -> T,
    ) -> T {
        let request = Request {
            functions: self.hooks.closures().map(|closures| &closures.0),
            lazy: self.hooks.lazy().map_or(&[], |lazy| &lazy.families),
            ..Request::new(model, names, options)
        };
        let observer = |progress: &Progress| self.hooks.observe(progress);
        work(&request, H::OBSERVES.then_some(&observer as _))
    }
}

impl<S: Solved, H> Model<S, H> {
    /// The parameters, with a field for each `param`.
    pub fn params(&self) -> &S::Parameters {
        self.stated.parameters()
    }

    /// The parameters, to change. The next use of the model rewrites the numbers that depend on
    /// those that did. A NaN makes the model invalid until it is replaced.
    ///
    /// ```
    /// let mut model = optiform::model! { param most = 4; var x <= most; maximize x; };
    /// model.params_mut().most = 6.0;
    /// assert_eq!(model.solve()?.x, 6.0);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn params_mut(&mut self) -> &mut S::Parameters {
        self.evaluated.take();
        self.stated.parameters_mut()
    }

    /// The model as `max c'x` with `Ax <= b` and `x >= 0`.
    ///
    /// # Errors
    /// If the model is invalid, or is not linear in real variables.
    pub fn standard_form(&self) -> Result<Form, Error> {
        self.form(Shape::Standard)
    }

    /// The model as `max c'x` with `Ax = b` and `x >= 0`. A nonlinear model has
    /// [`nonlinear_equational_form`](Self::nonlinear_equational_form).
    ///
    /// # Errors
    /// If the model is invalid, or is not linear in real variables.
    pub fn equational_form(&self) -> Result<Form, Error> {
        self.form(Shape::Equational)
    }

    /// The model with every variable real. The solution has a real value for each, by its name
    /// and in order, since the typed fields of integers could not hold them.
    ///
    /// Logic becomes the big-M rows that [`write`](Self::write) shows, and is dropped where there
    /// are no bounds to make them from.
    ///
    /// # Errors
    /// If the model is invalid, or is not a linear or quadratic program.
    pub fn relax(&self) -> Result<LinearProgram, Error> {
        let lowered = self.lowered(Formulation::BigM)?;
        let (problem, hessian) =
            requirements::quadratic(&self.stated, lowered.problem(), "a relaxation")?;
        let mut problem = problem.into_owned();
        problem.domains.fill(Domain::Real);
        problem.indicators.clear();
        let names = ListedNames::of(&problem, &lowered);
        let mut relaxed = LinearProgram::named(problem, names);
        relaxed.options = self.options.clone();
        for (i, j, value) in hessian.triplets().filter(|entry| entry.2 != 0.0) {
            relaxed
                .stated
                .graph
                .add_product(i, j, if i == j { 0.5 * value } else { value });
        }
        Ok(relaxed)
    }

    fn form(&self, shape: Shape) -> Result<Form, Error> {
        let lowered = self.continuous_rows("a textbook form")?;
        requirements::reachable_limits(&lowered)?;
        Ok(Form::new(lowered.problem(), &lowered, shape))
    }
}

/// What the other operations on a model start from. `needed_by` names the operation in an error.
impl<S: Solved, H> Model<S, H> {
    pub(crate) fn names(&self) -> Box<dyn Names + '_> {
        S::__names(&self.catalog)
    }

    /// The stated model, to change.
    pub(super) fn edit(&mut self) -> &mut Stated {
        self.evaluated.take();
        &mut self.stated
    }

    /// The typed solution, with the values of the model's expressions at its point.
    pub(crate) fn assemble(&self, mut summary: Summary) -> S {
        summary.evaluate_expressions(&self.stated);
        S::__assemble(self.catalog.clone(), summary)
    }

    pub(crate) fn with_hooks<G>(self, hooks: impl FnOnce(H) -> G) -> Model<S, G> {
        Model {
            stated: self.stated,
            catalog: self.catalog,
            options: self.options,
            hooks: hooks(self.hooks),
            evaluated: self.evaluated,
        }
    }

    /// The stated model, unless there is a mistake in its data.
    pub(crate) fn valid(&self) -> Result<&Stated, Error> {
        requirements::valid(&self.stated, &*self.names())?;
        Ok(&self.stated)
    }

    /// The stated model, if it is linear and lists all its rows.
    pub(crate) fn linear(&self, needed_by: &str) -> Result<&Stated, Error> {
        requirements::linear(self.valid()?, needed_by)?;
        requirements::no_lazy_rows(&self.stated, needed_by)?;
        Ok(&self.stated)
    }

    pub(crate) fn lowered(&self, formulation: Formulation) -> Result<Lowered<'_>, Error> {
        requirements::one_objective(&self.stated, "a form or a relaxation")?;
        Ok(Lowered::new(self.valid()?, self.names(), formulation))
    }

    /// The rows of a linear model, as they are shown.
    pub(crate) fn linear_rows(&self, needed_by: &str) -> Result<Lowered<'_>, Error> {
        requirements::one_objective(&self.stated, needed_by)?;
        Ok(Lowered::new(
            self.linear(needed_by)?,
            self.names(),
            Formulation::BigM,
        ))
    }

    /// As `linear_rows`, if every column is real.
    pub(crate) fn continuous_rows(&self, needed_by: &str) -> Result<Lowered<'_>, Error> {
        let lowered = self.linear_rows(needed_by)?;
        requirements::no_integers(lowered.problem(), &lowered, needed_by)?;
        Ok(lowered)
    }

    /// The point that a solve starts from, by column.
    pub(crate) fn start(&self) -> Vec<f64> {
        let mut start = self
            .options
            .hints
            .start(&self.stated, &self.stated.linear.columns);
        self.stated.kinks.evaluate(&mut start);
        start
    }

    /// A user's point, which has a value per variable, as one with a value per column. It may have
    /// those already, as the points of an [`Evaluator`](crate::Evaluator) do.
    pub(crate) fn in_columns(&self, point: &[f64]) -> Result<Vec<f64>, Error> {
        self.stated.in_columns(point).ok_or_else(|| {
            Error::invalid(format!(
                "expected {} numbers, one per variable, but there are {}",
                self.stated.variables().count(),
                point.len()
            ))
        })
    }
}

impl<S: Solved> Clone for Model<S> {
    fn clone(&self) -> Self {
        Self {
            options: self.options.clone(),
            ..Self::of_current(self.stated.duplicate(), self.catalog.clone())
        }
    }
}

impl<S: Solved, H> fmt::Debug for Model<S, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let linear = &self.stated.linear;
        f.debug_struct("Model")
            .field("columns", &linear.columns.len())
            .field("rows", &linear.rows.len())
            .finish_non_exhaustive()
    }
}
