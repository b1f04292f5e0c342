//! `=>` and `||` as indicators.
//!
//! `open => a` uses `open` itself as its switch. `a || b` takes one helper binary, whose two values
//! switch the two sides. Any other disjunction takes one binary per alternative, and a row that
//! turns on just one of them, or one just when the premise is true.

use super::{HelperRow, Lowered, Owner};
use crate::problem::{Bounds, Domain, Literal};
use crate::stated::Constraint;

/// One way to meet a disjunction.
pub(super) struct Case {
    pub switch: Literal,
    pub row: usize,
    pub limits: Bounds,
}

/// Cases that helper binaries choose among.
pub(super) struct Choice {
    pub premise: Option<Literal>,
    pub cases: Vec<Case>,
}

impl Choice {
    /// Turns on the case that these activities violate least. The helper binaries must be zero.
    pub fn decide(&self, activities: &[f64], x: &mut [f64]) {
        if self.premise.is_some_and(|premise| !premise.is_true_at(x)) {
            return;
        }
        let violation = |case: &Case| case.limits.violation(activities[case.row]);
        if let Some(best) = self
            .cases
            .iter()
            .min_by(|a, b| violation(a).total_cmp(&violation(b)))
        {
            x[best.switch.column] = f64::from(best.switch.value);
        }
    }
}

impl Lowered<'_> {
    pub(super) fn lower_logic(&mut self) {
        let count = self.model.linear.rows.len();
        self.has_logic = vec![true; count];
        for constraint in self.model.constraints() {
            let row = constraint.row();
            let further = 1..constraint.relations().len();
            self.helper_rows
                .extend(further.map(|place| HelperRow::Alternative { row, place }));
        }
        for constraint in self.model.constraints() {
            let owner = Owner::Constraint(constraint.row());
            match constraint {
                Constraint::Relation(row) => self.has_logic[row] = false,
                Constraint::AnyOf(rows) => self.require_one_of(&rows, None, owner),
                Constraint::Semi(rows) => self.require_one_of(&rows, None, owner),
                Constraint::Formula(formula, rows) => self.lower_formula(&formula, &rows),
                Constraint::OrderedSet(order, rows) => self.lower_ordered_set(order, &rows),
                Constraint::Implication(premise, rows) => match *rows {
                    [row] => self.problem.to_mut().make_conditional(row, premise),
                    _ => self.require_one_of(&rows, Some(premise), owner),
                },
            }
        }
    }

    /// Makes these rows conditional, such that one of them holds whenever the premise does.
    pub(super) fn require_one_of(
        &mut self,
        rows: &[usize],
        premise: Option<Literal>,
        owner: Owner,
    ) {
        let switches = if rows.len() == 2 && premise.is_none() {
            let first = self.add_binary();
            vec![first, first.negated()]
        } else {
            let switches: Vec<Literal> = rows.iter().map(|_| self.add_binary()).collect();
            let mut terms: Vec<_> = switches.iter().map(|switch| (switch.column, 1.0)).collect();
            // The sum is 1 without a premise, `z` with the premise `z`, and `1 - z` with `!z`.
            let total = match premise {
                None => 1.0,
                Some(Literal { column, value }) => {
                    terms.push((column, if value { -1.0 } else { 1.0 }));
                    f64::from(!value)
                }
            };
            self.add_row(HelperRow::Choice(owner), terms, Bounds::fixed(total));
            switches
        };
        let mut cases = Vec::new();
        for (&row, switch) in rows.iter().zip(switches) {
            cases.push(Case {
                switch,
                row,
                limits: self.problem.rows[row],
            });
            self.problem.to_mut().make_conditional(row, switch);
        }
        self.choices.push(Choice { premise, cases });
    }

    pub(super) fn add_binary(&mut self) -> Literal {
        let column = self
            .problem
            .to_mut()
            .add_column(Bounds::BINARY, Domain::Integer);
        Literal::new(column, true)
    }
}
