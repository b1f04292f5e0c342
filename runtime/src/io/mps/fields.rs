//! Splits a line of an MPS file into fields.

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
                let part = |from: usize, to: usize| {
                    line.get(from.min(line.len())..to.min(line.len()))
                        .map(str::trim)
                };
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
