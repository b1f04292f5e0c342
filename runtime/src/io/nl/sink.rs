//! Writes the lines of segments, in text or in binary.

use crate::problem::Bounds;
use crate::solve::Encoding;

#[derive(Clone, Copy)]
pub(super) enum Field {
    Count(usize),
    Integer(i32),
    Number(f64),
    Name(&'static str),
}

pub(super) struct Sink {
    pub bytes: Vec<u8>,
    encoding: Encoding,
}

impl Sink {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            bytes: Vec::new(),
            encoding,
        }
    }

    /// `opening` is a letter, a digit or nothing.
    pub fn line(&mut self, opening: &str, fields: &[Field]) {
        self.bytes.extend(opening.bytes());
        if self.encoding == Encoding::Binary {
            for &field in fields {
                self.binary(field);
            }
            return;
        }
        for (k, field) in fields.iter().enumerate() {
            if k > 0 || opening.starts_with(|first: char| first.is_ascii_digit()) {
                self.bytes.push(b' ');
            }
            let text = match *field {
                Field::Count(count) => count.to_string(),
                Field::Integer(integer) => integer.to_string(),
                Field::Number(number) => format!("{number:?}"),
                Field::Name(name) => name.to_owned(),
            };
            self.bytes.extend(text.bytes());
        }
        self.bytes.push(b'\n');
    }

    fn binary(&mut self, field: Field) {
        match field {
            Field::Count(count) => self.bytes.extend((count as u32).to_le_bytes()),
            Field::Integer(integer) => self.bytes.extend(integer.to_le_bytes()),
            Field::Number(number) => self.bytes.extend(number.to_le_bytes()),
            Field::Name(name) => {
                self.binary(Field::Count(name.len()));
                self.bytes.extend(name.bytes());
            }
        }
    }

    /// A line for each index with its number.
    pub fn pairs(&mut self, pairs: &[(usize, f64)]) {
        for &(index, number) in pairs {
            self.line("", &[Field::Count(index), Field::Number(number)]);
        }
    }

    pub fn interval(&mut self, bounds: Bounds) {
        let lower = Field::Number(bounds.lower);
        let upper = Field::Number(bounds.upper);
        match (
            bounds.lower == f64::NEG_INFINITY,
            bounds.upper == f64::INFINITY,
        ) {
            _ if bounds.is_fixed() => self.line("4", &[lower]),
            (false, false) => self.line("0", &[lower, upper]),
            (true, false) => self.line("1", &[upper]),
            (false, true) => self.line("2", &[lower]),
            (true, true) => self.line("3", &[]),
        }
    }
}
