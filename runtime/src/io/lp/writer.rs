//! Writes LP text, with every number exact.

use super::{Section, is_infinity};
use crate::io::{LONGEST_NAME, check_bounds};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, Names, Sense, UniqueNames};

/// A line is broken once it is this long. With a longest name, it stays under the format's limit of 510.
const LINE: usize = 100;

/// Keeps the characters that every reader takes, and avoids words and starts that some misread.
fn legal(name: &str) -> String {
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
        self.text += if self.text.is_empty() { "" } else { "\n" };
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
        self.word(
            format!(
                "{} {:?} {name}",
                if value < 0.0 { '-' } else { '+' },
                value.abs()
            )
            .trim_end(),
        );
    }
}

/// Not every reader knows `inf` in a constraint.
fn end(value: f64) -> String {
    format!(
        "{:?}",
        if value.is_finite() {
            value
        } else {
            1e30_f64.copysign(value)
        }
    )
}

pub(in crate::io) fn write(
    problem: &LinearProblem,
    hessian: &SparseMatrix,
    names: &dyn Names,
) -> Result<String, String> {
    check_bounds(problem, names)?;
    let mut text = Text::default();
    let mut column_names = UniqueNames::default();
    let mut row_names = UniqueNames::default();
    let columns: Vec<String> = (0..problem.columns.len())
        .map(|j| column_names.claim(legal(&names.column(j))))
        .collect();
    text.line(if problem.sense == Some(Sense::Maximize) {
        "Maximize"
    } else {
        "Minimize"
    });
    text.line(&format!(" {}:", row_names.claim("objective".to_owned())));
    // Every variable is listed, which fixes their order.
    for (&cost, name) in problem.cost.iter().zip(&columns) {
        text.term(cost, name);
    }
    if hessian.values.iter().any(|&value| value != 0.0) {
        text.word("+ [");
        for (i, j, value) in hessian.triplets().filter(|entry| entry.2 != 0.0) {
            let (factor, other) = if i == j {
                (1.0, "^ 2".to_owned())
            } else {
                (2.0, format!("* {}", columns[i]))
            };
            text.term(factor * value, &columns[j]);
            text.word(&other);
        }
        text.word("] / 2");
    }
    if problem.offset != 0.0 {
        text.term(problem.offset, "");
    }
    text.line("Subject To");
    for (i, &Bounds { lower, upper }) in problem.rows.iter().enumerate() {
        let sides: &[(&str, &str, f64)] = match (lower > f64::NEG_INFINITY, upper < f64::INFINITY) {
            _ if lower == upper => &[("", "=", lower)],
            (true, true) => &[("_low", ">=", lower), ("_high", "<=", upper)],
            (false, true) => &[("", "<=", upper)],
            (_, false) => &[("", ">=", lower)],
        };
        for (suffix, comparison, value) in sides {
            text.line(&format!(
                " {}:",
                row_names.claim(legal(&names.row(i)) + suffix)
            ));
            for (j, a) in problem.matrix.row(i) {
                text.term(a, &columns[j]);
            }
            for name in columns
                .iter()
                .take(usize::from(problem.matrix.row(i).len() == 0))
            {
                text.term(0.0, name);
            }
            text.word(&format!("{comparison} {}", end(*value)));
        }
    }
    text.line("Bounds");
    for (name, bounds) in columns
        .iter()
        .zip(&problem.columns)
        .filter(|(_, bounds)| **bounds != Bounds::NONNEGATIVE)
    {
        let [lower, upper] = [bounds.lower, bounds.upper].map(|end| format!("{end:?}"));
        text.line(&if bounds.is_free() {
            format!(" {name} free")
        } else {
            format!(" {lower} <= {name} <= {upper}")
        });
    }
    for (k, (name, _)) in columns
        .iter()
        .zip(&problem.domains)
        .filter(|(_, domain)| **domain == Domain::Integer)
        .enumerate()
    {
        for start in ["Generals", ""].into_iter().filter(|_| k == 0) {
            text.line(start);
        }
        text.word(name);
    }
    text.line("End\n");
    Ok(text.text)
}
