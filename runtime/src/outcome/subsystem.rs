//! Some of a model's constraints and bounds, as a small problem of their own.

use crate::problem::{Bounds, LinearProblem, ListedNames, Names};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Member {
    Row(usize),
    Lower(usize),
    Upper(usize),
}

/// Rows and columns that a reformulation added are always present, and are never members.
#[derive(Clone, Debug, Default)]
pub(crate) struct Subsystem {
    pub problem: LinearProblem,
    pub names: ListedNames,
    pub members: Vec<Member>,
}

impl Subsystem {
    /// `has_bound` is asked with the side 1 for a lower bound, and -1 for an upper one.
    pub fn new(
        whole: &LinearProblem,
        names: &dyn Names,
        has_row: impl Fn(usize) -> bool,
        has_bound: impl Fn(usize, f64) -> bool,
    ) -> Self {
        let rows: Vec<usize> = (0..whole.rows.len())
            .filter(|&i| has_row(i) || !names.is_declared_row(i))
            .collect();
        let crossed = (0..whole.columns.len())
            .filter(|&j| has_bound(j, 1.0) && has_bound(j, -1.0) && whole.columns[j].is_empty());
        let used = rows
            .iter()
            .flat_map(|&i| whole.matrix.row(i).map(|entry| entry.0))
            .chain(crossed);
        let mut columns: Vec<usize> = used.collect();
        let mut part = Self::default();
        columns.sort_unstable();
        columns.dedup();
        part.members = (0..rows.len())
            .filter(|&k| names.is_declared_row(rows[k]))
            .map(Member::Row)
            .collect();
        for &j in &columns {
            let Bounds { lower, upper } = whole.columns[j];
            let declared = names.is_declared_column(j);
            let kept = |bound: f64, side: f64| {
                if !declared || has_bound(j, side) {
                    bound
                } else {
                    -side * f64::INFINITY
                }
            };
            let bounds = Bounds::new(kept(lower, 1.0), kept(upper, -1.0));
            let new = part.problem.add_column(bounds, whole.domains[j]);
            part.names.columns.push(names.column(j));
            if declared && bounds.lower > f64::NEG_INFINITY {
                part.members.push(Member::Lower(new));
            }
            if declared && bounds.upper < f64::INFINITY {
                part.members.push(Member::Upper(new));
            }
        }
        for i in rows {
            part.problem.add_row(
                whole
                    .matrix
                    .row(i)
                    .map(|(j, a)| (columns.partition_point(|&other| other < j), a)),
                whole.rows[i],
            );
            part.names.rows.push(names.describe_row(i));
        }
        part
    }

    pub fn describe(&self, member: Member) -> String {
        match member {
            Member::Row(i) => self.names.rows[i].clone(),
            Member::Lower(j) => format!(
                "{} >= {}",
                self.names.columns[j], self.problem.columns[j].lower
            ),
            Member::Upper(j) => format!(
                "{} <= {}",
                self.names.columns[j], self.problem.columns[j].upper
            ),
        }
    }

    pub fn descriptions(&self) -> impl Iterator<Item = String> + '_ {
        self.members.iter().map(|&member| self.describe(member))
    }
}

impl Member {
    pub fn lift(self, problem: &mut LinearProblem) {
        match self {
            Self::Row(i) => problem.rows[i] = Bounds::FREE,
            Self::Lower(j) => problem.columns[j].lower = f64::NEG_INFINITY,
            Self::Upper(j) => problem.columns[j].upper = f64::INFINITY,
        }
    }
}
