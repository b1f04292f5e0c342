//! What the driver hands to a solver.

use super::lazy::LazyRows;
use super::{Hints, Options, requirements};
use crate::eval::closures::Functions;
use crate::monitor::Monitor;
use crate::outcome::{Error, Subsystem, Summary};
use crate::problem::{LinearProblem, ListedNames, Names};
use crate::stated::Stated;

/// A solver that takes models of the class `C`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot solve this model, whose class is `{C}`",
    label = "not a solver for this class",
    note = "call `.solve()`, which picks a solver that fits; `require linear;` shows which term is not linear",
    note = "`Simplex` takes linear models; `BranchAndCut` integer ones; `Newton`, `Bfgs` and `Lbfgs` an objective with bounds alone; \
            `LevenbergMarquardt` a sum of squares; `NewtonRaphson` equations without an objective; \
            `InteriorPoint` any model in real variables"
)]
pub trait Solver<C> {
    #[doc(hidden)]
    fn method(&self) -> &dyn Method;
}

pub trait Method {
    /// Solves the job's problem, and checks the result on it.
    fn solve(&self, job: &Job, watch: Watch) -> Result<Summary, Error>;

    /// The method's name, if it branches but knows only rows, and so needs a big-M for all linear
    /// logic.
    fn needs_big_m(&self) -> Option<&'static str> {
        None
    }
}

/// Keeps the monitor out of the public interface.
pub struct Watch<'a, 'b>(pub(crate) &'a mut Monitor<'b>);

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(crate) model: &'a Stated,
    /// The lowered model, with the `lazy` rows that have been found so far.
    pub(crate) problem: &'a LinearProblem,
    /// Those of `problem`.
    pub(crate) names: &'a dyn Names,
    pub(crate) functions: Option<&'a Functions<'a>>,
    pub(crate) lazy: Option<&'a LazyRows<'a>>,
    pub(crate) options: &'a Options,
    /// In the columns and rows of `problem`.
    pub(crate) hints: &'a Hints,
}

impl Job<'_> {
    pub(crate) fn refuse_nonlinear(&self, solver_name: &str) -> Result<(), Error> {
        requirements::linear(self.model, solver_name)
    }

    pub(crate) fn refuse_lazy(&self, solver_name: &str) -> Result<(), Error> {
        requirements::no_lazy_rows(self.model, solver_name)
    }

    pub(crate) fn refuse_integers(&self, solver_name: &str) -> Result<(), Error> {
        requirements::no_integers(self.problem, self.names, solver_name)
    }

    /// The given start, within the bounds.
    pub(crate) fn start(&self) -> Vec<f64> {
        self.hints.start(self.model, &self.problem.columns)
    }

    /// The model's linear constraints and the known `lazy` rows, for a conflict to be sought among.
    pub(crate) fn whole_subsystem(&self) -> Subsystem {
        let stated = self.model;
        let mut model = Stated {
            linear: LinearProblem {
                sense: None,
                ..stated.linear.clone()
            },
            kinks: stated.kinks.clone(),
            logic: stated.logic.clone(),
            decided_at: stated.decided_at.clone(),
            late_entries: stated.late_entries.clone(),
            ..Stated::default()
        };
        model.linear.cost.fill(0.0);
        let is_nonlinear = stated.graph.nonlinear_rows(self.problem.rows.len());
        for constraint in stated.constraints() {
            if constraint.relations().iter().any(|&row| is_nonlinear[row]) {
                model.drop_constraint(constraint.row());
            }
        }
        let mut names = ListedNames {
            columns: (0..stated.linear.columns.len())
                .map(|j| self.names.column(j))
                .collect(),
            rows: (0..stated.linear.rows.len())
                .map(|i| self.names.describe_row(i))
                .collect(),
        };
        if let Some(lazy) = self.lazy {
            lazy.copy_into(&mut model.linear, &mut names.rows);
        }
        Subsystem::of_model(model, names)
    }
}
