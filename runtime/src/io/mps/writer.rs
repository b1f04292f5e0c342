//! Writes free MPS text, with every number exact.

use crate::io::Output;
use crate::io::{LONGEST_NAME, check_bounds};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, Sense, UniqueNames};

/// Drops quotes, and replaces what would end a field or start a comment.
pub(in crate::io) fn legal(name: &str) -> String {
    let name = name.replace(", ", ",").replace(['"', '\''], "");
    let plain = name.chars().map(|c| {
        if c.is_whitespace() || c.is_control() {
            '_'
        } else {
            c
        }
    });
    let name: String = plain.take(LONGEST_NAME).collect();
    if name.is_empty() || name.starts_with(['$', '*']) {
        format!("_{name}")
    } else {
        name
    }
}

/// The limits of a row, as the format gives them.
struct EncodedRow {
    kind: char,
    rhs: f64,
    range: Option<f64>,
}

fn encode(bounds: Bounds) -> EncodedRow {
    let Bounds { lower, upper } = bounds;
    let without_range = |kind, rhs| EncodedRow {
        kind,
        rhs,
        range: None,
    };
    match (lower.is_finite(), upper.is_finite()) {
        _ if bounds.is_free() => without_range('N', 0.0),
        _ if bounds.is_fixed() => without_range('E', lower),
        (true, true) => encode_range(bounds),
        (true, false) => without_range('G', lower),
        (false, _) => without_range('L', upper),
    }
}

/// A reader adds the range to one end. From the smaller end, some width gives the other exactly.
fn encode_range(bounds: Bounds) -> EncodedRow {
    let Bounds { lower, upper } = bounds;
    let from_lower = lower.abs() <= upper.abs();
    let is_exact = |width: &f64| {
        if from_lower {
            lower + width == upper
        } else {
            upper - width == lower
        }
    };
    let width = bounds.width();
    let candidates = [width, width.next_up(), width.next_down()];
    let range = candidates.into_iter().find(is_exact).or(Some(width));
    if from_lower {
        EncodedRow {
            kind: 'G',
            rhs: lower,
            range,
        }
    } else {
        EncodedRow {
            kind: 'L',
            rhs: upper,
            range,
        }
    }
}

pub(in crate::io) fn write(output: &Output) -> Result<String, String> {
    let Output {
        problem,
        hessian,
        names,
        ..
    } = *output;
    check_bounds(output)?;
    if let Some(i) = problem
        .rows
        .iter()
        .position(|bounds| bounds.lower > bounds.upper)
    {
        return Err(format!(
            "{}: MPS files cannot hold a range whose ends cross",
            names.describe_row(i)
        ));
    }
    let mut row_names = UniqueNames::default();
    let mut column_names = UniqueNames::default();
    let rows: Vec<String> = (0..problem.rows.len())
        .map(|i| row_names.claim(legal(&names.row(i))))
        .collect();
    let columns: Vec<String> = (0..problem.columns.len())
        .map(|j| column_names.claim(legal(&names.column(j))))
        .collect();
    let mut writer = Writer {
        output,
        problem,
        rows,
        columns,
        objective: row_names.claim("objective".to_owned()),
        text: String::new(),
    };
    writer.head();
    writer.entries();
    writer.right_hand_sides();
    writer.bounds();
    writer.products(hessian);
    writer.indicators();
    Ok(writer.text + "ENDATA\n")
}

struct Writer<'a> {
    output: &'a Output<'a>,
    problem: &'a LinearProblem,
    rows: Vec<String>,
    columns: Vec<String>,
    objective: String,
    text: String,
}

impl Writer<'_> {
    fn head(&mut self) {
        self.text += "NAME model\n";
        if self.problem.sense == Some(Sense::Maximize) {
            self.text += "OBJSENSE\n    MAX\n";
        }
        self.text += &format!("ROWS\n N  {}\n", self.objective);
        for (name, &bounds) in self.rows.iter().zip(&self.output.limits) {
            self.text += &format!(" {}  {name}\n", encode(bounds).kind);
        }
    }

    fn entries(&mut self) {
        self.text += "COLUMNS\n";
        let by_column = self.problem.matrix.transpose();
        let marker = |domain| {
            let kind = if domain == Domain::Real {
                "INTEND"
            } else {
                "INTORG"
            };
            format!("    MARKER 'MARKER' '{kind}'\n")
        };
        let mut domain = Domain::Real;
        for (j, name) in self.columns.iter().enumerate() {
            if self.problem.domains[j] != domain {
                domain = self.problem.domains[j];
                self.text += &marker(domain);
            }
            let cost = self.problem.cost[j];
            if cost != 0.0 || by_column.row(j).len() == 0 {
                self.text += &format!("    {name} {} {cost:?}\n", self.objective);
            }
            for (i, value) in by_column.row(j) {
                self.text += &format!("    {name} {} {value:?}\n", self.rows[i])
            }
        }
        if domain != Domain::Real {
            self.text += &marker(Domain::Real);
        }
    }

    fn right_hand_sides(&mut self) {
        self.text += "RHS\n";
        if self.problem.offset != 0.0 {
            self.text += &format!("    RHS {} {:?}\n", self.objective, -self.problem.offset);
        }
        let mut ranges = String::new();
        for (name, &bounds) in self.rows.iter().zip(&self.output.limits) {
            let EncodedRow { rhs, range, .. } = encode(bounds);
            if rhs != 0.0 {
                self.text += &format!("    RHS {name} {rhs:?}\n");
            }
            if let Some(range) = range {
                ranges += &format!("    RANGE {name} {range:?}\n");
            }
        }
        if !ranges.is_empty() {
            self.text += &format!("RANGES\n{ranges}");
        }
    }

    fn products(&mut self, hessian: &SparseMatrix) {
        if hessian.values.iter().all(|&value| value == 0.0) {
            return;
        }
        self.text += "QUADOBJ\n";
        let by_column = hessian.transpose();
        for (j, i, value) in by_column.triplets().filter(|&(_, _, value)| value != 0.0) {
            self.text += &format!("    {} {} {value:?}\n", self.columns[j], self.columns[i]);
        }
    }

    fn indicators(&mut self) {
        if !self.problem.indicators.is_empty() {
            self.text += "INDICATORS\n";
        }
        for indicator in &self.problem.indicators {
            let row = &self.rows[indicator.row];
            let switch = &self.columns[indicator.switch.column];
            self.text += &format!(" IF {row} {switch} {}\n", u8::from(indicator.switch.value));
        }
    }

    /// States whatever readers disagree on: an integer's upper bound, and a zero lower
    /// bound beside a negative upper one.
    fn bounds(&mut self) {
        self.text += "BOUNDS\n";
        for (j, name) in self.columns.iter().enumerate() {
            let bounds = self.problem.columns[j];
            let domain = self.problem.domains[j];
            if let Some(comment) = self.output.comment_on_bounds(j) {
                self.text += &format!("* {comment}\n");
            }
            let mut line = |kind: &str, value: Option<f64>| {
                let value = value.map(|value| format!(" {value:?}")).unwrap_or_default();
                self.text += &format!(" {kind} BOUND {name}{value}\n");
            };
            if bounds.is_free() {
                line("FR", None);
            } else if bounds.is_fixed() {
                line("FX", Some(bounds.lower));
            } else {
                if bounds.lower == f64::NEG_INFINITY {
                    line("MI", None);
                } else if bounds.lower != 0.0 || bounds.upper < 0.0 {
                    line("LO", Some(bounds.lower));
                }
                if bounds.upper != f64::INFINITY {
                    line("UP", Some(bounds.upper));
                } else if domain != Domain::Real {
                    line("PL", None);
                }
            }
        }
    }
}
