//! The columns of an MPS file, and their bounds.

use std::collections::HashMap;

use super::{FirstSet, Parsed};
use crate::io::numbers::legible;
use crate::io::{Contents, Mistake, bound, quoted};
use crate::problem::{Bounds, Domain};

struct Column {
    name: String,
    bounds: Bounds,
    domain: Domain,
    /// Which of its bounds the file has set.
    has_lower: bool,
    has_any: bool,
    semi: Option<Semi>,
}

/// The type of bound that makes a column `semi`.
#[derive(Clone, Copy)]
enum Semi {
    Continuous { line: usize },
    Integer,
}

#[derive(Default)]
pub(super) struct Columns<'a> {
    places: HashMap<&'a str, usize>,
    columns: Vec<Column>,
    set: FirstSet<'a>,
}

impl<'a> Columns<'a> {
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    pub fn find(&self, name: &str) -> Parsed<usize> {
        self.places
            .get(name)
            .copied()
            .ok_or_else(|| format!("the column {} is not in COLUMNS", quoted(name)))
    }

    /// Adds the column if it is new.
    pub fn mention(&mut self, name: &'a str, domain: Domain) -> Parsed<usize> {
        if let Some(&place) = self.places.get(name) {
            return Ok(place);
        }
        self.columns.push(Column {
            name: legible(name)?,
            bounds: Bounds::NONNEGATIVE,
            domain,
            has_lower: false,
            has_any: false,
            semi: None,
        });
        self.places.insert(name, self.len() - 1);
        Ok(self.len() - 1)
    }

    pub fn begin_bounds(&mut self) {
        self.set = FirstSet::default();
    }

    /// A line of `BOUNDS`. Its column may be new, since some writers leave out one without entries.
    pub fn bound(&mut self, fields: &[&'a str], line: usize) -> Parsed {
        let kind = fields
            .first()
            .map(|kind| kind.to_ascii_uppercase())
            .unwrap_or_default();
        let needs_value = !matches!(kind.as_str(), "FR" | "MI" | "PL" | "BV" | "SC" | "SI");
        let (set, name, value) = match *fields {
            [_, name] if !needs_value => (None, name, "0"),
            [_, set, name] if !needs_value && (self.has(name) || bound(name).is_err()) => {
                (Some(set), name, "0")
            }
            [_, name, value] => (None, name, value),
            [_, set, name, value] => (Some(set), name, value),
            _ => return Err("a bound needs a type, a column and a value".to_owned()),
        };
        let value = bound(value)?;
        // Without the name of a set, an unknown column is more likely that name, and a field is missing.
        if set.is_none() {
            self.find(name)?;
        }
        if !self.set.admits(set) {
            return Ok(());
        }
        let place = self.mention(name, Domain::Real)?;
        self.columns[place].bound(&kind, value, line)
    }

    pub fn finish(self, contents: &mut Contents) -> Result<(), Mistake> {
        for mut column in self.columns {
            // By convention, an integer without any bound is a binary.
            if column.domain == Domain::Integer && !column.has_any {
                column.bounds.upper = 1.0;
            }
            if let Some(Semi::Continuous { line }) = column.semi
                && column.domain == Domain::Integer
                && column.bounds.whole().lower != column.bounds.lower
            {
                return Err(Mistake::on(
                    line,
                    format!(
                        "{} is marked as an integer, but is semi-continuous from a fraction, which readers take in two ways; give it an SI bound, or no markers",
                        quoted(&column.name)
                    ),
                ));
            }
            let place = contents.problem.add_column(column.bounds, column.domain);
            contents.semis.extend(column.semi.map(|_| place));
            contents.column_names.push(column.name);
        }
        Ok(())
    }
}

impl Column {
    fn bound(&mut self, kind: &str, value: f64, line: usize) -> Parsed {
        let (lower, upper) = match kind {
            "LO" | "LI" => (Some(value), None),
            // By convention, a negative upper bound alone also lifts the default lower bound of zero.
            "UP" | "UI" if value < 0.0 && !self.has_lower => (Some(f64::NEG_INFINITY), Some(value)),
            "SC" | "SI" if value == 0.0 => (None, None),
            "UP" | "UI" | "SC" | "SI" => (None, Some(value)),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            "PI" => return Err("the file has partial integers, which are not read".to_owned()),
            _ => return Err(format!("{} is not a type of bound", quoted(kind))),
        };
        self.bounds = Bounds::new(
            lower.unwrap_or(self.bounds.lower),
            upper.unwrap_or(self.bounds.upper),
        );
        self.has_lower |= lower.is_some();
        self.has_any = true;
        if matches!(kind, "LI" | "UI" | "BV" | "SI") {
            self.domain = Domain::Integer;
        }
        match kind {
            "SC" => self.semi = Some(Semi::Continuous { line }),
            "SI" => self.semi = Some(Semi::Integer),
            _ => {}
        }
        Ok(())
    }
}
