//! A solution as a report.

use std::fmt::{self, Display, Formatter};

use super::number;
use super::table::Table;
use crate::generated::Report;
use crate::model::{FormSolution, Solution, Solved};
use crate::outcome::{Status, Summary};
use crate::problem::Names;

/// Longer tables are cut short, unless the report is printed with `{:#}`.
pub(super) const SHOWN_ROWS: usize = 40;

impl Display for Status {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::LocallyOptimal => "locally optimal",
            Self::Satisfied => "satisfied",
            Self::Stopped => "stopped",
            Self::Unchecked => "unchecked",
            Self::Approximate => "approximate",
        })
    }
}

impl<S: Solved> Display for Report<'_, S> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (catalog, summary) = self.0.__parts();
        report(summary, &*S::__names(catalog), f)
    }
}

/// A report. `{:#}` shows every row of its tables.
impl Display for Solution {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Report(self).fmt(f)
    }
}

/// A report, in the form's own columns and rows.
impl Display for FormSolution {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Report(self).fmt(f)
    }
}

fn report(summary: &Summary, names: &dyn Names, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, "status: {}", summary.status)?;
    if let Some(objective) = summary.objective {
        let rounded: f64 = format!("{objective:.12e}").parse().unwrap_or(objective);
        writeln!(f, "objective: {rounded}")?;
    }
    if let Some(obstacle) = &summary.obstacle {
        writeln!(
            f,
            "not proved global: {obstacle}; the solver `Global` can look for a proof"
        )?;
    }
    let prices = summary.prices.as_ref();
    let errors = summary.fit().and_then(|fit| fit.standard_errors());
    let variables = Listing {
        header: [
            "variable",
            "value",
            if errors.is_some() {
                "standard error"
            } else {
                "reduced cost"
            },
        ],
        members: (0..summary.point.len())
            .filter(|&j| names.is_declared_column(j))
            .collect(),
        values: &summary.point,
        prices: errors.or(prices.map(|prices| &*prices.reduced_costs)),
    };
    variables.write(f, |j| names.column(j), variables.values)?;
    let constraints = Listing {
        header: ["constraint", "activity", "dual"],
        members: (0..summary.activities.len()).collect(),
        values: &summary.activities,
        prices: prices.map(|prices| &*prices.duals),
    };
    constraints.write(
        f,
        |i| names.row(i),
        constraints.prices.unwrap_or(constraints.values),
    )
}

struct Listing<'a> {
    header: [&'static str; 3],
    members: Vec<usize>,
    values: &'a [f64],
    prices: Option<&'a [f64]>,
}

impl Listing<'_> {
    /// A long listing keeps the members whose `interest` is not zero.
    fn write(
        &self,
        f: &mut Formatter<'_>,
        name: impl Fn(usize) -> String,
        interest: &[f64],
    ) -> fmt::Result {
        if self.members.is_empty() {
            return Ok(());
        }
        let mut shown = self.members.clone();
        if shown.len() > SHOWN_ROWS && !f.alternate() {
            shown.retain(|&k| interest[k] != 0.0);
            shown.truncate(SHOWN_ROWS);
        }
        let mut table = Table::default();
        table.push(&self.header[..2 + usize::from(self.prices.is_some())]);
        for &k in &shown {
            let price = self.prices.map(|prices| number(prices[k]));
            table.push([name(k), number(self.values[k])].into_iter().chain(price));
        }
        write!(f, "\n{table}")?;
        match self.members.len() - shown.len() {
            0 => Ok(()),
            hidden => writeln!(f, "... and {hidden} more"),
        }
    }
}
