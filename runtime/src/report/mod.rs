//! Models and solutions as text for people.

mod algebra;
mod kkt;
mod sensitivity;
mod sheet;
mod solution;
pub(crate) mod steps;
mod table;

/// A number to nine significant digits, which hides a solver's rounding.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.8e}").parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A name with its control characters escaped, so that it stays text on a terminal.
pub(crate) fn printable(name: &str) -> String {
    name.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}
