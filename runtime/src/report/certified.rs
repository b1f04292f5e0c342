//! A proved optimum as a report.

use std::fmt::{self, Display, Formatter};

use super::number;
use super::solution::SHOWN_ROWS;
use super::table::Table;
use crate::explain::Certified;
use crate::linalg::exact::Rational;

/// A report with each value as a fraction. `{:#}` shows every variable, and not only the first that
/// are not zero.
impl Display for Certified {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "status: optimal, proved in fractions")?;
        writeln!(f, "objective: {}", self.objective())?;
        let mut shown: Vec<(&str, &Rational)> = self.values().collect();
        if shown.len() > SHOWN_ROWS && !f.alternate() {
            shown.retain(|(_, value)| **value != Rational::default());
            shown.truncate(SHOWN_ROWS);
        }
        let mut table = Table::default();
        table.push(["variable", "value", "as a decimal"]);
        for (name, value) in &shown {
            table.push([
                (*name).to_owned(),
                value.to_string(),
                number(value.to_f64()),
            ]);
        }
        write!(f, "\n{table}")?;
        match self.values().len() - shown.len() {
            0 => Ok(()),
            hidden => writeln!(f, "... and {hidden} more"),
        }
    }
}
