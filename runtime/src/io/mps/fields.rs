//! Splits a line of an MPS file into fields, and reads its numbers.

use super::INFINITE;

#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// Fields are separated by blanks.
    Free,
    /// Fields start in set columns, so that names may hold blanks.
    Fixed,
}

/// Where each field of the fixed layout starts and ends, from 0.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

impl Layout {
    /// Replaces `fields` by the line's fields, without the empty ones.
    pub fn split<'a>(self, line: &'a str, fields: &mut Vec<&'a str>) -> Result<(), String> {
        fields.clear();
        match self {
            Self::Free => fields.extend(line.split_ascii_whitespace()),
            Self::Fixed => {
                let part = |from: usize, to: usize| line.get(from.min(line.len())..to.min(line.len())).map(str::trim);
                let mut previous_end = 0;
                for (start, end) in FIXED_FIELDS {
                    // Text between fields would cut a name or a number short.
                    let field = part(start, end).filter(|_| part(previous_end, start) == Some(""));
                    fields.push(field.ok_or("the fields are not in their fixed columns")?);
                    previous_end = end;
                }
                if part(previous_end, previous_end + 1) != Some("") {
                    return Err("the last field runs past column 61".to_owned());
                }
                fields.retain(|field| !field.is_empty());
            }
        }
        // A `$` where the third or a later field would start opens a comment.
        if let Some(comment) = fields.iter().skip(2).position(|field| *field == "$") {
            fields.truncate(2 + comment);
        }
        Ok(())
    }
}

/// A field as a message shows it: quoted, escaped and not too long.
pub(super) fn quoted(field: &str) -> String {
    let shown: String = field.chars().take(60).collect();
    format!("{shown:?}{}", if shown.len() < field.len() { "..." } else { "" })
}

fn number(field: &str) -> Result<f64, String> {
    let parsed = field.parse().or_else(|_| field.replace(['d', 'D'], "e").parse());
    parsed.ok().filter(|value: &f64| !value.is_nan()).ok_or_else(|| format!("{} is not a number", quoted(field)))
}

pub(super) fn coefficient(field: &str) -> Result<f64, String> {
    number(field)
        .and_then(|value| if value.is_finite() { Ok(value) } else { Err(format!("{} is not finite", quoted(field))) })
}

pub(super) fn bound(field: &str) -> Result<f64, String> {
    number(field).map(|value| if value.abs() >= INFINITE { value * f64::INFINITY } else { value })
}
