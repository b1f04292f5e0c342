//! A model and its result as one HTML page, which loads nothing and runs nothing.

use std::fmt::{self, Write};
use std::path::Path;

use super::{number, printable};
use crate::explain::Ranged;
use crate::model::{Model, Solved};
use crate::outcome::{Error, Summary};
use crate::problem::{Bounds, Names};

/// Tables and texts are cut short after this many lines.
const MOST_LINES: usize = 1000;
const MOST_TEXT: usize = 100_000;

/// Ranges and conflicts take a solve per row, so larger models go without.
const MOST_EXPLAINED_ROWS: usize = 5000;

const HEAD: &str = "<!doctype html>
<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">
<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">
<title>Optimization report</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; color: #222; background: #fff }
.scroll, pre { max-height: 30rem; overflow: auto }
pre { background: #f5f5f5; padding: 1rem; white-space: pre-wrap; overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #ddd }
th { position: sticky; top: 0; background: #fff }
th:first-child, td:first-child { text-align: left }
svg { max-width: 100%; height: auto }
</style>
";

/// An HTML page. It prints as its text.
#[derive(Clone, Debug)]
pub struct Report(String);

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

impl Report {
    /// Writes the page to a file.
    ///
    /// # Errors
    /// [`Error::File`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        crate::io::save(path.as_ref(), &self.0)
    }

    fn element(&mut self, tag: &str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>", escaped(text));
    }

    fn table(&mut self, title: &str, header: &[&str], rows: impl Iterator<Item = Vec<String>>) {
        let mut rows = rows.peekable();
        if rows.peek().is_none() {
            return;
        }
        self.element("h2", title);
        self.0 += "\n<div class=\"scroll\"><table><tr>";
        for name in header {
            self.element("th", name);
        }
        for row in rows.by_ref().take(MOST_LINES) {
            self.0 += "\n<tr>";
            for cell in &row {
                self.element("td", cell);
            }
        }
        self.0 += "</table></div>\n";
        if let Some(more) = Some(rows.count()).filter(|&more| more > 0) {
            self.element("p", &format!("And {more} more."));
        }
    }

    /// Stops the writing of a long text early.
    fn text(&mut self, title: &str, text: &dyn fmt::Display) {
        struct Short(String);
        impl Write for Short {
            fn write_str(&mut self, piece: &str) -> fmt::Result {
                self.0.extend(piece.chars().take(MOST_TEXT));
                if self.0.len() < MOST_TEXT {
                    Ok(())
                } else {
                    Err(fmt::Error)
                }
            }
        }
        let mut short = Short(String::new());
        let ending = if write!(short, "{text}").is_ok() {
            ""
        } else {
            "\n..."
        };
        self.element("h2", title);
        self.0 += &format!(
            "<pre>{}{ending}</pre>\n",
            short.0.lines().map(escaped).collect::<Vec<_>>().join("\n")
        );
    }

    fn solution(&mut self, summary: &Summary, rows: &[Bounds], names: &dyn Names, tolerance: f64) {
        let objective = summary
            .objective
            .map(|value| format!(": {}", number(value)))
            .unwrap_or_default();
        self.element(
            "h1",
            &format!("The solution is {}{objective}", summary.status()),
        );
        let search = summary
            .bound()
            .filter(|_| summary.nodes() > 0)
            .map(|bound| {
                format!(
                    " and {} nodes, with a bound of {}",
                    summary.nodes(),
                    number(bound)
                )
            });
        self.element(
            "p",
            &format!(
                "Found in {:.1?}, after {} iterations{}.",
                summary.elapsed(),
                summary.iterations(),
                search.unwrap_or_default()
            ),
        );
        let prices = summary.prices.as_ref();
        let line = |name: String, value: f64, price: Option<f64>| {
            [name, number(value)]
                .into_iter()
                .chain(price.map(number))
                .collect::<Vec<_>>()
        };
        let mut columns = (0..summary.point.len())
            .filter(|&j| names.is_declared_column(j))
            .collect::<Vec<_>>();
        let width = 2 + usize::from(prices.is_some());
        let is_long = columns.len() > MOST_LINES;
        columns.retain(|&j| !is_long || summary.point[j] != 0.0);
        let variables = columns.into_iter().map(|j| {
            line(
                names.column(j),
                summary.point[j],
                prices.map(|p| p.reduced_costs[j]),
            )
        });
        self.table(
            if is_long {
                "Variables that are not zero"
            } else {
                "Variables"
            },
            &["variable", "value", "reduced cost"][..width],
            variables,
        );
        let binds = |&i: &usize| {
            [rows[i].lower, rows[i].upper].iter().any(|end| {
                (summary.activities[i] - end).abs() / end.abs().max(1.0) <= 10.0 * tolerance
            })
        };
        let (binding, others): (Vec<_>, Vec<_>) =
            (0..rows.len().min(summary.activities.len())).partition(binds);
        for (title, members) in [
            ("Binding constraints", binding),
            ("Constraints with room", others),
        ] {
            let lines = members.into_iter().map(|i| {
                line(
                    names.describe_row(i),
                    summary.activities[i],
                    prices.map(|p| p.duals[i]),
                )
            });
            self.table(title, &["constraint", "activity", "dual"][..width], lines);
        }
    }

    fn ranges(&mut self, title: &str, header: [&str; 5], members: &[Ranged]) {
        let line = |member: &Ranged| {
            let numbers = member
                .numbers
                .into_iter()
                .chain([member.range.lower, member.range.upper]);
            [member.name.clone()]
                .into_iter()
                .chain(numbers.map(number))
                .collect()
        };
        self.table(title, &header, members.iter().map(line));
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<S: Solved, H> Model<S, H> {
    /// One offline page on a result of this model: the solution with its duals and ranges, or the
    /// conflict, and then the model. With the feature `plot` it has every picture that applies.
    pub fn report(&self, result: &Result<S, Error>) -> Report {
        let mut page = Report(HEAD.to_owned());
        let rows = &self.stated.linear.rows;
        match result {
            Ok(solution) => {
                let (catalog, summary) = solution.__parts();
                page.solution(
                    summary,
                    rows,
                    &*S::__names(catalog),
                    self.options.tolerance().unwrap_or(0.0),
                );
                if let Some(Ok(ranges)) =
                    (rows.len() <= MOST_EXPLAINED_ROWS).then(|| self.sensitivity(solution))
                {
                    page.ranges(
                        "Costs that keep this solution",
                        ["variable", "value", "cost", "from", "to"],
                        &ranges.costs,
                    );
                    page.ranges(
                        "Right-hand sides that keep these duals",
                        ["constraint", "activity", "dual", "from", "to"],
                        &ranges.right_hand_sides,
                    );
                }
            }
            Err(error) => {
                page.element("h1", "There is no solution to show");
                page.element("p", &error.to_string());
                if let (Error::Infeasible(proof), true) = (error, rows.len() <= MOST_EXPLAINED_ROWS)
                {
                    let members = proof
                        .conflict()
                        .members()
                        .into_iter()
                        .map(|member| vec![member]);
                    page.table(
                        "The conflict",
                        &["Without any one of these, the others can hold"],
                        members,
                    );
                }
            }
        }
        page.text(
            "Size and scale",
            &self
                .inspect()
                .map_or_else(|error| error.to_string(), |found| found.to_string()),
        );
        page.text("The model", self);
        #[cfg(feature = "plot")]
        {
            page.element("h2", "Pictures");
            for picture in crate::plot::all(self, result.as_ref().ok()) {
                page.0 += &picture.to_string();
            }
        }
        page.0 += "</html>\n";
        page
    }
}
