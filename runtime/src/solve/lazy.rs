//! Constraints that are written out only once a point violates them.

use std::ops::ControlFlow;

use super::job::Job;
use crate::generated::Builder;
use crate::model::hooks::Hooks;
use crate::monitor::Progress;
use crate::outcome::Error;
use crate::problem::{LinearProblem, Names};
use crate::verify::linear::row_holds;

/// Writes a family's rows for a point.
pub(crate) type Family<'a> = Box<dyn Fn(&[f64], &mut Builder) + 'a>;

/// Marks a [`Model`](crate::Model) that has `lazy` families.
#[derive(Default)]
pub struct Lazy<'a> {
    /// Each with its name, and the builder that it starts from.
    pub(crate) families: Vec<(&'static str, Builder, Family<'a>)>,
}

impl Hooks for Lazy<'_> {
    const OBSERVES: bool = false;

    fn observe(&self, _: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn lazy(&self) -> Option<&Lazy<'_>> {
        Some(self)
    }
}

/// Adds violated rows to a problem, and names them.
pub(crate) struct Separator<'a> {
    job: &'a Job<'a>,
    /// The family of each row that was added.
    added: Vec<&'static str>,
    /// The first mistake in a family's data.
    fault: Option<Error>,
}

impl<'a> Separator<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        Self {
            job,
            added: Vec::new(),
            fault: None,
        }
    }

    /// Returns whether any row was violated.
    pub fn separate(&mut self, point: &[f64], tolerance: f64, problem: &mut LinearProblem) -> bool {
        let before = problem.rows.len();
        for (name, blank, family) in self.job.lazy.iter().flat_map(|lazy| &lazy.families) {
            let mut builder = blank.clone();
            family(point, &mut builder);
            match builder.into_rows(name) {
                Err(fault) => _ = self.fault.get_or_insert(fault),
                Ok(rows) => {
                    for i in (0..rows.rows.len())
                        .filter(|&i| row_holds(&rows, i, point, tolerance).is_err())
                    {
                        problem.add_row(rows.matrix.row(i), rows.rows[i]);
                        self.added.push(name);
                    }
                }
            }
        }
        problem.rows.len() > before
    }

    /// Fails with the first mistake in a family's data.
    pub fn take_fault(&mut self) -> Result<(), Error> {
        self.fault.take().map_or(Ok(()), Err)
    }

    fn lazy_row(&self, index: usize) -> Option<String> {
        let k = index.checked_sub(self.job.content.problem.rows.len())?;
        Some(format!("{}[{k}]", self.added.get(k)?))
    }
}

impl Names for Separator<'_> {
    fn column(&self, index: usize) -> String {
        self.job.names.column(index)
    }

    fn row(&self, index: usize) -> String {
        self.lazy_row(index)
            .unwrap_or_else(|| self.job.names.row(index))
    }

    fn describe_row(&self, index: usize) -> String {
        self.lazy_row(index)
            .unwrap_or_else(|| self.job.names.describe_row(index))
    }

    fn is_declared_column(&self, index: usize) -> bool {
        self.job.names.is_declared_column(index)
    }

    fn is_declared_row(&self, index: usize) -> bool {
        self.lazy_row(index).is_some() || self.job.names.is_declared_row(index)
    }
}
