//! How far from its start a search for other optima looks.

use crate::problem::Bounds;

/// A start is at most this many times as far from the model's own as that is from zero, or from one.
/// It matters where a bound is missing, or is a stand-in such as 1e9.
const REACH: f64 = 10.0;

/// A range is taken whole if it is at most this many times as wide as that reach.
const WIDEST: f64 = 1e4;

/// The part of the bounds that a search from `start` spreads over.
pub(crate) fn range_around(start: f64, bounds: Bounds) -> Bounds {
    let reach = REACH * start.abs().max(1.0);
    if bounds.width() <= WIDEST * reach {
        bounds
    } else {
        bounds.intersect(Bounds::new(start - reach, start + reach))
    }
}
