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

/// A constraint is shown as binding within this many tolerances of a limit.
const BINDING_TOLERANCES: f64 = 10.0;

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
///
/// ```
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// let page = model.report(&model.solve()).to_string();
/// assert!(page.contains("room"));
/// ```
#[derive(Clone, Debug)]
pub struct Report(String);

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn priced_line(name: String, value: f64, price: Option<f64>) -> Vec<String> {
    let mut cells = vec![name, number(value)];
    cells.extend(price.map(number));
    cells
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
        let more = rows.count();
        if more > 0 {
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

    fn headline(&mut self, summary: &Summary) {
        let mut title = format!("The solution is {}", summary.status());
        if let Some(objective) = summary.objective {
            title += &format!(": {}", number(objective));
        }
        self.element("h1", &title);
        let mut effort = format!(
            "Found in {:.1?}, after {} iterations",
            summary.elapsed(),
            summary.iterations()
        );
        let nodes = summary.nodes();
        if nodes > 0
            && let Some(bound) = summary.bound()
        {
            effort += &format!(" and {nodes} nodes, with a bound of {}", number(bound));
        }
        self.element("p", &(effort + "."));
    }

    fn variables(&mut self, summary: &Summary, names: &dyn Names) {
        let mut columns: Vec<usize> = (0..summary.point.len())
            .filter(|&j| names.is_declared_column(j))
            .collect();
        let mut title = "Variables";
        if columns.len() > MOST_LINES {
            columns.retain(|&j| summary.point[j] != 0.0);
            title = "Variables that are not zero";
        }
        let prices = summary.prices.as_ref();
        let header: &[&str] = match prices {
            Some(_) => &["variable", "value", "reduced cost"],
            None => &["variable", "value"],
        };
        let line = |j: usize| {
            let price = prices.map(|prices| prices.reduced_costs[j]);
            priced_line(names.column(j), summary.point[j], price)
        };
        self.table(title, header, columns.into_iter().map(line));
    }

    fn constraints(
        &mut self,
        summary: &Summary,
        rows: &[Bounds],
        names: &dyn Names,
        tolerance: f64,
    ) {
        let activities = &summary.activities;
        let binds = |&i: &usize| {
            let is_near = |end: f64| {
                (activities[i] - end).abs() / end.abs().max(1.0) <= BINDING_TOLERANCES * tolerance
            };
            is_near(rows[i].lower) || is_near(rows[i].upper)
        };
        let (binding, others): (Vec<_>, Vec<_>) =
            (0..rows.len().min(activities.len())).partition(binds);
        let prices = summary.prices.as_ref();
        let header: &[&str] = match prices {
            Some(_) => &["constraint", "activity", "dual"],
            None => &["constraint", "activity"],
        };
        let line = |i: usize| {
            let price = prices.map(|prices| prices.duals[i]);
            priced_line(names.describe_row(i), activities[i], price)
        };
        self.table("Binding constraints", header, binding.into_iter().map(line));
        self.table(
            "Constraints with room",
            header,
            others.into_iter().map(line),
        );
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
        let is_explained = rows.len() <= MOST_EXPLAINED_ROWS;
        match result {
            Ok(solution) => {
                let (catalog, summary) = solution.__parts();
                let names = S::__names(catalog);
                let tolerance = self.options.tolerance().unwrap_or(0.0);
                page.headline(summary);
                page.variables(summary, &*names);
                page.constraints(summary, rows, &*names, tolerance);
                if is_explained && let Ok(ranges) = self.sensitivity(solution) {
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
                if is_explained && let Error::Infeasible(proof) = error {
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
        match self.inspect() {
            Ok(inspection) => page.text("Size and scale", &inspection),
            Err(error) => page.text("Size and scale", &error),
        }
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
