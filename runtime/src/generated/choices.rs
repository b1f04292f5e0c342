//! Constraints with logic. Each relation is written as a row, and then taken back until all are
//! known.

use super::{Builder, Indexing};
use crate::eval::Graph;
use crate::problem::Literal;
use crate::stated::{Alternative, Formula, Joint, Sos};

#[derive(Clone, Copy)]
pub enum Connective {
    Not,
    All,
    Any,
    Implies,
}

/// Where a relation ends up in the stated model.
#[derive(Clone, Copy)]
enum Destination {
    /// It is the first of this constraint.
    Row(usize),
    /// It has this place among the further alternatives.
    Further(usize),
}

#[derive(Clone, Default)]
pub(super) struct Choices {
    /// The relations of the constraint being built, and the formulas that await their connective.
    relations: Vec<Alternative>,
    operands: Vec<Formula>,
    /// The place of each relation among all the rows that were written, and where it went.
    taken_back: Vec<usize>,
    destinations: Vec<Destination>,
}

impl Builder {
    /// Takes back the row just written.
    fn take_back(&mut self) {
        let row = self.problem.rows.len() - 1;
        self.choices.taken_back.push(self.rows_written() - 1);
        let matrix = &mut self.problem.matrix;
        let terms = matrix.row(row).collect();
        matrix.truncate_entries(matrix.starts[row]);
        matrix.starts.pop();
        let limits = self.problem.rows.remove(row);
        self.choices.relations.push(Alternative { terms, limits });
    }

    /// Makes an operand of the row just written.
    pub fn operand_relation(&mut self) {
        self.choices
            .operands
            .push(Formula::Relation(self.choices.relations.len()));
        self.take_back();
    }

    /// The column is `None` if its key was missing, which has made the model invalid.
    pub fn operand_binary(&mut self, column: Option<usize>) {
        let operand = column.map_or(Formula::All(Vec::new()), |j| {
            Formula::Literal(Literal::new(j, true))
        });
        self.choices.operands.push(operand);
    }

    /// Joins the last `count` operands into one.
    pub fn connect(&mut self, connective: Connective, count: usize) {
        let operands = &mut self.choices.operands;
        let mut parts = operands.split_off(operands.len() - count);
        operands.push(match connective {
            Connective::All => Formula::All(parts),
            Connective::Any => Formula::Any(parts),
            Connective::Implies => Formula::Implies(parts.remove(0).into(), parts.remove(0).into()),
            Connective::Not => parts.remove(0).negated(),
        });
    }

    pub fn end_formula(&mut self) {
        if let Some(formula) = self.choices.operands.pop() {
            self.end_logic(Joint::of(formula));
        }
    }

    /// Ends a member of an ordered set, whose terms have been written.
    pub fn end_member(&mut self) {
        if self.constant.is_infinite() {
            self.reject("a constant is infinite");
        }
        self.range(0.0, 0.0);
        self.take_back();
    }

    pub fn end_ordered_set(&mut self, order: Sos) {
        self.end_logic(Joint::OrderedSet(order));
    }

    /// Widens the bounds of the variables just declared to include zero, and moves those bounds to
    /// a family of constraints with the same keys.
    pub fn allow_zero(&mut self, name: &'static str, indexing: Indexing) {
        let columns = self.first..self.problem.columns.len();
        self.begin_constraints(name, None, indexing);
        for column in columns {
            let [zero, within] = Alternative::allow_zero(&mut self.problem, column);
            self.term(column, 1.0);
            self.range(zero.limits.lower, zero.limits.upper);
            self.take_back();
            self.term(column, 1.0);
            match self.widen_given_bounds(column) {
                Some([lower, upper]) => self.given_range(lower, upper),
                None => self.range(within.limits.lower, within.limits.upper),
            }
            self.take_back();
            self.end_logic(Joint::Semi);
        }
    }

    fn end_logic(&mut self, joint: Joint) {
        let Choices {
            relations,
            destinations,
            ..
        } = &mut self.choices;
        if let Some(others) = relations.len().checked_sub(1) {
            let further = self.logic.further_alternatives().len();
            destinations.push(Destination::Row(self.problem.rows.len()));
            destinations.extend((further..further + others).map(Destination::Further));
        }
        self.logic
            .add(&mut self.problem, joint, relations.drain(..));
    }

    /// Counts the rows that were taken back too. Kernels know their rows by this number.
    pub(super) fn rows_written(&self) -> usize {
        self.problem.rows.len() + self.choices.taken_back.len()
    }

    /// Aims the kernels at the relations of the stated model.
    pub(super) fn renumber_relations(&self, graph: &mut Graph) {
        let Choices {
            taken_back,
            destinations,
            ..
        } = &self.choices;
        if taken_back.is_empty() || graph.groups.is_empty() {
            return;
        }
        let taken_before = |written: usize| taken_back.partition_point(|&taken| taken < written);
        let mut relations: Vec<usize> = (0..self.rows_written())
            .map(|written| written - taken_before(written))
            .collect();
        for (&written, &destination) in taken_back.iter().zip(destinations) {
            relations[written] = match destination {
                Destination::Row(row) => row,
                Destination::Further(place) => self.problem.rows.len() + place,
            };
        }
        graph.renumber_rows(&relations);
    }
}
