//! A model's numbers, free of its solution type, so that solvers compile once.

use std::borrow::Cow;

use super::Error;
use super::piecewise::Pieces;
use crate::linalg::SparseMatrix;
use crate::problem::{Domain, LinearProblem, Names};

#[derive(Clone, Default)]
pub(crate) struct Content {
    pub problem: LinearProblem,
    pub pieces: Pieces,
    /// `(row, column, value)` entries for rows that were already closed.
    pub late_entries: Vec<(usize, usize, f64)>,
    /// The first mistake met while building. Every use of the model reports it.
    pub fault: Option<Error>,
}

impl Content {
    pub fn linear(&self) -> Result<Cow<'_, LinearProblem>, Error> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        if self.late_entries.is_empty() {
            return Ok(Cow::Borrowed(&self.problem));
        }
        let mut entries: Vec<_> = self.problem.matrix.triplets().chain(self.late_entries.iter().copied()).collect();
        entries.sort_by_key(|entry| entry.0);
        let matrix =
            SparseMatrix::from_sorted(self.problem.rows.len(), self.problem.columns.len(), entries.into_iter());
        Ok(Cow::Owned(LinearProblem { matrix, ..self.problem.clone() }))
    }

    /// The problem, if all its variables are real. `user` is what needs them to be.
    pub fn continuous(&self, names: &dyn Names, user: &str) -> Result<Cow<'_, LinearProblem>, Error> {
        let problem = self.linear()?;
        match problem.domains.iter().position(|&domain| domain != Domain::Real) {
            None => Ok(problem),
            Some(j) => Err(Error::unsupported(format!(
                "{user} takes real variables only, but {} is an integer",
                names.column(j)
            ))),
        }
    }
}
