//! Writes LP text, with every number exact.

use super::headers::Section;
use super::is_infinity;
use crate::eval::Product;
use crate::io::numbers::NO_LIMIT;
use crate::io::objectives::{ATTRIBUTES, Attributes};
use crate::io::output::{Column, ON_IMPLIED_BOUNDS, Row};
use crate::io::{LONGEST_NAME, Output};
use crate::problem::{Bounds, Domain, Sense, UniqueNames};

/// Words that open no section for us, but that some reader takes for a keyword or the start of one.
const RESERVED: [&str; 14] = [
    "free",
    "subject",
    "subj",
    "subjto",
    "such",
    "lazy",
    "user",
    "model",
    "delayed",
    "partial",
    "scenario",
    "genconstrs",
    "pwlcon",
    "sos3",
];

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
    let is_word =
        Section::of(&lower, None).is_some() || is_infinity(&lower) || RESERVED.contains(&&*lower);
    let is_number = ["inf", "nan"].iter().any(|start| lower.starts_with(start))
        || lower
            .trim_start_matches('e')
            .starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    if name.is_empty() || name.starts_with('(') || is_word || is_number {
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
        self.word(&format!("{sign} {:?} {name}", value.abs()));
    }
}

/// The limit of a constraint.
fn end(value: f64) -> String {
    let written = if value.is_finite() {
        value
    } else {
        NO_LIMIT.copysign(value)
    };
    format!("{written:?}")
}

pub(in crate::io) fn write(output: &Output) -> String {
    let mut writer = Writer {
        output,
        columns: output.column_names(legal),
        row_names: UniqueNames::default(),
        text: Text::default(),
    };
    writer.objectives();
    writer.constraints();
    writer.bounds();
    writer.lists();
    writer.sets();
    writer.text.line("End\n");
    writer.text.text
}

struct Writer<'a> {
    output: &'a Output,
    columns: Vec<String>,
    row_names: UniqueNames,
    text: Text,
}

impl Writer<'_> {
    fn label(&mut self, name: &str) {
        let name = self.row_names.claim(legal(name));
        self.text.line(&format!(" {name}:"));
    }

    fn objectives(&mut self) {
        let levels = &self.output.objectives;
        self.text.line(if levels[0].sense == Sense::Maximize {
            "Maximize"
        } else {
            "Minimize"
        });
        if levels.len() > 1 {
            self.text.word("multi-objectives");
        }
        self.objective_label(0);
        // Every variable is listed, which fixes their order.
        let mut costs = vec![0.0; self.columns.len()];
        for &(j, cost) in &levels[0].terms {
            costs[j] += cost;
        }
        self.terms(costs.into_iter().enumerate());
        if !self.output.objective_products.is_empty() {
            self.products(&self.output.objective_products, 2.0);
            self.text.text += " / 2";
        }
        for (place, level) in levels.iter().enumerate().skip(1) {
            self.objective_label(place);
            self.terms(level.terms.iter().copied());
        }
    }

    fn objective_label(&mut self, place: usize) {
        self.label("objective");
        let levels = &self.output.objectives;
        if levels.len() > 1 {
            for (word, number) in ATTRIBUTES
                .iter()
                .zip(Attributes::of_level(levels, place).numbers())
            {
                self.text.text += &format!(" {word}={number}");
            }
            self.text.line(" ");
        }
    }

    /// A sum needs a term to be read as one.
    fn terms(&mut self, terms: impl ExactSizeIterator<Item = (usize, f64)>) {
        if terms.len() == 0
            && let Some(any) = self.columns.first()
        {
            self.text.term(0.0, any);
        }
        for (j, a) in terms {
            self.text.term(a, &self.columns[j]);
        }
    }

    fn products(&mut self, products: &[Product], factor: f64) {
        self.text.word("+ [");
        for product in products {
            let [first, second] = [product.first, product.second].map(|j| &self.columns[j]);
            let coefficient = factor * product.coefficient;
            if product.is_square() {
                self.text.term(coefficient, &format!("{first}^2"));
            } else {
                self.text.term(coefficient, first);
                self.text.word(&format!("* {second}"));
            }
        }
        self.text.word("]");
    }

    fn constraints(&mut self) {
        self.text.line("Subject To");
        for (i, row) in self.output.rows.iter().enumerate() {
            for side in row.sides() {
                self.constraint(i, &side);
            }
        }
    }

    /// `side` is no range.
    fn constraint(&mut self, row: usize, side: &Row) {
        self.label(&side.name);
        if let Some(switch) = side.switch {
            self.text.word(&format!(
                "{} = {} ->",
                self.columns[switch.column],
                u8::from(switch.value)
            ));
        }
        self.terms(self.output.matrix.row(row));
        if !side.products.is_empty() {
            self.products(&side.products, 1.0);
        }
        let Bounds { lower, upper } = side.limits;
        let (comparison, limit) = if lower == upper {
            ("=", lower)
        } else if upper < f64::INFINITY {
            ("<=", upper)
        } else {
            (">=", lower)
        };
        self.text.word(&format!("{comparison} {}", end(limit)));
    }

    fn bounds(&mut self) {
        self.text.line("Bounds");
        for (column, name) in self.output.columns.iter().zip(&self.columns) {
            let Bounds { lower, upper } = column.bounds;
            if column.is_newly_bounded {
                self.text.line(&format!("\\ {ON_IMPLIED_BOUNDS}"));
            }
            if column.bounds.is_free() {
                self.text.line(&format!(" {name} free"));
            } else if column.bounds != Bounds::NONNEGATIVE || column.is_newly_bounded {
                let sign = |end: f64| if end == f64::INFINITY { "+" } else { "" };
                self.text.line(&format!(
                    " {}{lower:?} <= {name} <= {}{upper:?}",
                    sign(lower),
                    sign(upper)
                ));
            }
        }
    }

    /// Some readers want the switch of an indicator among the binaries. Some also reset the bounds
    /// of those, so a switch that is fixed stays a general integer.
    fn lists(&mut self) {
        let mut is_binary = vec![false; self.columns.len()];
        for switch in self.output.rows.iter().filter_map(|row| row.switch) {
            is_binary[switch.column] = self.output.columns[switch.column].bounds == Bounds::BINARY;
        }
        self.list("Generals", |j, column| {
            column.domain == Domain::Integer && !is_binary[j]
        });
        self.list("Binaries", |j, _| is_binary[j]);
        self.list("Semi-Continuous", |_, column| column.is_semi);
    }

    fn list(&mut self, header: &str, is_member: impl Fn(usize, &Column) -> bool) {
        let columns = &self.output.columns;
        let mut members = (0..columns.len())
            .filter(|&j| is_member(j, &columns[j]))
            .peekable();
        if members.peek().is_some() {
            self.text.line(header);
            self.text.line("");
        }
        for j in members {
            self.text.word(&self.columns[j]);
        }
    }

    fn sets(&mut self) {
        if !self.output.sets.is_empty() {
            self.text.line("SOS");
        }
        for set in &self.output.sets {
            self.label(&set.name);
            self.text.word(&format!("S{}::", set.order.width()));
            for (weight, &j) in (1..).zip(&set.members) {
                self.text.word(&format!("{}:{weight}", self.columns[j]));
            }
        }
    }
}
