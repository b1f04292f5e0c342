//! Pictures of traces.

use super::Picture;
use super::canvas::{Axis, Canvas, GREY, PALETTE, Point, Shape, Ticks};
use crate::monitor::{Fate, Progress, Trace};
use crate::outcome::Error;

const MOST_NODES: usize = 2000;
const MOST_LABELLED_LEAVES: usize = 8;

fn needs(what: &str) -> Error {
    Error::invalid(format!("this picture needs the `trace()` of {what}"))
}

/// The distance of each iterate's objective from the last one of its own trace, on a logarithmic
/// scale.
///
/// # Errors
/// If there are no iterates.
pub fn convergence(traces: &[(&str, &Trace)]) -> Result<Picture, Error> {
    let curve = |trace: &Trace| -> Vec<Point> {
        let last = trace.last().map_or(0.0, Progress::objective);
        let points = trace.iter().map(|step| {
            (
                step.iteration() as f64,
                (step.objective() - last).abs().log10(),
            )
        });
        points.filter(|point| point.1.is_finite()).collect()
    };
    let curves: Vec<Vec<Point>> = traces.iter().map(|(_, trace)| curve(trace)).collect();
    let all = || curves.iter().flatten();
    all()
        .next()
        .ok_or_else(|| needs("a solve with several iterations"))?;
    let up = Axis::around(
        "distance from the last objective",
        all().flat_map(|point| [point.1.floor(), point.1.ceil()]),
    );
    let mut canvas = Canvas::new(
        "Convergence",
        Axis::around("iteration", all().map(|point| point.0)),
        Axis {
            ticks: Ticks::Powers,
            ..up
        },
    );
    for ((curve, (name, _)), colour) in curves
        .into_iter()
        .zip(traces)
        .zip(PALETTE.into_iter().cycle())
    {
        canvas.add_path(curve, colour, name);
    }
    canvas.finish()
}

/// The proved bound and the best solution of an integer search, over time.
///
/// # Errors
/// If the trace has neither.
pub fn search_progress(trace: &Trace) -> Result<Picture, Error> {
    let end = trace
        .last()
        .map_or(0.0, |step| step.elapsed().as_secs_f64());
    let stairs = |value: fn(&Progress) -> Option<f64>| -> Vec<Point> {
        let mut levels: Vec<Point> = trace
            .iter()
            .filter_map(|step| {
                Some((
                    step.elapsed().as_secs_f64(),
                    value(step).filter(|v| v.is_finite())?,
                ))
            })
            .collect();
        levels.dedup_by_key(|level| level.1);
        let ends = levels.iter().skip(1).map(|level| level.0).chain([end]);
        levels
            .iter()
            .zip(ends)
            .flat_map(|(&(from, level), to)| [(from, level), (to, level)])
            .collect()
    };
    let bound = stairs(Progress::bound);
    let best = stairs(|step| step.is_incumbent().then(|| step.objective()));
    bound
        .first()
        .or(best.first())
        .ok_or_else(|| needs("an integer search"))?;
    let up = Axis::around("objective", bound.iter().chain(&best).map(|point| point.1));
    let mut canvas = Canvas::new(
        "Bound and best solution",
        Axis::around("seconds", [0.0, end]),
        up,
    );
    canvas.add(
        Shape::Dots(best.iter().step_by(2).copied().collect(), 3),
        PALETTE[1],
        "",
    );
    canvas.add(Shape::Lines(vec![bound]), PALETTE[0], "bound");
    canvas.add(Shape::Lines(vec![best]), PALETTE[1], "best solution");
    canvas.finish()
}

/// The first 2,000 nodes of the tree of `BranchAndBound`, `Balas` or `Knapsack` on a linear model.
///
/// # Errors
/// If the trace has no nodes.
pub fn search_tree(trace: &Trace) -> Result<Picture, Error> {
    let nodes: Vec<_> = trace
        .iter()
        .filter_map(|step| step.node.as_ref())
        .take(MOST_NODES)
        .collect();
    nodes
        .first()
        .ok_or_else(|| needs("`BranchAndBound`, `Balas` or `Knapsack`"))?;
    // A node is as wide as it has leaves, and its children share out its span. Parents come first.
    let mut widths = vec![0.0_f64; nodes.len()];
    for (k, node) in nodes.iter().enumerate().rev() {
        widths[k] = widths[k].max(1.0);
        if let Some(parent) = node.parent {
            widths[parent] += widths[k];
        }
    }
    let mut free = vec![0.0; nodes.len()];
    let mut places = Vec::<Point>::new();
    for (k, node) in nodes.iter().enumerate() {
        free[k] = node.parent.map_or(0.0, |parent| free[parent]);
        if let Some(parent) = node.parent {
            free[parent] += widths[k];
        }
        places.push((
            free[k] + widths[k] / 2.0,
            node.parent.map_or(0.0, |parent| places[parent].1 - 1.0),
        ));
    }
    let across = Axis {
        ticks: Ticks::None,
        ..Axis::around("", [0.0, widths[0]])
    };
    let down = Axis {
        ticks: Ticks::Downward,
        ..Axis::around("depth", places.iter().map(|place| place.1).chain([0.2]))
    };
    let mut canvas = Canvas::new("Search tree", across, down);
    let placed = || nodes.iter().zip(places.iter().copied());
    canvas.add(
        Shape::Lines(
            placed()
                .filter_map(|(node, place)| Some(vec![places[node.parent?], place]))
                .collect(),
        ),
        GREY,
        "",
    );
    for (fate, colour) in Fate::ALL.into_iter().zip(PALETTE) {
        let dots = placed()
            .filter(|(node, _)| node.fate == fate)
            .map(|(_, place)| place);
        canvas.add(
            Shape::Dots(dots.collect(), if nodes.len() < 100 { 5 } else { 2 }),
            colour,
            fate.word(),
        );
    }

    let labelled = placed().filter(|_| widths[0] as usize <= MOST_LABELLED_LEAVES);
    canvas.add(
        Shape::Labels(
            labelled
                .map(|(node, place)| (place, node.decision.clone()))
                .collect(),
        ),
        GREY,
        "",
    );
    canvas.finish()
}
