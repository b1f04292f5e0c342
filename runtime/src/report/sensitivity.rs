//! A sensitivity analysis as a report.

use std::fmt::{self, Display, Formatter};

use super::number;
use super::table::Table;
use crate::explain::Sensitivity;
use crate::explain::ranging::OtherOptima;

impl Display for Sensitivity {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let parts = [
            (
                ["variable", "value", "cost", "cost from", "to"],
                &self.costs,
            ),
            (
                [
                    "constraint",
                    "activity",
                    "dual",
                    "right-hand side from",
                    "to",
                ],
                &self.right_hand_sides,
            ),
        ];
        for (header, members) in parts {
            let mut table = Table::default();
            table.push(header);
            for member in members {
                let numbers = member
                    .numbers
                    .into_iter()
                    .chain([member.range.lower, member.range.upper]);
                table.push([member.name.clone()].into_iter().chain(numbers.map(number)));
            }
            writeln!(f, "{table}")?;
        }
        if self.is_degenerate() {
            writeln!(
                f,
                "The optimum is degenerate, so other duals may be just as valid."
            )?;
        }
        f.write_str(match self.other_optima() {
            OtherOptima::None => "The optimum is unique.\n",
            OtherOptima::Possible => "Other points may be optimal too.\n",
            OtherOptima::Exist => "Other points are optimal too.\n",
        })
    }
}
