//! Line searches as exercises state them. Each starts from a step of one and knows nothing of
//! earlier searches, so that its tries can be repeated on paper.

use std::ops::RangeInclusive;

use super::ray::Ray;

/// Enough for halving to pass through every size of float.
const MOST_TRIES: usize = 2200;

/// The lengths 1, `factor`, `factor²`...
fn shrinking(factor: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), move |length| Some(factor * length))
        .take(MOST_TRIES)
        .take_while(|&length| length > 0.0)
}

pub(super) fn armijo(ray: &mut Ray, decrease: f64, shrink: f64) -> Option<f64> {
    shrinking(shrink).find(|&length| ray.sample(length).achieves(decrease, 0.0))
}

/// Finds a step of sufficient decrease whose slope lies within `slopes`. A value below `floor`
/// ends the search, since the objective is unbounded.
pub(super) fn wolfe(
    ray: &mut Ray,
    decrease: f64,
    slopes: RangeInclusive<f64>,
    floor: f64,
) -> Option<f64> {
    let mut too_short = 0.0;
    let mut too_long = f64::INFINITY;
    let mut length = 1.0;
    for _ in 0..MOST_TRIES {
        let sample = ray.sample(length);
        if !sample.achieves(decrease, 0.0) || sample.slope > *slopes.end() {
            too_long = length;
        } else if slopes.contains(&sample.slope) || ray.from.value + sample.rise <= floor {
            return Some(length);
        } else {
            too_short = length;
        }
        length = if too_long.is_finite() {
            too_short.midpoint(too_long)
        } else {
            2.0 * length
        };
        if length <= too_short || length >= too_long {
            break;
        }
    }
    // At a kink or at the corner of a projected path, no step has such a slope.
    Some(too_short).filter(|&length| length > 0.0)
}

pub(super) fn parabola(ray: &mut Ray) -> Option<f64> {
    let end = shrinking(0.5)
        .map(|length| ray.sample(length))
        .find(|sample| sample.rise <= 0.0)?;
    let middle = ray.sample(0.5 * end.length);
    // With `t` the share of the end's length, the rise is `linear * t + quadratic * t²`.
    let quadratic = 2.0 * end.rise - 4.0 * middle.rise;
    let linear = end.rise - quadratic;
    let vertex = -0.5 * linear / quadratic * end.length;
    if quadratic > 0.0 && vertex > 0.0 && ray.sample(vertex).rise <= 0.0 {
        return Some(vertex);
    }
    Some(if middle.rise < end.rise {
        middle.length
    } else {
        end.length
    })
}
