//! A model's numbers, free of its solution type, so that solvers compile once.

#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod kinks;
pub(crate) mod logic;

use std::borrow::Cow;

use crate::eval::{Evaluation, Graph, Target};
use crate::linalg::SparseMatrix;
use crate::outcome::{Effort, Error, Infeasibility, Subsystem};
use crate::problem::{Domain, LinearProblem, Names};
use kinks::Pieces;

/// What is known of the objective.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum ObjectiveKind {
    /// Of degree two at most, and without kinks.
    #[default]
    Quadratic,
    General,
    Closure,
}

/// A nonlinear row that holds only when a binary has this value.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    pub row: usize,
    pub binary: usize,
    pub value: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Content {
    pub problem: LinearProblem,
    pub pieces: Pieces,
    pub graph: Graph,
    pub guards: Vec<Guard>,
    pub objective: ObjectiveKind,
    /// Whether some rows are known only to a solve.
    pub is_lazy: bool,
    /// One value per column, or none if all are zero.
    pub start: Vec<f64>,
    /// The statements as written, for a model that cannot be printed from its numbers.
    pub source: &'static str,
    /// `(row, column, value)` entries for rows that were already closed.
    pub late_entries: Vec<(usize, usize, f64)>,
    /// The first mistake met while building. Every use of the model reports it.
    pub fault: Option<Error>,
}

impl Content {
    pub fn is_linear(&self) -> bool {
        self.graph.groups.is_empty() && self.objective != ObjectiveKind::Closure
    }

    /// The problem, if it is linear. `operation` is what needs it to be.
    pub fn linear(&self, operation: &str) -> Result<Cow<'_, LinearProblem>, Error> {
        self.listed_rows(operation)
            .and_then(|problem| self.refuse_lazy(operation).map(|()| problem))
    }

    /// The linear part and the lower triangle of the Hessian, if the rows are linear and the objective at most quadratic.
    pub fn quadratic(
        &self,
        operation: &str,
    ) -> Result<(Cow<'_, LinearProblem>, SparseMatrix), Error> {
        let problem = self
            .linear_part()
            .and_then(|problem| self.refuse_lazy(operation).map(|()| problem))?;
        let row = self
            .graph
            .aimed_at(Target::Row)
            .next()
            .map(|(_, group)| format!("{} is not linear", group.statement));
        if let Some(fault) = row.or((self.objective != ObjectiveKind::Quadratic)
            .then(|| "the objective is not quadratic".to_owned()))
        {
            return Err(Error::unsupported(format!(
                "{operation} takes linear and quadratic programs only, but {fault}"
            )));
        }
        if self.is_linear() {
            return Ok((problem, SparseMatrix::default()));
        }
        let (linear, hessian) = Evaluation::new(&problem, &self.graph).quadratic_form();
        Ok((Cow::Owned(linear), hessian))
    }

    /// A user's point, with the values of the columns that stand for `abs`, `min` and `max`.
    pub fn completed(&self, point: &[f64], names: &dyn Names) -> Result<Vec<f64>, Error> {
        let n = self.problem.columns.len();
        let mut x = point.to_vec();
        let declared = (0..n).filter(|&j| names.is_declared_column(j)).count();
        if x.len() != declared && x.len() != n {
            return Err(Error::invalid(format!(
                "expected {declared} numbers, one per variable, but there are {}",
                x.len()
            )));
        }
        x.resize(n, 0.0);
        self.pieces.tighten(&mut x);
        Ok(x)
    }

    pub fn refuse_lazy(&self, operation: &str) -> Result<(), Error> {
        if self.is_lazy {
            Err(Error::unsupported(format!(
                "{operation} cannot take `lazy` families"
            )))
        } else {
            Ok(())
        }
    }

    pub fn refuse_crossed_bounds(&self, names: &dyn Names) -> Result<(), Error> {
        let problem = &self.problem;
        let column = problem.columns.iter().position(|bounds| bounds.is_empty());
        let row = problem
            .rows
            .iter()
            .position(|bounds| bounds.is_empty())
            .filter(|_| column.is_none());
        let Some((name, range)) = column
            .map(|j| (names.column(j), problem.columns[j]))
            .or(row.map(|i| (names.describe_row(i), problem.rows[i])))
        else {
            return Ok(());
        };
        let both_sides = |name: Option<String>| {
            name.into_iter()
                .flat_map(|name| [(name.clone(), 1.0), (name, -1.0)])
                .collect()
        };
        Err(Error::Infeasible(Infeasibility {
            message: format!(
                "{name} must be at least {} and at most {}",
                range.lower, range.upper
            ),
            constraints: both_sides(row.map(|i| names.row(i))),
            bounds: both_sides(column.map(|j| names.column(j))),
            subsystem: Subsystem::new(problem, names, |i| Some(i) == row, |j, _| Some(j) == column)
                .into(),
            effort: Effort::default(),
        }))
    }

    /// As `linear`, without the rows of `lazy` families.
    pub fn listed_rows(&self, operation: &str) -> Result<Cow<'_, LinearProblem>, Error> {
        let problem = self.linear_part()?;
        let culprit = self
            .graph
            .groups
            .first()
            .map_or("a closure", |group| group.statement);
        if self.is_linear() {
            Ok(problem)
        } else {
            Err(Error::unsupported(format!(
                "{operation} takes linear models only, but {culprit} is not linear"
            )))
        }
    }

    pub fn linear_part(&self) -> Result<Cow<'_, LinearProblem>, Error> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        if self.late_entries.is_empty() {
            return Ok(Cow::Borrowed(&self.problem));
        }
        let entries = self
            .problem
            .matrix
            .triplets()
            .chain(self.late_entries.iter().copied())
            .collect();
        let matrix = SparseMatrix::from_entries(
            self.problem.rows.len(),
            self.problem.columns.len(),
            entries,
        );
        Ok(Cow::Owned(LinearProblem {
            matrix,
            ..self.problem.clone()
        }))
    }

    /// The problem, if it is linear and all its variables are real.
    pub fn continuous(
        &self,
        names: &dyn Names,
        operation: &str,
    ) -> Result<Cow<'_, LinearProblem>, Error> {
        self.linear(operation)
            .and_then(|problem| self.refuse_integers(names, operation).map(|()| problem))
    }

    pub fn refuse_integers(&self, names: &dyn Names, operation: &str) -> Result<(), Error> {
        match self
            .problem
            .domains
            .iter()
            .position(|&domain| domain != Domain::Real)
        {
            None => Ok(()),
            Some(j) => Err(Error::unsupported(format!(
                "{operation} takes real variables only, but {} is an integer",
                names.column(j)
            ))),
        }
    }
}
