//! The names of a program's variables and constraints, and where each handle now points.

use std::sync::Arc;

use super::{Constraint, Variable};
use crate::problem::{ListedNames, Renumbering};

/// A handle is a serial number, which is never given out again. So it stays good when others are
/// removed.
#[derive(Clone, Debug, Default)]
pub(super) struct Serials {
    /// In rising order.
    removed: Arc<Vec<usize>>,
}

impl Serials {
    /// `None` if it was removed. It is out of range if there never was such a handle.
    pub fn place(&self, serial: usize) -> Option<usize> {
        let removed_before = self.removed.binary_search(&serial).err()?;
        Some(serial - removed_before)
    }

    pub fn serial(&self, place: usize) -> usize {
        // A bisection for how many were removed before it. Entry `k` had `removed[k] - k` before it
        // that are still there.
        let mut low = 0;
        let mut high = self.removed.len();
        while low < high {
            let middle = low.midpoint(high);
            if self.removed[middle] - middle <= place {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        place + low
    }

    fn remove(&mut self, renumbering: &Renumbering) {
        let serials: Vec<usize> = renumbering
            .removed()
            .map(|place| self.serial(place))
            .collect();
        let removed = Arc::make_mut(&mut self.removed);
        removed.extend(serials);
        removed.sort();
    }
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct ProgramCatalog {
    pub(crate) names: Arc<ListedNames>,
    pub(super) columns: Serials,
    pub(super) rows: Serials,
}

impl ProgramCatalog {
    pub(crate) fn new(names: Arc<ListedNames>) -> Self {
        Self {
            names,
            columns: Serials::default(),
            rows: Serials::default(),
        }
    }

    /// The column of a variable, or else why it has none.
    pub(super) fn find_column(&self, variable: Variable) -> Result<usize, String> {
        within(
            self.columns.place(variable.0),
            &self.names.columns,
            variable,
        )
    }

    pub(super) fn find_row(&self, constraint: Constraint) -> Result<usize, String> {
        within(self.rows.place(constraint.0), &self.names.rows, constraint)
    }

    #[track_caller]
    pub(crate) fn column(&self, variable: Variable) -> usize {
        expected(self.find_column(variable))
    }

    #[track_caller]
    pub(crate) fn row(&self, constraint: Constraint) -> usize {
        expected(self.find_row(constraint))
    }

    pub(super) fn add_column(&mut self, name: String) -> Variable {
        let names = &mut Arc::make_mut(&mut self.names).columns;
        names.push(name);
        Variable(self.columns.serial(names.len() - 1))
    }

    pub(super) fn add_row(&mut self, name: String) -> Constraint {
        let names = &mut Arc::make_mut(&mut self.names).rows;
        names.push(name);
        Constraint(self.rows.serial(names.len() - 1))
    }

    pub(super) fn remove(&mut self, columns: &Renumbering, rows: &Renumbering) {
        let names = Arc::make_mut(&mut self.names);
        columns.retain(&mut names.columns);
        rows.retain(&mut names.rows);
        self.columns.remove(columns);
        self.rows.remove(rows);
    }
}

fn within(
    place: Option<usize>,
    names: &[String],
    handle: impl std::fmt::Debug,
) -> Result<usize, String> {
    match place {
        Some(place) if place < names.len() => Ok(place),
        Some(_) => Err(format!("{handle:?} belongs to another program")),
        None => Err(format!("{handle:?} was removed")),
    }
}

#[track_caller]
fn expected(place: Result<usize, String>) -> usize {
    match place {
        Ok(place) => place,
        Err(cause) => panic!("{cause}"),
    }
}
