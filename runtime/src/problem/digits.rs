//! Numbers as people read them.

/// A number to nine significant digits, which hides a solver's rounding.
pub(crate) fn rounded(value: f64) -> String {
    rounded_to(value, 9)
}

/// A number with at most this many digits, for people.
pub(crate) fn rounded_to(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1))
        .parse()
        .unwrap_or(value)
        + 0.0;
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
