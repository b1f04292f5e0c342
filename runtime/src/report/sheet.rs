//! A table of names and numbers that can be written as text or as LaTeX.

use super::table::Table;
use super::{number, printable};
use crate::linalg::exact::Scalar;

#[derive(Default)]
pub(super) struct Cell {
    text: String,
    latex: String,
}

/// A name as LaTeX text, whatever characters it holds.
pub(super) fn latex_text(name: &str) -> String {
    let escape = |c: char| match c {
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '{' | '}' | '$' | '&' | '#' | '%' | '_' => format!("\\{c}"),
        _ => c.to_string(),
    };
    format!(
        "\\text{{{}}}",
        printable(name).chars().map(escape).collect::<String>()
    )
}

impl Cell {
    pub fn name(name: &str) -> Self {
        Self {
            text: name.to_owned(),
            latex: latex_text(name),
        }
    }

    pub fn symbol(symbol: &str) -> Self {
        Self {
            text: symbol.to_owned(),
            latex: symbol.to_owned(),
        }
    }

    pub fn number<T: Scalar>(value: &T) -> Self {
        let text = if T::EXACT {
            value.to_string()
        } else {
            number(value.real())
        };
        let (sign, size) = text.split_at(usize::from(text.starts_with('-')));
        let latex = match (size.split_once('/'), size.split_once('e')) {
            (Some((top, bottom)), _) => format!("{sign}\\frac{{{top}}}{{{bottom}}}"),
            (_, Some((digits, exponent))) => format!("{sign}{digits} \\cdot 10^{{{exponent}}}"),
            _ => text.replace("inf", "\\infty"),
        };
        Self { text, latex }
    }

    /// `- 2 x`, or nothing for a coefficient of zero.
    pub fn term<T: Scalar>(coefficient: &T, name: &str) -> Self {
        let (sign, size) = if coefficient.sign().is_lt() {
            ('-', -coefficient.clone())
        } else {
            ('+', coefficient.clone())
        };
        match Self::number(&size) {
            _ if size.is_zero() => Self::default(),
            size if size.text == "1" => Self {
                text: format!("{sign} {name}"),
                latex: format!("{sign} {}", latex_text(name)),
            },
            size => Self {
                text: format!("{sign} {} {name}", size.text),
                latex: format!("{sign} {}\\,{}", size.latex, latex_text(name)),
            },
        }
    }

    pub fn marked(self, marked: bool) -> Self {
        if marked {
            Self {
                text: format!("[{}]", self.text),
                latex: format!("\\boxed{{{}}}", self.latex),
            }
        } else {
            self
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn latex(&self) -> &str {
        &self.latex
    }
}

#[derive(Default)]
pub(super) struct Sheet {
    rows: Vec<Vec<Cell>>,
    /// Lines below the table.
    pub notes: Vec<String>,
}

impl Sheet {
    pub fn push(&mut self, head: Cell, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push([head].into_iter().chain(cells).collect());
    }

    pub fn text(&self) -> String {
        let mut table = Table::default();
        for row in &self.rows {
            table.push(row.iter().map(Cell::text));
        }
        let mut text = table.to_string();
        for note in &self.notes {
            text += &printable(note);
            text.push('\n');
        }
        text
    }

    pub fn latex(&self) -> String {
        let width = self.rows.iter().map(Vec::len).max().unwrap_or(1);
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().map(Cell::latex).collect::<Vec<_>>().join(" & "));
        let notes = self
            .notes
            .iter()
            .map(|note| format!("\\multicolumn{{{width}}}{{l}}{{{}}}", latex_text(note)));
        format!(
            "\\begin{{array}}{{l{}}}\n{}\n\\end{{array}}\n",
            "r".repeat(width - 1),
            rows.chain(notes).collect::<Vec<_>>().join(" \\\\\n")
        )
    }
}
