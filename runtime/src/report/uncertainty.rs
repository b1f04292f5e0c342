//! The uncertainty of a fit as a table.

use std::fmt::{self, Debug, Display, Formatter};

use super::number;
use super::table::Table;
use crate::explain::Uncertainty;
use crate::model::Fields;

impl<S: Fields> Display for Uncertainty<S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let estimates = &self.variables;
        let [lower, upper] = self.ends(estimates, 0.95, 0.0).map_err(|_| fmt::Error)?;
        let mut table = Table::default();
        table.push(["variable", "estimate", "standard error", "95% from", "to"]);
        for (j, name) in self.named(&|_| true).into_iter().enumerate() {
            let numbers =
                [estimates.values[j], estimates.errors[j], lower[j], upper[j]].map(number);
            let flags = [
                (self.is_at_bound[j], "at a bound"),
                (estimates.errors[j].is_infinite(), "undetermined"),
            ];
            let remarks = flags
                .into_iter()
                .filter(|flag| flag.0)
                .map(|flag| flag.1.to_owned());
            table.push([name].into_iter().chain(numbers).chain(remarks));
        }
        table.fmt(f)
    }
}

impl<S: Fields> Debug for Uncertainty<S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Uncertainty")
            .field("standard_errors", &self.variables.errors)
            .finish_non_exhaustive()
    }
}
