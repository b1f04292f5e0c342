//! Numbers and names, as both formats have them.

use crate::problem::{Bounds, Names};
use crate::stated::Sos;

/// A message shows this many characters of a field.
const LONGEST_QUOTE: usize = 60;

/// Bounds and right-hand sides of this size or more stand for infinity.
const INFINITE: f64 = 1e20;

/// What is written for infinity where not every reader knows the word.
pub(super) const NO_LIMIT: f64 = 1e30;

/// Other solvers cut longer names short.
pub(super) const LONGEST_NAME: usize = 240;

/// A field as a message shows it: quoted, escaped and not too long.
pub(super) fn quoted(field: &str) -> String {
    let shown: String = field.chars().take(LONGEST_QUOTE).collect();
    let ellipsis = if shown.len() < field.len() { "..." } else { "" };
    format!("{shown:?}{ellipsis}")
}

pub(super) fn number(field: &str) -> Result<f64, String> {
    // Fortran writes the exponent with a `d`.
    let parsed = field
        .parse()
        .or_else(|_| field.replace(['d', 'D'], "e").parse());
    parsed
        .ok()
        .filter(|value: &f64| !value.is_nan())
        .ok_or_else(|| format!("{} is not a number", quoted(field)))
}

pub(super) fn coefficient(field: &str) -> Result<f64, String> {
    let value = number(field)?;
    if !value.is_finite() {
        return Err(format!("{} is not finite", quoted(field)));
    }
    Ok(value)
}

/// The value at which an indicator's switch is on.
pub(super) fn truth(field: &str) -> Result<bool, String> {
    match number(field)? {
        0.0 => Ok(false),
        1.0 => Ok(true),
        _ => Err(format!(
            "an indicator's binary is 0 or 1, not {}",
            quoted(field)
        )),
    }
}

/// Bytes that are not UTF-8 all read alike, so two names with them could become one.
pub(super) fn legible(name: &str) -> Result<String, String> {
    if name.contains(char::REPLACEMENT_CHARACTER) {
        return Err(format!(
            "the name {} is not in UTF-8; save the file in that",
            quoted(name)
        ));
    }
    Ok(name.to_owned())
}

/// The type of an ordered set.
pub(super) fn set_type(word: &str) -> Option<Sos> {
    match word {
        "S1" | "s1" => Some(Sos::One),
        "S2" | "s2" => Some(Sos::Two),
        _ => None,
    }
}

pub(super) fn not_binary(name: &str) -> String {
    format!(
        "{} switches an indicator constraint, so it must be a binary",
        quoted(name)
    )
}

pub(super) fn as_bound(value: f64) -> f64 {
    if value.abs() >= INFINITE {
        value * f64::INFINITY
    } else {
        value
    }
}

pub(super) fn bound(field: &str) -> Result<f64, String> {
    number(field).map(as_bound)
}

/// Fails on a finite bound that a reader would take for infinite.
pub(super) fn check_limits(
    columns: &[Bounds],
    limits: &[Bounds],
    names: &dyn Names,
) -> Result<(), String> {
    let huge_end = |bounds: &Bounds| {
        [bounds.lower, bounds.upper, bounds.width()]
            .into_iter()
            .find(|end| end.is_finite() && end.abs() >= INFINITE)
    };
    let refuse = |name: String, end: f64| {
        Err(format!(
            "{name}: files cannot tell the bound {end:e} from infinity"
        ))
    };
    for (j, bounds) in columns.iter().enumerate() {
        if let Some(end) = huge_end(bounds) {
            return refuse(names.column(j), end);
        }
    }
    for (i, bounds) in limits.iter().enumerate() {
        if let Some(end) = huge_end(bounds) {
            return refuse(names.describe_row(i), end);
        }
    }
    Ok(())
}
