//! A model that is solved again and again.

use std::cell::LazyCell;
use std::fmt;

use super::current::ParameterList;
use super::{Fields, Hooks, Model, Solved};
use crate::outcome::{Error, Summary};
use crate::solve::derivative;
use crate::solve::driver::Request;
use crate::solve::nonlinear::settle_status;
use crate::solve::session::{Memory, Until};

/// A model, and all that its last solve has found out. Each solve starts from there.
///
/// ```
/// let mut session = optiform::model! {
///     param target = 1;
///     var 0 <= x <= 2;
///     minimize (x - target)^2;
/// }
/// .session();
/// assert!((session.solve()?.x - 1.0).abs() < 1e-9);
/// session.params_mut().target = 3.0;
/// assert_eq!(session.solve()?.x, 2.0);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// The model's options, limits and callbacks hold for each solve. After an error, the session goes
/// on from its last solution. It is `Send` if its callbacks are.
#[must_use = "a session does nothing until it is solved"]
pub struct Session<S: Solved, H = ()> {
    model: Model<S, H>,
    memory: Box<Memory>,
    /// Whether the last result is one of the model as it is now.
    is_current: bool,
}

impl<S: Solved, H> Model<S, H> {
    /// Keeps the model for many solves, between which its parameters and bounds may change.
    pub fn session(self) -> Session<S, H> {
        Session {
            model: self,
            memory: Box::default(),
            is_current: false,
        }
    }
}

impl<S: Solved, H> Session<S, H> {
    /// The model as it is now, to print, write or explain.
    pub fn model(&self) -> &Model<S, H> {
        &self.model
    }

    /// The parameters, with a field for each `param`.
    pub fn params(&self) -> &S::Parameters {
        self.model.params()
    }

    /// As [`Model::params_mut`].
    pub fn params_mut(&mut self) -> &mut S::Parameters {
        self.is_current = false;
        self.model.params_mut()
    }

    /// Moves the start of the next solve back by one step of a horizon. In each family of variables
    /// with a binder of this name, a member starts where the one with the next whole number ended.
    /// The last step keeps its values, and the duals move with the variables.
    ///
    /// # Errors
    /// If the model is invalid, or no family of variables has such a binder.
    pub fn shift(&mut self, binder: &str) -> Result<(), Error> {
        let Model {
            stated,
            catalog,
            options,
            ..
        } = &mut self.model;
        let names = LazyCell::new(|| S::__names(catalog));
        self.memory
            .shift(binder, stated, &names, &mut options.hints)
    }
}

impl<S: Fields, H> Session<S, H> {
    /// As [`Model::bounds_mut`].
    pub fn bounds_mut(&mut self) -> S::Bounds<'_> {
        self.is_current = false;
        self.model.bounds_mut()
    }
}

impl<S: Solved, H: Hooks> Session<S, H> {
    /// Solves the model from its last solution. The result is checked as that of
    /// [`Model::solve`] is. Where there are several optima, the two may find different ones.
    ///
    /// # Errors
    /// As for [`Model::solve`].
    pub fn solve(&mut self) -> Result<S, Error> {
        let mut summary = self.run(Until::Solved)?.clone();
        settle_status(
            &self.model.stated,
            &LazyCell::new(|| self.model.names()),
            &mut summary,
        );
        summary.add_fit(&self.model.stated);
        Ok(S::__assemble(self.model.catalog.clone(), summary))
    }

    /// As [`solve`](Self::solve), into an earlier solution, and without a [`fit`](Summary::fit).
    /// On a smooth model this allocates nothing, unless the last solution is too far off to go on
    /// from, or the model says `require convex`. So it proves convexity only for a quadratic model,
    /// and may call the optimum of another convex one local.
    ///
    /// # Errors
    /// As for [`Model::solve`]. The solution then stays as it was.
    pub fn solve_into(&mut self, solution: &mut S) -> Result<(), Error> {
        self.run_into(Until::Solved, solution)
    }

    /// Makes at most `count` iterations, from which the next solve goes on. Unless they reach a
    /// solution, the result's status is [`Unchecked`](crate::Status::Unchecked) or
    /// [`Stopped`](crate::Status::Stopped).
    ///
    /// # Errors
    /// If the model is neither smooth nor a linear program, is invalid, or is found to have no
    /// solution.
    pub fn iterate(&mut self, count: u64) -> Result<S, Error> {
        let summary = self.run(Until::Iterations(count))?.clone();
        Ok(S::__assemble(self.model.catalog.clone(), summary))
    }

    /// As [`iterate`](Self::iterate), into an earlier solution. On a smooth model this allocates
    /// nothing.
    ///
    /// # Errors
    /// As for [`iterate`](Self::iterate).
    pub fn iterate_into(&mut self, count: u64, solution: &mut S) -> Result<(), Error> {
        self.run_into(Until::Iterations(count), solution)
    }

    fn run(&mut self, until: Until) -> Result<&mut Summary, Error> {
        self.is_current = false;
        let Self { model, memory, .. } = self;
        let summary = {
            let names = LazyCell::new(|| model.names());
            model.with_request(
                &model.stated,
                &names,
                &model.options,
                |request, observer| memory.solve(request, until, observer),
            )?
        };
        model.options.hints.follow(&summary);
        self.is_current = true;
        Ok(memory.spare.insert(summary))
    }

    fn run_into(&mut self, until: Until, solution: &mut S) -> Result<(), Error> {
        self.run(until)?.fit = None;
        if let Some(summary) = &self.memory.spare
            && !solution.__refill(&self.model.catalog, summary)
        {
            *solution = S::__assemble(self.model.catalog.clone(), summary.clone());
        }
        Ok(())
    }
}

impl<S: Fields, H> Session<S, H> {
    /// The rate at which the last solution changes as the parameters move in a direction, with a
    /// field per variable. The direction is zero wherever `direct` does not set it.
    ///
    /// Where a constraint is just becoming active or inactive, this is the derivative on the side
    /// that the direction points to. Integers and the choices of logic stay as they are.
    ///
    /// ```
    /// let mut session = optiform::model! { param a = 4; var x >= 0, start = 1; x^2 == a; }.session();
    /// session.solve()?;
    /// let slope = session.derivative(|direction| direction.a = 1.0)?;
    /// assert!((slope.x - 0.25).abs() < 1e-9);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model has changed since its last solution, or the derivative does not exist: the
    /// solution jumps, is not unique, or ceases to exist. Also for `then`, `lazy` and closures.
    pub fn derivative(
        &self,
        direct: impl FnOnce(&mut S::Parameters),
    ) -> Result<S::Variables, Error> {
        let Model {
            stated,
            catalog,
            options,
            ..
        } = &self.model;
        let solution = self
            .memory
            .spare
            .as_ref()
            .filter(|_| self.is_current)
            .ok_or_else(|| {
                Error::unsupported(
                    "`derivative` needs a solution of the model as it is now; call `solve` first",
                )
            })?;
        let mut direction = S::__parameters(catalog, &vec![0.0; stated.parameters.count()]);
        direct(&mut direction);
        let mut rates = Vec::new();
        direction.list(&mut rates);
        let names = self.model.names();
        let request = Request::new(stated, &*names, options);
        let slopes = derivative::along(&request, solution, &rates)?;
        Ok(S::__variables(catalog, &slopes))
    }
}

impl<S: Solved, H> fmt::Debug for Session<S, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("model", &self.model)
            .finish_non_exhaustive()
    }
}
