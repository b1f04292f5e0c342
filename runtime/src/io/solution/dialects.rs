//! The solution files of each solver. The first line shows whose a file is.

use super::writer::starts_like_formula;
use crate::io::{Mistake, coefficient, numbered_lines, quoted};

/// SCIP lists these variables of its own beside the model's.
const SCIP_HELPERS: [&str; 4] = ["indslack_", "quadobjvar", "qmatrixvar", "nlobjvar"];

pub(super) struct Entry {
    pub name: String,
    pub value: f64,
    pub line: usize,
}

/// What a file means by leaving a variable out.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Omitted {
    #[default]
    Unknown,
    Zero,
}

#[derive(Default)]
pub(super) struct Listing {
    pub entries: Vec<Entry>,
    pub omitted: Omitted,
    /// As the file states it.
    pub objective: Option<f64>,
}

impl Listing {
    fn push(&mut self, name: &str, value: &str, line: usize) -> Result<(), Mistake> {
        let value = coefficient(value.trim()).map_err(|message| Mistake::on(line, message))?;
        self.entries.push(Entry {
            name: name.trim().to_owned(),
            value,
            line,
        });
        Ok(())
    }

    /// A name, which may hold blanks, and then a value.
    fn push_pair(&mut self, pair: &str, line: usize) -> Result<(), Mistake> {
        match pair.trim().rsplit_once(char::is_whitespace) {
            Some((name, value)) => self.push(name, value, line),
            None => Err(Mistake::on(
                line,
                format!("expected a name and a value, found {}", quoted(pair)),
            )),
        }
    }

    /// Takes the number that ends a line.
    fn note_objective(&mut self, line: &str) {
        self.objective = line
            .rsplit([' ', '\t', '=', ':'])
            .next()
            .and_then(|word| coefficient(word).ok());
    }
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    numbered_lines(text)
        .map(|(number, line)| (number, line.trim()))
        .filter(|(_, line)| !line.is_empty())
}

fn starts_with(line: &str, words: &str) -> bool {
    line.get(..words.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(words))
}

/// `is_variable` tells a name that starts with `#` from a comment.
pub(super) fn read(text: &str, is_variable: &dyn Fn(&str) -> bool) -> Result<Listing, Mistake> {
    let first = lines(text)
        .next()
        .map_or("", |(_, line)| line)
        .to_ascii_lowercase();
    let is_slx = || {
        lines(text)
            .last()
            .is_some_and(|(_, line)| line.eq_ignore_ascii_case("ENDATA"))
    };
    match first.replace('"', "").as_str() {
        line if line.starts_with("<?xml") || line.starts_with("<cplex") => of_cplex(text),
        line if line.starts_with("kind,name,value") => of_csv(text, b','),
        line if line.starts_with("kind;name;value") => of_csv(text, b';'),
        "model status" => of_highs(text),
        "columns" => of_highs_as_table(text),
        line if ["solution status:", "objective value:", "no solution"]
            .iter()
            .any(|start| line.starts_with(start)) =>
        {
            of_scip(text)
        }
        line if line.contains(" - objective value") => of_cbc(text),
        line if line.starts_with("name") && is_slx() => of_xpress(text),
        _ => of_pairs(text, is_variable),
    }
}

/// Ours, Gurobi's and MIPLIB's. The last starts with `=obj=`, and leaves out zeros.
fn of_pairs(text: &str, is_variable: &dyn Fn(&str) -> bool) -> Result<Listing, Mistake> {
    let mut listing = Listing::default();
    for (number, line) in lines(text) {
        let name = line
            .rsplit_once(char::is_whitespace)
            .map_or(line, |(name, _)| name.trim_end());
        if !line.starts_with(['#', '=']) || is_variable(name) {
            listing.push_pair(line, number)?;
        } else if starts_with(line, "=obj=") {
            listing.omitted = Omitted::Zero;
            listing.note_objective(line);
        } else if starts_with(line, "# Objective value") {
            listing.note_objective(line);
        } else if line.starts_with('=') {
            listing.push_pair(line, number)?;
        }
    }
    Ok(listing)
}

fn of_csv(text: &str, delimiter: u8) -> Result<Listing, Mistake> {
    let mut listing = Listing::default();
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .flexible(true)
        .from_reader(text.as_bytes());
    for record in reader.records() {
        let line_of = |position: Option<&csv::Position>| {
            position.map_or(1, |position| position.line() as usize)
        };
        let record =
            record.map_err(|error| Mistake::on(line_of(error.position()), error.to_string()))?;
        let line = line_of(record.position());
        let [kind, name, value] = [0, 1, 2].map(|k| record.get(k).unwrap_or_default());
        match kind.trim().to_ascii_lowercase().as_str() {
            "variable" => {
                let unguarded = name
                    .strip_prefix('\'')
                    .filter(|name| starts_like_formula(name));
                listing.push(unguarded.unwrap_or(name), value, line)?;
            }
            "constraint" => {}
            "" if name.is_empty() => {}
            _ => {
                return Err(Mistake::on(
                    line,
                    format!(
                        "the kind must be variable or constraint, not {}",
                        quoted(kind)
                    ),
                ));
            }
        }
    }
    Ok(listing)
}

/// A `.sol` or `.mst` file. Of several solutions, the first is taken.
#[cfg(feature = "formats")]
fn of_cplex(text: &str) -> Result<Listing, Mistake> {
    let document = roxmltree::Document::parse(text.trim_start())
        .map_err(|error| Mistake::on(error.pos().row as usize, error.to_string()))?;
    let first = |tag: &str| document.descendants().find(|node| node.has_tag_name(tag));
    let objective = first("header").and_then(|header| header.attribute("objectiveValue"));
    let mut listing = Listing {
        objective: objective.and_then(|value| coefficient(value).ok()),
        ..Listing::default()
    };
    let mut line = 1;
    let mut counted = 0;
    for variable in first("variables")
        .iter()
        .flat_map(|list| list.children())
        .filter(|node| node.is_element())
    {
        line += document.input_text()[counted..variable.range().start]
            .matches('\n')
            .count();
        counted = variable.range().start;
        match (variable.attribute("name"), variable.attribute("value")) {
            (Some(name), Some(value)) => listing.push(name, value, line)?,
            _ => return Err(Mistake::on(line, "a variable needs a name and a value")),
        }
    }
    Ok(listing)
}

#[cfg(not(feature = "formats"))]
fn of_cplex(_: &str) -> Result<Listing, Mistake> {
    let refusal = crate::outcome::needs_feature("a solution file of CPLEX", "formats");
    Err(Mistake::on(1, refusal))
}

/// The values follow `# Columns` and their count. That is negative if zeros are left out, and each
/// line then ends in an index.
fn of_highs(text: &str) -> Result<Listing, Mistake> {
    let mut listing = Listing::default();
    let mut lines = lines(text).take_while(|(_, line)| !starts_with(line, "# Dual solution"));
    let (header, count) = loop {
        match lines.next() {
            None => return Ok(listing),
            Some((_, line)) if starts_with(line, "Objective ") => listing.note_objective(line),
            Some((number, line)) if starts_with(line, "# Columns") => {
                let count = line
                    .split_whitespace()
                    .nth(2)
                    .and_then(|count| count.parse::<i64>().ok());
                break (
                    number,
                    count.ok_or_else(|| Mistake::on(number, "the number of columns is missing"))?,
                );
            }
            Some(_) => {}
        }
    };
    if count <= 0 {
        listing.omitted = Omitted::Zero;
    }
    for _ in 0..count.unsigned_abs() {
        let (number, line) = lines
            .next()
            .ok_or_else(|| Mistake::on(header, "the file ends before all these columns"))?;
        let without_index = line.rsplit_once(char::is_whitespace).filter(|_| count < 0);
        listing.push_pair(without_index.map_or(line, |(pair, _)| pair), number)?;
    }
    Ok(listing)
}

/// HiGHS's style for people. A line's numbers are an index, two bounds and the value, and it ends in
/// the name.
fn of_highs_as_table(text: &str) -> Result<Listing, Mistake> {
    let mut listing = Listing::default();
    for (number, line) in lines(text)
        .skip(2)
        .take_while(|(_, line)| !line.eq_ignore_ascii_case("Rows"))
    {
        let (fields, name) = line.rsplit_once(char::is_whitespace).unwrap_or_default();
        let value = fields
            .split_whitespace()
            .filter(|field| field.parse::<f64>().is_ok())
            .nth(3);
        listing.push(
            name,
            value.ok_or_else(|| Mistake::on(number, "the column has no value"))?,
            number,
        )?;
    }
    Ok(listing)
}

fn of_scip(text: &str) -> Result<Listing, Mistake> {
    let mut listing = Listing {
        omitted: Omitted::Zero,
        ..Listing::default()
    };
    for (number, line) in lines(text) {
        if starts_with(line, "no solution") {
            return Ok(Listing::default());
        } else if starts_with(line, "objective value:") {
            listing.note_objective(line);
        } else if !starts_with(line, "solution status:") {
            let cost = line.to_ascii_lowercase().rfind("(obj:");
            listing.push_pair(&line[..cost.unwrap_or(line.len())], number)?;
        }
    }
    Ok(listing)
}

/// Whether SCIP may have added a variable of this name.
pub(super) fn is_scip_helper(name: &str) -> bool {
    SCIP_HELPERS.iter().any(|start| name.starts_with(start))
}

/// An index, a name, the value and the reduced cost, after `**` where a bound is broken. If the rows
/// are listed too they come first, and the index then starts again.
fn of_cbc(text: &str) -> Result<Listing, Mistake> {
    let mut listing = Listing {
        omitted: Omitted::Zero,
        ..Listing::default()
    };
    let mut lines = lines(text);
    listing.note_objective(lines.next().map_or("", |(_, line)| line));
    let mut last_index = None;
    for (number, line) in lines {
        let fields: Vec<&str> = line.trim_start_matches('*').split_whitespace().collect();
        let ([_, name, value, _], Some(Ok(index))) =
            (&*fields, fields.first().map(|index| index.parse::<usize>()))
        else {
            return Err(Mistake::on(
                number,
                "expected an index, a name, a value and a reduced cost",
            ));
        };
        if last_index.replace(index) >= Some(index) {
            listing.entries.clear();
        }
        listing.push(name, value, number)?;
    }
    Ok(listing)
}

/// An `.slx` file. The lines of columns start with `C`.
fn of_xpress(text: &str) -> Result<Listing, Mistake> {
    let mut listing = Listing::default();
    for (number, line) in lines(text) {
        if let Some(("C" | "c", pair)) = line.split_once(char::is_whitespace) {
            listing.push_pair(pair, number)?;
        }
    }
    Ok(listing)
}
