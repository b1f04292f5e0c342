//! Pictures of a model's matrix, and of a fit's data.

use std::collections::BTreeSet;

use super::Picture;
use super::canvas::{Axis, Canvas, GREY, PALETTE, Point, Shape, Ticks};
use crate::eval::Evaluation;
use crate::model::{Model, Solved};
use crate::outcome::Error;

/// Larger matrices are shown in blocks, this many along each side.
const MOST_CELLS: usize = 120;

/// Which variables each constraint depends on.
///
/// # Errors
/// If the model is invalid.
pub fn sparsity<S: Solved, H>(model: &Model<S, H>) -> Result<Picture, Error> {
    let problem = model.valid()?.relations();
    let m = problem.rows.len();
    let n = problem.columns.len();
    let mut evaluation = Evaluation::new(&problem, &model.stated.graph);
    let [height, width] = [m, n].map(|count| count.div_ceil(MOST_CELLS).max(1));
    let cells: BTreeSet<_> = evaluation
        .jacobian(&vec![0.0; n], &mut vec![0.0; m])
        .triplets()
        .map(|(i, j, _)| (i / height, j / width))
        .collect();
    let cells: Vec<_> = cells.into_iter().collect();
    let block = |run: &[(usize, usize)]| {
        let [top, bottom] = [run[0].0, run[0].0 + 1].map(|i| 0.5 - (i * height).min(m) as f64);
        let [left, right] =
            [run[0].1, run[0].1 + run.len()].map(|j| (j * width).min(n) as f64 - 0.5);
        vec![(left, top), (right, top), (right, bottom), (left, bottom)]
    };
    let across = Axis {
        range: -0.5..n.max(1) as f64 - 0.5,
        ticks: Ticks::Downward,
        ..Axis::around("variable", [])
    };
    let down = Axis {
        range: 0.5 - m.max(1) as f64..0.5,
        ticks: Ticks::Downward,
        ..Axis::around("constraint", [])
    };
    let mut canvas = Canvas::new("Sparsity", across, down);
    canvas.add(
        Shape::Areas(
            cells
                .chunk_by(|a, b| (a.0, a.1 + 1) == *b)
                .map(block)
                .collect(),
        ),
        PALETTE[0],
        "",
    );
    canvas.finish()
}

/// Observed points, the fitted curve, and each residual as the line between them.
///
/// # Errors
/// If there are no points.
pub fn fit(
    points: impl IntoIterator<Item = (f64, f64)>,
    curve: impl Fn(f64) -> f64,
) -> Result<Picture, Error> {
    let points: Vec<Point> = points.into_iter().collect();
    let span = points
        .iter()
        .map(|point| (point.0, point.0))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (least, most) = span.ok_or(Error::invalid("a picture of a fit needs points"))?;
    let line: Vec<Point> = (0..=200)
        .map(|k| least + (most - least) * f64::from(k) / 200.0)
        .map(|x| (x, curve(x)))
        .collect();
    let up = Axis::around("y", points.iter().chain(&line).map(|point| point.1));
    let mut canvas = Canvas::new("Fit", Axis::around("x", [least, most]), up);
    canvas.add(Shape::Lines(vec![line]), PALETTE[0], "fitted");
    canvas.add(
        Shape::Lines(
            points
                .iter()
                .map(|&(x, y)| vec![(x, y), (x, curve(x))])
                .collect(),
        ),
        GREY,
        "residuals",
    );
    canvas.add(Shape::Dots(points, 3), PALETTE[1], "observed");
    canvas.finish()
}
