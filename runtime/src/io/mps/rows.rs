//! The rows and objectives of an MPS file, with their entries.

use std::collections::HashMap;

use super::Parsed;
use crate::io::numbers::legible;
use crate::io::objectives::{Attributes, Objective};
use crate::io::{Contents, bound, coefficient, quoted};
use crate::linalg::SparseMatrix;
use crate::problem::Bounds;

#[derive(Clone, Copy)]
enum RowKind {
    Free,
    AtMost,
    AtLeast,
    Equal,
}

struct Row {
    kind: RowKind,
    rhs: f64,
    range: Option<f64>,
    has_switch: bool,
}

impl Row {
    fn bounds(&self) -> Bounds {
        let rhs = self.rhs;
        let width = self.range.map_or(f64::INFINITY, f64::abs);
        // An infinite right-hand side must not meet an infinite width.
        let other_end = |sign: f64| {
            if width.is_finite() {
                rhs + sign * width
            } else {
                sign * f64::INFINITY
            }
        };
        match (self.kind, self.range) {
            (RowKind::Free, _) => Bounds::FREE,
            (RowKind::Equal, None) => Bounds::fixed(rhs),
            (RowKind::AtMost, _) | (RowKind::Equal, Some(..0.0)) => {
                Bounds::new(other_end(-1.0), rhs)
            }
            (RowKind::AtLeast | RowKind::Equal, _) => Bounds::new(rhs, other_end(1.0)),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Objective(usize),
    Row(usize),
}

#[derive(Default)]
pub(super) struct Rows<'a> {
    targets: HashMap<&'a str, Target>,
    rows: Vec<Row>,
    names: Vec<Option<String>>,
    objectives: Vec<Objective>,
    objective_name: Option<&'a str>,
    /// `(row, column, value)`.
    entries: Vec<(u32, u32, f64)>,
}

impl<'a> Rows<'a> {
    pub fn name_objective(&mut self, name: Option<&'a str>) {
        self.objective_name = name;
    }

    /// A line of `ROWS`.
    pub fn declare(&mut self, fields: &[&'a str], line: usize) -> Parsed {
        let (kind, name, attributes) = match *fields {
            [kind, name] => (kind, name, None),
            [kind @ ("N" | "n"), name, a, b, c, d] => {
                let numbers = [
                    coefficient(a)?,
                    coefficient(b)?,
                    coefficient(c)?,
                    coefficient(d)?,
                ];
                (kind, name, Some(Attributes::from_numbers(numbers)?))
            }
            _ => return Err("a row needs a type and a name".to_owned()),
        };
        let kind = match kind {
            "N" | "n" => RowKind::Free,
            "L" | "l" => RowKind::AtMost,
            "G" | "g" => RowKind::AtLeast,
            "E" | "e" => RowKind::Equal,
            _ => {
                return Err(format!(
                    "the row type must be N, L, G or E, not {}",
                    quoted(kind)
                ));
            }
        };
        // Without attributes, the objective is the row that OBJNAME gives, or else the first free one.
        let may_be_objective = self.objectives.is_empty()
            && self
                .objective_name
                .is_none_or(|objective| objective == name);
        let legible_name = legible(name)?;
        let target = if attributes.is_some() || (matches!(kind, RowKind::Free) && may_be_objective)
        {
            self.objectives.push(Objective {
                attributes: attributes.unwrap_or_default(),
                line,
                ..Objective::default()
            });
            Target::Objective(self.objectives.len() - 1)
        } else {
            self.rows.push(Row {
                kind,
                rhs: 0.0,
                range: None,
                has_switch: false,
            });
            self.names.push(Some(legible_name));
            Target::Row(self.rows.len() - 1)
        };
        match self.targets.insert(name, target) {
            None => Ok(()),
            Some(_) => Err(format!("the row {} is declared twice", quoted(name))),
        }
    }

    pub fn find(&self, name: &str) -> Parsed<Target> {
        self.targets
            .get(name)
            .copied()
            .ok_or_else(|| format!("the row {} is not in ROWS", quoted(name)))
    }

    pub fn add_entry(&mut self, row: &str, column: usize, value: &str) -> Parsed {
        match (self.find(row)?, coefficient(value)?) {
            (Target::Objective(k), value) => self.objectives[k].terms.push((column, value)),
            (Target::Row(row), value) => self.entries.push((row as u32, column as u32, value)),
        }
        Ok(())
    }

    pub fn set_right_side(&mut self, target: Target, value: &str) -> Parsed {
        match target {
            Target::Objective(k) => self.objectives[k].constant = -coefficient(value)?,
            Target::Row(row) => self.rows[row].rhs = bound(value)?,
        }
        Ok(())
    }

    /// On an objective, as on any free row, a range means nothing.
    pub fn set_range(&mut self, target: Target, value: &str) -> Parsed {
        if let Target::Row(row) = target {
            self.rows[row].range = Some(bound(value)?);
        }
        Ok(())
    }

    /// The row of this name, which now has an indicator.
    pub fn give_switch(&mut self, name: &str) -> Parsed<usize> {
        let Target::Row(row) = self.find(name)? else {
            return Err("the objective cannot have an indicator".to_owned());
        };
        if std::mem::replace(&mut self.rows[row].has_switch, true) {
            return Err(format!("the row {} has two indicators", quoted(name)));
        }
        Ok(row)
    }

    /// The contents must have their columns.
    pub fn finish(mut self, contents: &mut Contents) -> Parsed {
        if let Some(name) = self.objective_name
            && self.objectives.is_empty()
        {
            return Err(format!(
                "OBJNAME gives {}, which is not an N row",
                quoted(name)
            ));
        }
        let problem = &mut contents.problem;
        problem.rows = self.rows.iter().map(Row::bounds).collect();
        self.entries.sort_by_key(|&(row, _, _)| row);
        let entries = self
            .entries
            .iter()
            .map(|&(i, j, value)| (i as usize, j as usize, value));
        problem.matrix = SparseMatrix::from_sorted(self.rows.len(), problem.columns.len(), entries);
        if let Some((row, ..)) = problem.matrix.triplets().find(|entry| !entry.2.is_finite()) {
            let name = quoted(self.names[row].as_deref().unwrap_or_default());
            return Err(format!(
                "repeated entries of the row {name} add up to infinity"
            ));
        }
        contents.row_names = self.names;
        contents.objectives = self.objectives;
        Ok(())
    }
}
