//! The least relaxation, with a line for each change.

use std::fmt;

use super::{number, printable};
use crate::explain::Relaxation;

impl fmt::Display for Relaxation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.changes().len() == 0 {
            return f.write_str("the model is feasible as it is");
        }
        f.write_str("to make the model feasible:")?;
        for (name, change) in self.changes() {
            let verb = if change > 0.0 { "raise" } else { "lower" };
            write!(
                f,
                "\n  {verb} the limit of {} by {}",
                printable(name),
                number(change.abs())
            )?;
        }
        Ok(())
    }
}
