//! Writes free MPS text, with every number exact.

use crate::io::numbers::NO_LIMIT;
use crate::io::objectives::Attributes;
use crate::io::output::{Column, ON_IMPLIED_BOUNDS};
use crate::io::{LONGEST_NAME, Output};
use crate::linalg::sort_by_number;
use crate::problem::{Bounds, Domain, Sense, UniqueNames};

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
    if let Some(row) = output
        .rows
        .iter()
        .find(|row| row.limits.lower > row.limits.upper)
    {
        return Err(format!(
            "{}: MPS files cannot hold a range whose ends cross",
            row.name
        ));
    }
    let mut unique = UniqueNames::default();
    let mut claim = |name: &str| unique.claim(legal(name));
    let mut writer = Writer {
        output,
        columns: output.column_names(legal),
        rows: output.rows.iter().map(|row| claim(&row.name)).collect(),
        sets: output.sets.iter().map(|set| claim(&set.name)).collect(),
        objectives: output
            .objectives
            .iter()
            .map(|_| claim("objective"))
            .collect(),
        text: String::new(),
    };
    writer.head();
    writer.entries();
    writer.right_hand_sides();
    writer.bounds();
    writer.sets();
    writer.products();
    writer.indicators();
    Ok(writer.text + "ENDATA\n")
}

/// The lists are of names.
struct Writer<'a> {
    output: &'a Output,
    columns: Vec<String>,
    rows: Vec<String>,
    sets: Vec<String>,
    objectives: Vec<String>,
    text: String,
}

impl Writer<'_> {
    fn head(&mut self) {
        let levels = &self.output.objectives;
        self.text += "NAME model\n";
        if levels[0].sense == Sense::Maximize {
            self.text += "OBJSENSE\n    MAX\n";
        }
        self.text += "ROWS\n";
        for (place, name) in self.objectives.iter().enumerate() {
            self.text += &format!(" N  {name}");
            if levels.len() > 1 {
                for number in Attributes::of_level(levels, place).numbers() {
                    self.text += &format!(" {number}");
                }
            }
            self.text += "\n";
        }
        for (name, row) in self.rows.iter().zip(&self.output.rows) {
            self.text += &format!(" {}  {name}\n", encode(row.limits).kind);
        }
    }

    fn entries(&mut self) {
        self.text += "COLUMNS\n";
        let by_column = self.output.matrix.transpose();
        let mut costs = vec![Vec::new(); self.columns.len()];
        for (level, name) in self.output.objectives.iter().zip(&self.objectives) {
            for &(j, cost) in &level.terms {
                costs[j].push((name, cost));
            }
        }
        let marker = |domain| {
            let kind = if domain == Domain::Real {
                "INTEND"
            } else {
                "INTORG"
            };
            format!("    MARKER 'MARKER' '{kind}'\n")
        };
        let mut domain = Domain::Real;
        for (j, (name, mut entries)) in self.columns.iter().zip(costs).enumerate() {
            if self.output.columns[j].domain != domain {
                domain = self.output.columns[j].domain;
                self.text += &marker(domain);
            }
            entries.extend(by_column.row(j).map(|(i, value)| (&self.rows[i], value)));
            if entries.is_empty() {
                entries.push((&self.objectives[0], 0.0));
            }
            for (row, value) in entries {
                self.text += &format!("    {name} {row} {value:?}\n");
            }
        }
        if domain != Domain::Real {
            self.text += &marker(Domain::Real);
        }
    }

    fn right_hand_sides(&mut self) {
        self.text += "RHS\n";
        let mut ranges = String::new();
        for (name, row) in self.rows.iter().zip(&self.output.rows) {
            let EncodedRow { rhs, range, .. } = encode(row.limits);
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

    fn bounds(&mut self) {
        self.text += "BOUNDS\n";
        for (name, column) in self.columns.iter().zip(&self.output.columns) {
            if column.is_newly_bounded {
                self.text += &format!("* {ON_IMPLIED_BOUNDS}\n");
            }
            for (kind, value) in bound_lines(column) {
                let value = value.map(|value| format!(" {value:?}")).unwrap_or_default();
                self.text += &format!(" {kind} BOUND {name}{value}\n");
            }
        }
    }

    fn sets(&mut self) {
        if !self.sets.is_empty() {
            self.text += "SOS\n";
        }
        for (name, set) in self.sets.iter().zip(&self.output.sets) {
            self.text += &format!(" S{} {name}\n", set.order.width());
            for (weight, &j) in (1..).zip(&set.members) {
                self.text += &format!("    {} {weight}\n", self.columns[j]);
            }
        }
    }

    fn products(&mut self) {
        let entry = |i: usize, j: usize, value: f64| {
            format!("    {} {} {value:?}\n", self.columns[i], self.columns[j])
        };
        if !self.output.objective_products.is_empty() {
            self.text += "QUADOBJ\n";
        }
        for product in &self.output.objective_products {
            let factor = if product.is_square() { 2.0 } else { 1.0 };
            self.text += &entry(product.first, product.second, factor * product.coefficient);
        }
        for (name, row) in self
            .rows
            .iter()
            .zip(&self.output.rows)
            .filter(|(_, row)| !row.products.is_empty())
        {
            self.text += &format!("QCMATRIX {name}\n");
            let mut entries = Vec::new();
            for product in &row.products {
                if product.is_square() {
                    entries.push((product.first, product.first, product.coefficient));
                } else {
                    entries.push((product.first, product.second, 0.5 * product.coefficient));
                    entries.push((product.second, product.first, 0.5 * product.coefficient));
                }
            }
            sort_by_number(&mut entries, |&(_, j, _)| j as f64);
            sort_by_number(&mut entries, |&(i, _, _)| i as f64);
            for (i, j, value) in entries {
                self.text += &entry(i, j, value);
            }
        }
    }

    fn indicators(&mut self) {
        let rows = self.rows.iter().zip(&self.output.rows);
        let mut switched = rows
            .filter_map(|(name, row)| Some((name, row.switch?)))
            .peekable();
        if switched.peek().is_some() {
            self.text += "INDICATORS\n";
        }
        for (row, switch) in switched {
            self.text += &format!(
                " IF {row} {} {}\n",
                self.columns[switch.column],
                u8::from(switch.value)
            );
        }
    }
}

/// States whatever readers disagree on: an integer's upper bound, and a zero lower bound beside a
/// negative upper one.
fn bound_lines(column: &Column) -> Vec<(&'static str, Option<f64>)> {
    let Bounds { lower, upper } = column.bounds;
    if column.is_semi {
        let kind = if column.domain == Domain::Integer {
            "SI"
        } else {
            "SC"
        };
        return vec![("LO", Some(lower)), (kind, Some(upper.min(NO_LIMIT)))];
    }
    if column.bounds.is_free() {
        return vec![("FR", None)];
    }
    if column.bounds.is_fixed() {
        return vec![("FX", Some(lower))];
    }
    let mut lines = Vec::new();
    if lower == f64::NEG_INFINITY {
        lines.push(("MI", None));
    } else if lower != 0.0 || upper < 0.0 {
        lines.push(("LO", Some(lower)));
    }
    if upper != f64::INFINITY {
        lines.push(("UP", Some(upper)));
    } else if column.domain != Domain::Real {
        lines.push(("PL", None));
    }
    lines
}
