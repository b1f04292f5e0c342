//! The user's names for the columns and rows of a problem.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::LinearProblem;

/// Renders names on demand, so that large models store none.
pub trait Names {
    /// The name of a column, such as `ship["seattle", "chicago"]`.
    fn column(&self, index: usize) -> String;

    /// The name of a row.
    fn row(&self, index: usize) -> String;

    /// A row as messages show it, which for an unnamed one includes its text.
    fn describe_row(&self, index: usize) -> String {
        self.row(index)
    }

    /// Whether the user declared the column, rather than a reformulation.
    fn is_declared_column(&self, _index: usize) -> bool {
        true
    }

    /// What the names in an instance of a block start with, such as `unit[2].`, by its number.
    fn prefix(&self, _instance: Option<u32>) -> String {
        String::new()
    }

    /// Whether the row is a constraint just as the user wrote it, and no part of a reformulation.
    fn is_declared_row(&self, _index: usize) -> bool {
        true
    }

    /// The name of a `param`.
    fn parameter(&self, index: usize) -> String {
        format!("number {index}")
    }

    /// For each variable of a family with this binder, the column of the member whose key has the
    /// next number there, if it has one. `None` if no family has such a binder.
    fn successors(&self, _binder: &str) -> Option<Vec<(usize, usize)>> {
        None
    }

    /// A hash of all names, if that is much cheaper than rendering them.
    fn fingerprint(&self) -> Option<u64> {
        None
    }
}

/// The entries of a point that belong to the user's variables.
pub(crate) fn declared(names: &dyn Names, point: &[f64]) -> Box<[f64]> {
    (0..point.len())
        .filter(|&j| names.is_declared_column(j))
        .map(|j| point[j])
        .collect()
}

/// Passes on what a solve may ask for.
macro_rules! names_behind {
    ($([$($generics:tt)*] $pointer:ty),+) => {$(
        impl<$($generics)*> Names for $pointer {
            fn column(&self, index: usize) -> String {
                (**self).column(index)
            }

            fn row(&self, index: usize) -> String {
                (**self).row(index)
            }

            fn describe_row(&self, index: usize) -> String {
                (**self).describe_row(index)
            }

            fn is_declared_column(&self, index: usize) -> bool {
                (**self).is_declared_column(index)
            }

            fn is_declared_row(&self, index: usize) -> bool {
                (**self).is_declared_row(index)
            }

            fn parameter(&self, index: usize) -> String {
                (**self).parameter(index)
            }

            fn successors(&self, binder: &str) -> Option<Vec<(usize, usize)>> {
                (**self).successors(binder)
            }
        }
    )+};
}

names_behind!([] &dyn Names, ['a, F: FnOnce() -> Box<dyn Names + 'a>] LazyCell<Box<dyn Names + 'a>, F>);

#[derive(Clone, Debug, Default)]
pub struct ListedNames {
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<String>,
}

impl ListedNames {
    pub(crate) fn of(problem: &LinearProblem, names: &dyn Names) -> Self {
        Self {
            columns: (0..problem.columns.len())
                .map(|j| names.column(j))
                .collect(),
            rows: (0..problem.rows.len()).map(|i| names.row(i)).collect(),
        }
    }
}

impl Names for &ListedNames {
    fn column(&self, index: usize) -> String {
        self.columns[index].clone()
    }

    fn row(&self, index: usize) -> String {
        self.rows[index].clone()
    }

    fn fingerprint(&self) -> Option<u64> {
        Some(hash_of((&self.columns, &self.rows)))
    }
}

pub(crate) fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// Hands out names, adding `_2`, `_3`... to any that is taken.
#[derive(Default)]
pub(crate) struct UniqueNames {
    taken: HashSet<String>,
    repeats: HashMap<String, usize>,
}

impl UniqueNames {
    pub fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let count = self.repeats.entry(wanted.clone()).or_insert(1);
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        name
    }
}

/// A name with its control characters escaped, so that it stays text on a terminal.
pub(crate) fn printable(name: &str) -> String {
    name.chars()
        .map(|c| {
            if c.is_control() {
                c.escape_default().to_string()
            } else {
                c.to_string()
            }
        })
        .collect()
}

/// The name of a member without its keys: `unit.cap` for `unit[2].cap[5]`.
pub(crate) fn family_of(member: &str) -> String {
    let mut family = String::new();
    let mut depth = 0_usize;
    let mut quote = None;
    let mut characters = member.chars();
    while let Some(c) = characters.next() {
        match (c, quote) {
            ('\\', Some(_)) => _ = characters.next(),
            (_, Some(open)) => quote = (c != open).then_some(open),
            ('"' | '\'', None) if depth > 0 => quote = Some(c),
            ('[', None) => depth += 1,
            (']', None) if depth > 0 => depth -= 1,
            (_, None) => family.extend((depth == 0).then_some(c)),
        }
    }
    family
}

/// A model's names, and one name for all the constraints that a solve has added to its own.
pub(crate) struct WithAddedRows<'a> {
    pub names: &'a dyn Names,
    pub own_rows: usize,
    pub added: &'static str,
}

impl Names for WithAddedRows<'_> {
    fn column(&self, index: usize) -> String {
        self.names.column(index)
    }

    fn row(&self, index: usize) -> String {
        if index < self.own_rows {
            self.names.row(index)
        } else {
            self.added.to_owned()
        }
    }

    fn describe_row(&self, index: usize) -> String {
        if index < self.own_rows {
            self.names.describe_row(index)
        } else {
            self.added.to_owned()
        }
    }

    fn is_declared_column(&self, index: usize) -> bool {
        self.names.is_declared_column(index)
    }
}
