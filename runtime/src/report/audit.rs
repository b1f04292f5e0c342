//! The check of a solution file, as text.

use std::fmt::{self, Display};

use super::number;
use super::table::Table;
use crate::explain::audit::{Audit, Broken};

/// More are shown only with `{:#}`.
const MOST_SHOWN: usize = 10;

impl Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.is_feasible() {
            "feasible"
        } else {
            "not feasible"
        };
        writeln!(
            f,
            "the solution is {verdict}, to a tolerance of {:e}",
            self.tolerance
        )?;
        if let Some(objective) = self.objective {
            write!(f, "objective: {}", number(objective))?;
            let differs = |claimed: &f64| {
                (claimed - objective).abs() > self.tolerance * objective.abs().max(1.0)
            };
            if let Some(claimed) = self.claimed.filter(differs) {
                write!(f, ", but the file says {}", number(claimed))?;
            }
            writeln!(f)?;
        }
        if self.left_out > 0 {
            writeln!(
                f,
                "variables without a value, taken as zero: {}",
                self.left_out
            )?;
        }
        if self.is_feasible() {
            return Ok(());
        }
        let shown = if f.alternate() {
            usize::MAX
        } else {
            MOST_SHOWN
        };
        let mut table = Table::default();
        table.push(["violated", "kind", "by"]);
        for violation in self.violations.iter().take(shown) {
            let kind = match violation.kind {
                Broken::Bound => "bound",
                Broken::Integrality => "integrality",
                Broken::Constraint => "constraint",
                Broken::Objective => "objective",
            };
            let amount = if violation.amount.is_nan() {
                "undefined".to_owned()
            } else {
                number(violation.amount)
            };
            table.push([&violation.name, kind, &amount]);
        }
        write!(f, "\n{table}")?;
        match self.violations.len().saturating_sub(shown) {
            0 => Ok(()),
            more => writeln!(f, "and {more} more"),
        }
    }
}
