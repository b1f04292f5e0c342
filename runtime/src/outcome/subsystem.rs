//! Some of a model's constraints and bounds, as a model of their own.

use crate::problem::{Bounds, LinearProblem, ListedNames, Names};
use crate::stated::{Constraint, Stated};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Member {
    Constraint(usize),
    Lower(usize),
    Upper(usize),
}

#[derive(Clone, Default)]
pub(crate) struct Subsystem {
    /// Linear, and without an objective.
    pub model: Stated,
    pub names: ListedNames,
    pub members: Vec<Member>,
    /// By column: whether logic reads it, so that it stays a binary whatever is dropped.
    is_switch: Vec<bool>,
}

impl Subsystem {
    /// Some rows, and the bounds of their columns. `has_bound` is asked with the side 1 for a lower
    /// bound, and -1 for an upper one. What the user did not write is never a member.
    pub fn of_rows(
        whole: &LinearProblem,
        names: &dyn Names,
        has_row: impl Fn(usize) -> bool,
        has_bound: impl Fn(usize, f64) -> bool,
        switches: impl IntoIterator<Item = usize>,
    ) -> Self {
        let rows: Vec<usize> = (0..whole.rows.len()).filter(|&i| has_row(i)).collect();
        let is_crossed =
            |&j: &usize| has_bound(j, 1.0) && has_bound(j, -1.0) && whole.columns[j].is_empty();
        let crossed = (0..whole.columns.len()).filter(is_crossed);
        let used = rows
            .iter()
            .flat_map(|&i| whole.matrix.row(i).map(|(j, _)| j));
        let mut columns: Vec<usize> = used.chain(crossed).collect();
        columns.sort_unstable();
        columns.dedup();

        let mut part = LinearProblem::default();
        for &j in &columns {
            let Bounds { lower, upper } = whole.columns[j];
            let is_kept = |side| has_bound(j, side) || !names.is_declared_column(j);
            let lower = if is_kept(1.0) {
                lower
            } else {
                f64::NEG_INFINITY
            };
            let upper = if is_kept(-1.0) { upper } else { f64::INFINITY };
            part.add_column(Bounds::new(lower, upper), whole.domains[j]);
        }
        let place_of = |j: usize| columns.partition_point(|&other| other < j);
        for &i in &rows {
            part.add_row(
                whole.matrix.row(i).map(|(j, a)| (place_of(j), a)),
                whole.rows[i],
            );
        }
        let listed = ListedNames {
            columns: columns.iter().map(|&j| names.column(j)).collect(),
            rows: rows.iter().map(|&i| names.describe_row(i)).collect(),
        };
        let switches = switches
            .into_iter()
            .filter_map(|j| columns.binary_search(&j).ok())
            .collect();
        let mut subsystem = Self::new(Stated::of_linear(part), listed, switches);
        subsystem.members.retain(|member| match *member {
            Member::Constraint(i) => names.is_declared_row(rows[i]),
            Member::Lower(j) | Member::Upper(j) => names.is_declared_column(columns[j]),
        });
        subsystem
    }

    /// Every constraint that says something, and every finite bound of a variable.
    pub fn of_model(model: Stated, names: ListedNames) -> Self {
        let switches = model.switches().collect();
        Self::new(model, names, switches)
    }

    fn new(model: Stated, names: ListedNames, switches: Vec<usize>) -> Self {
        let linear = &model.linear;
        let mut is_switch = vec![false; linear.columns.len()];
        for j in switches {
            is_switch[j] = true;
        }
        let says_something = |constraint: &Constraint| match constraint {
            Constraint::Formula(..) | Constraint::OrderedSet(..) | Constraint::Semi(_) => true,
            Constraint::Relation(_) | Constraint::AnyOf(_) | Constraint::Implication(..) => {
                !linear.rows[constraint.row()].is_free()
            }
        };
        let rows = model
            .constraints()
            .filter(says_something)
            .map(|constraint| constraint.row());
        let mut members: Vec<Member> = rows.map(Member::Constraint).collect();
        for j in (0..linear.columns.len()).filter(|&j| model.kinks.term_of(j).is_none()) {
            let widest = widest_bounds(is_switch[j]);
            if linear.columns[j].lower > widest.lower {
                members.push(Member::Lower(j));
            }
            if linear.columns[j].upper < widest.upper {
                members.push(Member::Upper(j));
            }
        }
        Self {
            model,
            names,
            members,
            is_switch,
        }
    }

    /// The model with these members dropped.
    pub fn without(&self, members: &[Member]) -> Stated {
        let mut model = self.model.clone();
        for &member in members {
            let linear = &mut model.linear;
            match member {
                Member::Constraint(i) => model.drop_constraint(i),
                Member::Lower(j) => {
                    linear.columns[j].lower = widest_bounds(self.is_switch[j]).lower
                }
                Member::Upper(j) => {
                    linear.columns[j].upper = widest_bounds(self.is_switch[j]).upper
                }
            }
        }
        model
    }

    pub fn describe(&self, member: Member) -> String {
        let bounds = &self.model.linear.columns;
        match member {
            Member::Constraint(i) => self.names.rows[i].clone(),
            Member::Lower(j) => format!("{} >= {}", self.names.columns[j], bounds[j].lower),
            Member::Upper(j) => format!("{} <= {}", self.names.columns[j], bounds[j].upper),
        }
    }

    pub fn descriptions(&self) -> impl Iterator<Item = String> + '_ {
        self.members.iter().map(|&member| self.describe(member))
    }
}

fn widest_bounds(is_switch: bool) -> Bounds {
    if is_switch {
        Bounds::BINARY
    } else {
        Bounds::FREE
    }
}

impl std::fmt::Debug for Subsystem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.descriptions()).finish()
    }
}
