//! The first mistake in a model's data, and where it was met.

use super::Builder;
use super::builder::Section;
use crate::linalg::all_finite;
use crate::problem::Names;

/// Where a message points.
#[derive(Clone, Copy)]
pub(super) enum Site {
    Column(usize),
    Row(usize),
    Statement(&'static str),
}

impl Site {
    pub(super) fn describe(self, names: &dyn Names) -> String {
        match self {
            Self::Column(j) => names.column(j),
            Self::Row(i) => names.describe_row(i),
            Self::Statement(name) => name.to_owned(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Fault {
    pub(super) site: Site,
    pub(super) message: String,
}

impl Builder {
    pub(super) fn site(&self) -> Site {
        match self.section {
            Section::Variables => Site::Column(self.problem.columns.len()),
            Section::Constraints => Site::Row(self.problem.rows.len()),
            Section::Other => Site::Statement(self.statement),
        }
    }

    #[cold]
    pub(super) fn reject(&mut self, message: &str) {
        self.fail(self.site(), message.to_owned());
    }

    pub(super) fn fail(&mut self, site: Site, message: String) {
        self.fault.get_or_insert(Fault { site, message });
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
