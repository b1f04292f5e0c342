//! The first mistake in a model's data, and where it was met.

use std::fmt::Debug;

use super::Builder;
use super::builder::Section;
use super::layout::Owner;
use crate::linalg::all_finite;
use crate::model::keys::{KeyTuple, Probe, in_brackets};
use crate::problem::Names;

/// Where a message points.
#[derive(Clone, Copy)]
pub(super) enum Site {
    Column(usize),
    Row(usize),
    Statement(Owner, &'static str),
    Instance(Owner),
}

#[derive(Clone)]
pub(super) struct Fault {
    site: Site,
    /// The instance of a block, if the message starts with the name of one of its members.
    subject: Owner,
    pub(super) message: String,
}

impl Fault {
    pub(super) fn describe(&self, names: &dyn Names) -> String {
        let site = match self.site {
            Site::Column(j) => names.column(j),
            Site::Row(i) => names.describe_row(i),
            Site::Statement(owner, name) => names.prefix(owner) + name,
            Site::Instance(owner) => names.prefix(owner).trim_end_matches('.').to_owned(),
        };
        format!("{site}: {}{}", names.prefix(self.subject), self.message)
    }
}

impl Builder {
    pub(super) fn site(&self) -> Site {
        match self.section {
            Section::Variables => Site::Column(self.problem.columns.len()),
            Section::Constraints => Site::Row(self.problem.rows.len()),
            Section::Other => Site::Statement(self.scope.owner, self.statement),
        }
    }

    #[cold]
    pub(super) fn reject(&mut self, message: &str) {
        self.fail(self.site(), message.to_owned());
    }

    pub(super) fn fail(&mut self, site: Site, message: String) {
        self.fault.get_or_insert(Fault {
            site,
            subject: None,
            message,
        });
    }

    /// Reports a key that a family lacks, and finds nothing.
    #[cold]
    #[inline(never)]
    pub(super) fn missing<K: KeyTuple>(
        &mut self,
        owner: Owner,
        name: &str,
        probe: impl Probe<K>,
    ) -> Option<usize> {
        self.lack(owner, name, K::PARTS, &|part| probe.show(part));
        None
    }

    #[cold]
    pub(super) fn missing_entry(&mut self, table: &str, key: &dyn Debug) {
        self.lack(None, table, 1, &|_| format!("{key:?}"));
    }

    fn lack(&mut self, subject: Owner, name: &str, parts: usize, show: &dyn Fn(usize) -> String) {
        if self.fault.is_none() {
            self.fault = Some(Fault {
                site: self.site(),
                subject,
                message: format!("{name} has no key {}", in_brackets(parts, show)),
            });
        }
    }
}

pub(super) fn first_fault(values: &[f64]) -> Option<&'static str> {
    if all_finite(values) {
        return None;
    }
    Some(if values.iter().any(|value| value.is_nan()) {
        "NaN"
    } else {
        "infinite"
    })
}
