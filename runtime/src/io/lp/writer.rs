//! Writes LP text, with every number exact.

use super::{Section, is_infinity};
use crate::io::Output;
use crate::io::{LONGEST_NAME, check_bounds};
use crate::problem::{Bounds, Domain, Sense, UniqueNames};

/// A line is broken once it is this long. With a longest name, it stays under the format's limit of
/// 510.
const LINE: usize = 100;

/// Keeps the characters that every reader takes, and avoids words and starts that some misread.
pub(in crate::io) fn legal(name: &str) -> String {
    let plain = |c: char| match c {
        '[' => '(',
        ']' => ')',
        _ if c.is_ascii_alphanumeric() || "!#$%&(),.?@_{}~".contains(c) => c,
        _ => '_',
    };
    let name: String = name
        .replace(", ", ",")
        .replace('"', "")
        .chars()
        .map(plain)
        .take(LONGEST_NAME)
        .collect();
    let lower = name.to_ascii_lowercase();
    let is_word = Section::of(&lower, None).is_some()
        || is_infinity(&lower)
        || ["free", "subject", "such", "lazy", "user"].contains(&&*lower);
    let is_number = ["inf", "nan"].iter().any(|start| lower.starts_with(start))
        || lower
            .trim_start_matches('e')
            .starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    if name.is_empty() || is_word || is_number {
        format!("_{name}")
    } else {
        name
    }
}

#[derive(Default)]
struct Text {
    text: String,
    line_start: usize,
}

impl Text {
    fn line(&mut self, start: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.line_start = self.text.len();
        self.text += start;
    }

    fn word(&mut self, word: &str) {
        if self.text.len() - self.line_start > LINE {
            self.line(" ");
        }
        self.text.extend([" ", word]);
    }

    fn term(&mut self, value: f64, name: &str) {
        let sign = if value < 0.0 { '-' } else { '+' };
        let term = format!("{sign} {:?} {name}", value.abs());
        self.word(term.trim_end());
    }
}

/// Not every reader knows `inf` in a constraint.
fn end(value: f64) -> String {
    const NO_LIMIT: f64 = 1e30;
    let written = if value.is_finite() {
        value
    } else {
        NO_LIMIT.copysign(value)
    };
    format!("{written:?}")
}

pub(in crate::io) fn write(output: &Output) -> Result<String, String> {
    check_bounds(output)?;
    let mut unique = UniqueNames::default();
    let columns =
        (0..output.problem.columns.len()).map(|j| unique.claim(legal(&output.names.column(j))));
    let mut writer = Writer {
        output,
        columns: columns.collect(),
        row_names: UniqueNames::default(),
        text: Text::default(),
    };
    writer.objective();
    writer.constraints();
    writer.bounds();
    writer.integers();
    writer.text.line("End\n");
    Ok(writer.text.text)
}

struct Writer<'a> {
    output: &'a Output<'a>,
    columns: Vec<String>,
    row_names: UniqueNames,
    text: Text,
}

impl Writer<'_> {
    fn objective(&mut self) {
        let Output {
            problem, hessian, ..
        } = self.output;
        let text = &mut self.text;
        text.line(if problem.sense == Some(Sense::Maximize) {
            "Maximize"
        } else {
            "Minimize"
        });
        let label = self.row_names.claim("objective".to_owned());
        text.line(&format!(" {label}:"));
        // Every variable is listed, which fixes their order.
        for (&cost, name) in problem.cost.iter().zip(&self.columns) {
            text.term(cost, name);
        }
        if hessian.values.iter().any(|&value| value != 0.0) {
            text.word("+ [");
            for (i, j, value) in hessian.triplets().filter(|entry| entry.2 != 0.0) {
                if i == j {
                    text.term(value, &self.columns[j]);
                    text.word("^ 2");
                } else {
                    text.term(2.0 * value, &self.columns[j]);
                    text.word(&format!("* {}", self.columns[i]));
                }
            }
            text.word("] / 2");
        }
        if problem.offset != 0.0 {
            text.term(problem.offset, "");
        }
    }

    fn constraints(&mut self) {
        self.text.line("Subject To");
        for (i, &Bounds { lower, upper }) in self.output.limits.iter().enumerate() {
            match (lower > f64::NEG_INFINITY, upper < f64::INFINITY) {
                _ if lower == upper => self.constraint(i, "", "=", lower),
                (true, true) => {
                    self.constraint(i, "_low", ">=", lower);
                    self.constraint(i, "_high", "<=", upper);
                }
                (false, true) => self.constraint(i, "", "<=", upper),
                (_, false) => self.constraint(i, "", ">=", lower),
            }
        }
    }

    fn constraint(&mut self, row: usize, suffix: &str, comparison: &str, limit: f64) {
        let name = self
            .row_names
            .claim(legal(&self.output.names.row(row)) + suffix);
        self.text.line(&format!(" {name}:"));
        if let Some(switch) = self.output.switches[row] {
            self.text.word(&format!(
                "{} = {} ->",
                self.columns[switch.column],
                u8::from(switch.value)
            ));
        }
        let terms = self.output.problem.matrix.row(row);
        // A constraint needs a term to be read as one.
        if terms.len() == 0
            && let Some(any) = self.columns.first()
        {
            self.text.term(0.0, any);
        }
        for (j, a) in terms {
            self.text.term(a, &self.columns[j]);
        }
        self.text.word(&format!("{comparison} {}", end(limit)));
    }

    fn bounds(&mut self) {
        self.text.line("Bounds");
        for (j, &bounds) in self.output.problem.columns.iter().enumerate() {
            let name = &self.columns[j];
            let comment = self.output.comment_on_bounds(j);
            if let Some(comment) = comment {
                self.text.line(&format!("\\ {comment}"));
            }
            if bounds.is_free() {
                self.text.line(&format!(" {name} free"));
            } else if bounds != Bounds::NONNEGATIVE || comment.is_some() {
                self.text.line(&format!(
                    " {:?} <= {name} <= {:?}",
                    bounds.lower, bounds.upper
                ));
            }
        }
    }

    /// Some readers want the switch of an indicator among the binaries. Some also reset the bounds
    /// of those, so a switch that is fixed stays a general integer.
    fn integers(&mut self) {
        let problem = self.output.problem;
        let mut is_binary = vec![false; self.columns.len()];
        for switch in self.output.switches.iter().flatten() {
            is_binary[switch.column] = problem.columns[switch.column] == Bounds::BINARY;
        }
        let integers = (0..self.columns.len()).filter(|&j| problem.domains[j] == Domain::Integer);
        let (binaries, generals): (Vec<usize>, Vec<usize>) = integers.partition(|&j| is_binary[j]);
        for (section, members) in [("Generals", generals), ("Binaries", binaries)] {
            if !members.is_empty() {
                self.text.line(section);
                self.text.line("");
            }
            for j in members {
                self.text.word(&self.columns[j]);
            }
        }
    }
}
