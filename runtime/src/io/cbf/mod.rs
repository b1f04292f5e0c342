//! The Conic Benchmark Format (Friberg 2016), without its semidefinite parts.

#[cfg(not(feature = "formats"))]
mod absent;
#[cfg(feature = "formats")]
mod cones;
#[cfg(feature = "formats")]
mod reader;
#[cfg(feature = "formats")]
mod writer;

#[cfg(not(feature = "formats"))]
pub(super) use absent::read;
#[cfg(feature = "formats")]
pub(super) use reader::read;

use super::numbered_lines;

/// Each line that says something, with its number.
fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let trimmed = numbered_lines(text).map(|(number, line)| (number, line.trim()));
    trimmed.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

pub(super) fn starts_like_cbf(text: &str) -> bool {
    statements(text)
        .next()
        .is_some_and(|(_, line)| line.eq_ignore_ascii_case("VER"))
}
