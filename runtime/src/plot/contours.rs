//! Level curves of an objective in two variables, by marching squares.

use std::ops::RangeInclusive;

use super::Picture;
use super::canvas::{Axis, Canvas, GREY, PALETTE, Point, Shape};
use crate::model::{Model, Solved};
use crate::monitor::Trace;
use crate::outcome::Error;

const CELLS: usize = 70;
const LEVELS: usize = 12;

/// The objective's contours over a window, with the path of each named
/// [`trace`](crate::Model::trace).
///
/// # Errors
/// Unless the model has two variables, and each range is finite and not empty.
pub fn contours<S: Solved>(
    model: &Model<S>,
    window: [RangeInclusive<f64>; 2],
    paths: &[(&str, &Trace)],
) -> Result<Picture, Error> {
    let mut objective = model.evaluator()?;
    let names = S::__names(&model.catalog);
    if model.stated.linear.columns.len() != 2
        || !window
            .iter()
            .all(|range| range.start() < range.end() && (range.end() - range.start()).is_finite())
    {
        return Err(Error::unsupported(
            "contours take two variables, and a finite range for each",
        ));
    }
    let along = |axis: usize, k: usize| {
        window[axis].start() + (window[axis].end() - window[axis].start()) * k as f64 / CELLS as f64
    };
    let place = |k: usize| (along(0, k / (CELLS + 1)), along(1, k % (CELLS + 1)));
    let values = (0..(CELLS + 1).pow(2))
        .map(|k| objective.value(&<[f64; 2]>::from(place(k))))
        .collect::<Result<Vec<f64>, _>>()?;

    // The levels are ranks, and closer together near the best values.
    let sign = model.stated.linear.sign();
    let mut sorted: Vec<f64> = values
        .iter()
        .copied()
        .filter(|value| value.is_finite())
        .collect();
    sorted.sort_by(|a, b| (sign * a).total_cmp(&(sign * b)));
    let mut pieces = Vec::new();
    for level in
        (1..=LEVELS).filter_map(|k| sorted.get(sorted.len() * k * k / (LEVELS * LEVELS + 8)))
    {
        for corner in (0..CELLS).flat_map(|i| (0..CELLS).map(move |j| i * (CELLS + 1) + j)) {
            let ring = [
                corner,
                corner + 1,
                corner + CELLS + 2,
                corner + CELLS + 1,
                corner,
            ];
            let crossing = |edge: &[usize]| {
                let p = place(edge[0]);
                let q = place(edge[1]);
                let share = (level - values[edge[0]]) / (values[edge[1]] - values[edge[0]]);
                ((values[edge[0]] < *level) != (values[edge[1]] < *level) && share.is_finite())
                    .then_some((p.0 + share * (q.0 - p.0), p.1 + share * (q.1 - p.1)))
            };
            pieces.extend(
                ring.windows(2)
                    .filter_map(crossing)
                    .collect::<Vec<Point>>()
                    .chunks_exact(2)
                    .map(<[Point]>::to_vec),
            );
        }
    }
    let axis = |j: usize| Axis {
        range: *window[j].start()..*window[j].end(),
        ..Axis::around(&names.column(j), [])
    };
    let mut canvas = Canvas::new("Contours", axis(0), axis(1));
    canvas.add(Shape::Lines(pieces), GREY, "");
    for ((name, trace), colour) in paths.iter().zip(PALETTE.into_iter().cycle()) {
        canvas.add_path(
            trace
                .iter()
                .filter_map(|step| step.point().first_chunk().map(|&[x, y]| (x, y)))
                .collect(),
            colour,
            name,
        );
    }
    canvas.finish()
}
