//! Special ordered sets as indicators, so that their members need no bounds.
//!
//! A *window* is a run of members that may all differ from zero. Each has a helper binary, of which
//! one is on, and a member outside that window is zero.

use super::choices::Case;
use super::{HelperRow, Lowered, Owner};
use crate::problem::{Bounds, Literal};
use crate::stated::Sos;

pub(super) struct OrderedSet {
    width: usize,
    /// Each holds its member at zero, unless its switch's column is one.
    members: Vec<Case>,
    windows: Vec<Literal>,
}

impl OrderedSet {
    /// Opens the window whose members are largest. The helper binaries must be zero.
    pub fn decide(&self, activities: &[f64], x: &mut [f64]) {
        let size = |members: &[Case]| -> f64 {
            members
                .iter()
                .map(|member| member.limits.violation(activities[member.row]))
                .sum()
        };
        let windows = self.members.windows(self.width).zip(&self.windows);
        if let Some((members, window)) = windows.max_by(|a, b| size(a.0).total_cmp(&size(b.0))) {
            x[window.column] = 1.0;
            for member in members {
                x[member.switch.column] = 1.0;
            }
        }
    }
}

impl Lowered<'_> {
    pub(super) fn lower_ordered_set(&mut self, order: Sos, rows: &[usize]) {
        let width = order.width();
        if rows.len() <= width {
            for &row in rows {
                self.problem.to_mut().rows[row] = Bounds::FREE;
            }
            return;
        }
        let windows: Vec<Literal> = rows.windows(width).map(|_| self.add_binary()).collect();
        let sum_of =
            |windows: &[Literal]| Vec::from_iter(windows.iter().map(|window| (window.column, 1.0)));
        self.add_row(
            HelperRow::Choice(Owner::Constraint(rows[0])),
            sum_of(&windows),
            Bounds::fixed(1.0),
        );
        let mut members = Vec::new();
        for (place, &row) in rows.iter().enumerate() {
            let covering =
                &windows[(place + 1).saturating_sub(width)..windows.len().min(place + 1)];
            let is_open = match covering {
                [window] => *window,
                _ => {
                    let is_open = self.add_binary();
                    let terms = sum_of(covering).into_iter().chain([(is_open.column, -1.0)]);
                    self.add_row(
                        HelperRow::Clause {
                            row: rows[0],
                            place,
                        },
                        terms,
                        Bounds::fixed(0.0),
                    );
                    is_open
                }
            };
            let switch = is_open.negated();
            members.push(Case {
                switch,
                row,
                limits: self.problem.rows[row],
            });
            self.problem.to_mut().make_conditional(row, switch);
        }
        self.ordered_sets.push(OrderedSet {
            width,
            members,
            windows,
        });
    }
}
