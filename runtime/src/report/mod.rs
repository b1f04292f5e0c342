//! Models and solutions as text for people.

mod algebra;
pub(crate) mod inspection;
mod kkt;
pub(crate) mod page;
mod sensitivity;
mod sheet;
mod solution;
pub(crate) mod steps;
mod table;

use crate::problem::printable;

/// A number to nine significant digits, which hides a solver's rounding.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.8e}").parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}
