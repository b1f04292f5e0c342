//! Indicators that have no sound big-M (Belotti et al. 2016).
//!
//! `switch => l <= a'x <= u` becomes the row `l <= a'x - s <= u`, whose slack `s` is zero wherever
//! the switch is true, and otherwise as free as the row needs. So only a bound changes from node to
//! node, and every cut and proof that rests on the root's bounds holds in the whole tree.

use std::collections::BTreeMap;

use super::Handler;
use crate::linalg::max_abs;
use crate::problem::{Bounds, Domain, Enforcement, LinearProblem, Literal};
use crate::solvers::search::branching::{Branch, Choice};
use crate::solvers::search::domains::{Domains, Empty, Reason};
use crate::solvers::simplex::Relaxation;

/// A row that misses its limits by less than this, in its own unit, is not worth a branch of its
/// own. If the point fails its check all the same, the rule for nearly whole values takes over.
const LEAST_VIOLATION: f64 = 1e-9;

struct Conditional {
    /// The value of the switch at which it holds.
    value: bool,
    /// Without the slack, and divided by the largest coefficient.
    terms: Vec<(usize, f64)>,
    limits: Bounds,
    slack: usize,
    /// The bounds of the slack where the row need not hold.
    idle: Bounds,
}

struct Switch {
    column: usize,
    rows: Vec<Conditional>,
}

pub(crate) struct Logic {
    switches: Vec<Switch>,
}

impl Logic {
    /// Takes all indicators out of a problem. Those that its big-M rows do not enforce get their
    /// rows and slacks, after all others. `None` if there are no such.
    pub fn take_from(problem: &mut LinearProblem) -> Option<Self> {
        let mut by_column: BTreeMap<usize, Vec<Conditional>> = BTreeMap::new();
        for indicator in std::mem::take(&mut problem.indicators) {
            if indicator.enforcement == Enforcement::BigM {
                continue;
            }
            let limits = indicator.limits;
            let terms: Vec<(usize, f64)> = problem.matrix.row(indicator.row).collect();
            let unit = if terms.is_empty() {
                1.0
            } else {
                max_abs(problem.matrix.row_slices(indicator.row).1)
            };
            let idle = Bounds::new(
                if limits.lower.is_finite() {
                    f64::NEG_INFINITY
                } else {
                    0.0
                },
                if limits.upper.is_finite() {
                    f64::INFINITY
                } else {
                    0.0
                },
            );
            let slack = problem.add_column(idle, Domain::Real);
            problem.add_row(terms.iter().copied().chain([(slack, -unit)]), limits);
            by_column
                .entry(indicator.switch.column)
                .or_default()
                .push(Conditional {
                    value: indicator.switch.value,
                    terms: terms.into_iter().map(|(j, a)| (j, a / unit)).collect(),
                    limits: limits.over(unit),
                    slack,
                    idle,
                });
        }
        let switches: Vec<Switch> = by_column
            .into_iter()
            .map(|(column, rows)| Switch { column, rows })
            .collect();
        (!switches.is_empty()).then_some(Self { switches })
    }

    fn rows(&self) -> impl Iterator<Item = (Literal, &Conditional)> {
        self.switches.iter().flat_map(|switch| {
            switch
                .rows
                .iter()
                .map(|row| (Literal::new(switch.column, row.value), row))
        })
    }

    fn open_switches<'a>(&'a self, bounds: &'a [Bounds]) -> impl Iterator<Item = &'a Switch> {
        self.switches
            .iter()
            .filter(|switch| !bounds[switch.column].is_fixed())
    }
}

impl Switch {
    /// By how much the point would violate the rows, if the switch had this value.
    fn violation(&self, value: bool, x: &[f64]) -> f64 {
        let rows = self.rows.iter().filter(|row| row.value == value);
        let sum: f64 = rows
            .map(|row| {
                row.limits
                    .violation(row.terms.iter().map(|&(j, a)| a * x[j]).sum())
            })
            .sum();
        if sum > LEAST_VIOLATION { sum } else { 0.0 }
    }

    fn value_at(&self, x: &[f64]) -> bool {
        x[self.column] > 0.5
    }
}

impl Handler for Logic {
    fn name(&self) -> &'static str {
        "logic"
    }

    /// A slack that cannot be zero turns its switch off, and a switch that is on makes its slack
    /// zero.
    fn propagate(&self, domains: &mut Domains) -> Result<(), Empty> {
        loop {
            let before = domains.mark();
            for (switch, row) in self.rows() {
                let slack = domains.bounds()[row.slack];
                if slack.lower > 0.0 {
                    domains.restrict(
                        switch.column,
                        switch.negated().bounds(),
                        &Reason::lower_bound_of(row.slack),
                    )?;
                } else if slack.upper < 0.0 {
                    domains.restrict(
                        switch.column,
                        switch.negated().bounds(),
                        &Reason::upper_bound_of(row.slack),
                    )?;
                } else if switch.is_forced_by(domains.bounds()) {
                    let reason = if switch.value {
                        Reason::lower_bound_of
                    } else {
                        Reason::upper_bound_of
                    };
                    domains.restrict(row.slack, Bounds::fixed(0.0), &reason(switch.column))?;
                }
            }
            if domains.mark() == before {
                return Ok(());
            }
            domains.propagate()?;
        }
    }

    fn bound_relaxation(&self, bounds: &[Bounds], relaxation: &mut Relaxation) {
        for (switch, row) in self.rows() {
            let slack = if switch.is_forced_by(bounds) {
                Bounds::fixed(0.0)
            } else {
                row.idle
            };
            relaxation.set_bounds(row.slack, slack);
        }
    }

    /// The relaxation has no reason to put a switch on its better side.
    fn mend(&self, x: &mut [f64], bounds: &[Bounds]) {
        for switch in self.open_switches(bounds) {
            let value = switch.value_at(x);
            if switch.violation(!value, x) < switch.violation(value, x) {
                x[switch.column] = f64::from(!value);
            }
        }
    }

    /// Prefers a switch whose rows are violated on both sides, since both branches then cut the
    /// point off. The side that is violated less goes first.
    fn enforce(&self, x: &[f64], bounds: &[Bounds]) -> Option<Choice> {
        if self
            .rows()
            .any(|(switch, row)| switch.is_forced_by(bounds) && x[row.slack] != 0.0)
        {
            return Some(Choice::Stale);
        }
        let urgency = |switch: &Switch| {
            let value = switch.value_at(x);
            let now = switch.violation(value, x);
            (now.min(switch.violation(!value, x)), now)
        };
        let violated = self
            .open_switches(bounds)
            .map(|switch| (urgency(switch), switch));
        let (_, worst) = violated
            .filter(|&((_, now), _)| now > 0.0)
            .reduce(|worst, next| if next.0 > worst.0 { next } else { worst })?;
        let [down, up] = Branch::pair(worst.column, 0.5, 0.0);
        let is_up_nearer = worst.violation(true, x) < worst.violation(false, x);
        Some(Choice::Branches(if is_up_nearer {
            [up, down]
        } else {
            [down, up]
        }))
    }
}
