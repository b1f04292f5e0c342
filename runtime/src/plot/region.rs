//! The feasible region of a linear model in two variables.

use super::Picture;
use super::canvas::{Axis, Canvas, GREY, PALETTE, Point, Shape};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem};

use crate::monitor::Progress;

const MOST_INTEGER_POINTS: f64 = 2500.0;
const MOST_NAMED_ROWS: usize = 12;

/// `normal . point <= limit`.
#[derive(Clone, Copy)]
struct Half(Point, f64);

impl Half {
    fn excess(self, (x, y): Point) -> f64 {
        self.0.0 * x + self.0.1 * y - self.1
    }

    fn crossing(self, p: Point, q: Point) -> Option<Point> {
        let share = self.excess(p) / (self.excess(p) - self.excess(q));
        ((self.excess(p) <= 0.0) != (self.excess(q) <= 0.0))
            .then_some((p.0 + share * (q.0 - p.0), p.1 + share * (q.1 - p.1)))
    }

    /// What is left of a convex polygon (Sutherland and Hodgman 1974).
    fn clip(self, corners: &[Point]) -> Vec<Point> {
        let loose = Self(self.0, self.1 + 1e-9 * self.1.abs().max(1.0));
        edges(corners)
            .flat_map(|(p, q)| [(loose.excess(p) <= 0.0).then_some(p), loose.crossing(p, q)])
            .flatten()
            .collect()
    }

    fn line(self, frame: &[Point]) -> Vec<Point> {
        edges(frame)
            .filter_map(|(p, q)| self.crossing(p, q))
            .collect()
    }
}

fn edges(corners: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    corners
        .iter()
        .copied()
        .zip(corners.iter().copied().cycle().skip(1))
}

fn rectangle(x: [f64; 2], y: [f64; 2]) -> Vec<Point> {
    vec![(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])]
}

/// Each finite side, with its row if it has one.
fn halves(problem: &LinearProblem) -> Vec<(Option<usize>, Half)> {
    let normal = |i: usize| {
        (
            problem.matrix.row_dot(i, &[1.0, 0.0]),
            problem.matrix.row_dot(i, &[0.0, 1.0]),
        )
    };
    let rows = problem
        .rows
        .iter()
        .enumerate()
        .map(|(i, &bounds)| (Some(i), normal(i), bounds));
    let lines = rows.chain([
        (None, (1.0, 0.0), problem.columns[0]),
        (None, (0.0, 1.0), problem.columns[1]),
    ]);
    let sides = |(row, (a, b), bounds): (_, Point, Bounds)| {
        [
            (row, Half((a, b), bounds.upper)),
            (row, Half((-a, -b), -bounds.lower)),
        ]
    };
    lines
        .flat_map(sides)
        .filter(|(_, half)| half.1.is_finite())
        .collect()
}

/// The region, the objective's line through the solution, and any integer points. If the solution
/// has a trace, this adds the path of [`Tableau`](crate::solvers::Tableau) or the cuts of
/// [`GomoryCuts`](crate::solvers::GomoryCuts).
///
/// ```
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// let picture = optiform::plot::region(&model, &model.solve()?)?;
/// assert!(picture.to_string().contains("<svg"));
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Errors
/// Unless the model is linear in two variables, and the solution is one of it.
pub fn region<S: Solved, H>(model: &Model<S, H>, solution: &S) -> Result<Picture, Error> {
    let stated = model.linear("a picture of a region")?;
    let problem = stated.relations();
    let names = S::__names(&model.catalog);
    let summary = solution.__parts().1;
    let (&[x, y], 2, true) = (&*summary.point, problem.columns.len(), stated.is_plain()) else {
        return Err(Error::unsupported(
            "a picture of a region takes two variables, without `abs`, `min`, `max` or logic",
        ));
    };
    let is_on_path =
        |step: &&Progress| !step.is_incumbent() && step.node.is_none() && step.cut().is_none();
    let steps = summary.trace().iter().filter(is_on_path);
    let path: Vec<Point> = steps
        .filter_map(|step| step.point().first_chunk().map(|&[x, y]| (x, y)))
        .collect();
    let halves = halves(&problem);
    let far = 100.0 * x.abs().max(y.abs()).max(10.0);
    let within = |frame: Vec<Point>| {
        halves
            .iter()
            .fold(frame, |corners, (_, half)| half.clip(&corners))
    };

    // The view holds the true corners. Where the region is open, it shows as much again.
    let (corners, open): (Vec<Point>, Vec<Point>) = within(rectangle([-far, far], [-far, far]))
        .into_iter()
        .partition(|p| p.0.abs().max(p.1.abs()) < 0.99 * far);
    let shown: Vec<Point> = corners
        .into_iter()
        .chain(path.clone())
        .chain([(x, y)])
        .collect();
    let [across, up] = [|p: &Point| p.0, |p: &Point| p.1].map(|part: fn(&Point) -> f64| {
        let range = Axis::around("", shown.iter().map(part)).range;
        let width = (range.end - range.start).max(if open.is_empty() { 0.0 } else { 2.0 });
        let reach = |sign: f64| {
            width
                * if open.iter().any(|p| sign * part(p) > 0.01 * far) {
                    0.7
                } else {
                    0.05
                }
        };
        [range.start - reach(-1.0), range.end + reach(1.0)]
    });
    let axis = |j: usize, [least, most]: [f64; 2]| Axis {
        range: least..most,
        ..Axis::around(&names.column(j), [])
    };
    let mut canvas = Canvas::new("Feasible region", axis(0, across), axis(1, up));
    let frame = rectangle(across, up);
    canvas.add(
        Shape::Areas(vec![within(frame.clone())]),
        PALETTE[5],
        "feasible",
    );
    let lines: Vec<_> = halves
        .iter()
        .map(|(row, half)| (row, half.line(&frame)))
        .collect();
    let label = |(row, line): &(&Option<usize>, Vec<Point>)| {
        let [p, q] = *line
            .first_chunk()
            .filter(|_| problem.rows.len() <= MOST_NAMED_ROWS)?;
        let (top, bottom) = if p.1 > q.1 { (p, q) } else { (q, p) };
        Some((
            (
                0.85 * top.0 + 0.15 * bottom.0,
                0.85 * top.1 + 0.15 * bottom.1,
            ),
            names.row((**row)?),
        ))
    };
    let labels = lines.iter().filter_map(label).collect();
    canvas.add(
        Shape::Lines(lines.into_iter().map(|line| line.1).collect()),
        GREY,
        "",
    );
    canvas.add(Shape::Labels(labels), GREY, "");
    if problem.domains == [Domain::Integer; 2]
        && (across[1] - across[0]) * (up[1] - up[0]) <= MOST_INTEGER_POINTS
    {
        let whole =
            |[least, most]: [f64; 2]| (least.ceil() as i64..=most.floor() as i64).map(|k| k as f64);
        let grid = whole(across).flat_map(|x| whole(up).map(move |y| (x, y)));
        canvas.add(
            Shape::Dots(
                grid.filter(|&p| halves.iter().all(|(_, half)| half.excess(p) <= 1e-9))
                    .collect(),
                3,
            ),
            PALETTE[0],
            "integer points",
        );
    }
    let cuts = summary
        .trace()
        .iter()
        .filter_map(|step| step.cut())
        .map(|(a, least)| Half((a[0], a[1]), least).line(&frame));
    canvas.add(Shape::Lines(cuts.collect()), PALETTE[3], "cuts");
    let cost = (problem.cost[0], problem.cost[1]);
    canvas.add(
        Shape::Lines(vec![Half(cost, cost.0 * x + cost.1 * y).line(&frame)]),
        PALETTE[1],
        "objective",
    );
    canvas.add_path(path, PALETTE[2], "path");
    canvas.add(Shape::Dots(vec![(x, y)], 6), PALETTE[4], "solution");
    canvas.finish()
}
