//! The ellipsoid method (Bland, Goldfarb and Todd 1981).
//!
//! The ellipsoid is kept as `{centre + Ju : |u| <= 1}`. Updating the factor `J`, rather than
//! `JJ'`, keeps it an ellipsoid whatever the rounding.

mod certificate;

use nalgebra::DMatrix;

use crate::linalg::{axpy, dot, max_abs, norm};
use crate::monitor::{Monitor, Progress, Quantity, Subject};
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem};

/// Each iteration costs the square of this, and their number grows with its square too.
pub(crate) const MOST_VARIABLES: usize = 100;

/// Every constraint is loosened by this share of the first radius, so that even a
/// single feasible point has some volume around it.
const THICKNESS: f64 = 1e-12;

/// A constraint touches the last point within this many times the slack, and the second share of
/// the point.
const TOUCHING_SLACKS: f64 = 1e5;
const TOUCHING_SHARE: f64 = 1e-9;

/// The ellipsoid method, for linear models of up to 100 variables, with or without `lazy` families.
///
/// Use it to study the first method that was shown to take polynomial time. In practice it is slow.
///
/// See Bland, Goldfarb and Todd, *The ellipsoid method: a survey* (1981).
///
/// ```
/// use optiform::{model, solvers::Ellipsoid};
///
/// let model = model! { var x, y >= 0; maximize x + 2 * y; x + y <= 4; y <= 3; };
/// let best = model.solve_with(Ellipsoid::default())?;
/// assert!((best.objective() - 7.0).abs() < 1e-5);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ellipsoid {
    deep_cuts: bool,
}

impl Default for Ellipsoid {
    fn default() -> Self {
        Self { deep_cuts: true }
    }
}

/// `normal'x <= limit`, with a normal of length one.
struct Halfspace {
    normal: Vec<f64>,
    limit: f64,
    /// The row that it is a side of, and its factor there.
    row: Option<(usize, f64)>,
}

fn halfspaces(problem: &LinearProblem) -> Vec<Halfspace> {
    let n = problem.columns.len();
    let dense = problem.matrix.to_dense();
    let rows = problem.rows.iter().enumerate().map(|(i, b)| {
        (
            Some(i),
            b,
            (0..n).map(|j| dense[(i, j)]).collect::<Vec<_>>(),
        )
    });
    let columns = problem
        .columns
        .iter()
        .enumerate()
        .map(|(j, b)| (None, b, (0..n).map(|k| f64::from(k == j)).collect()));
    let mut all = Vec::new();
    for (row, bounds, entries) in rows.chain(columns) {
        let length = Some(norm(&entries))
            .filter(|&length| length > 0.0)
            .unwrap_or(1.0);
        for (sign, limit) in [(1.0, bounds.upper), (-1.0, bounds.lower)]
            .into_iter()
            .filter(|side| side.1.is_finite())
        {
            let factor = sign / length;
            all.push(Halfspace {
                normal: entries.iter().map(|a| a * factor).collect(),
                limit: limit * factor,
                row: row.map(|i| (i, factor)),
            });
        }
    }
    all
}

struct Body {
    centre: Vec<f64>,
    /// The columns of `J`.
    axes: Vec<Vec<f64>>,
}

impl Body {
    /// Half the width along a direction.
    fn reach(&self, direction: &[f64]) -> f64 {
        self.axes
            .iter()
            .map(|axis| dot(axis, direction).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// Becomes the least ellipsoid around the part that lies `depth` reaches or more against
    /// `normal`. Returns the direction and the length of the centre's step.
    fn cut(&mut self, normal: &[f64], depth: f64) -> (Vec<f64>, f64) {
        let n = self.centre.len() as f64;
        let reach = self.reach(normal);
        let unit: Vec<f64> = self
            .axes
            .iter()
            .map(|axis| dot(axis, normal) / reach)
            .collect();
        let mut direction = vec![0.0; unit.len()];
        for (axis, &u) in self.axes.iter().zip(&unit) {
            axpy(-u, axis, &mut direction);
        }
        let length = (1.0 + n * depth) / (n + 1.0);
        axpy(length, &direction, &mut self.centre);
        let along = n * (1.0 - depth) / (n + 1.0);
        let across = if n > 1.0 {
            n * ((1.0 - depth * depth) / (n * n - 1.0)).sqrt()
        } else {
            along
        };
        for (axis, u) in self.axes.iter_mut().zip(unit) {
            for (entry, d) in axis.iter_mut().zip(&direction) {
                *entry = across * *entry - (along - across) * u * d;
            }
        }
        (direction, length)
    }

    /// `JJ'`, the matrix that books describe the ellipsoid by.
    fn matrix(&self) -> Quantity {
        let n = self.centre.len();
        let entry = |i: usize, j: usize| self.axes.iter().map(|axis| axis[i] * axis[j]).sum();
        Quantity::small_matrix(n, || Some(DMatrix::from_fn(n, n, entry)))
    }
}

impl Ellipsoid {
    option!(
        /// Whether to cut at the violated constraint, instead of through the centre. The default is
        /// yes.
        deep_cuts: bool
    );

    /// Searches within `widening` times the size of the data. `separate` may add rows that a
    /// point violates, and says whether it did.
    pub(crate) fn run(
        &self,
        problem: &mut LinearProblem,
        widening: f64,
        separate: &mut dyn FnMut(&[f64], &mut LinearProblem) -> bool,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        let n = problem.columns.len();
        let mut walls = halfspaces(problem);
        let radius = widening
            * walls
                .iter()
                .fold(1.0, |most: f64, wall| most.max(wall.limit.abs()));
        let cost: Vec<f64> = problem.cost.iter().map(|c| problem.sign() * c).collect();
        let axis = |j: usize, length: f64| {
            (0..n)
                .map(|k| length * f64::from(k == j))
                .collect::<Vec<_>>()
        };
        let mut body = Body {
            centre: vec![0.0; n],
            axes: (0..n)
                .map(|j| axis(j, radius * (n as f64 + 1.0).sqrt()))
                .collect(),
        };
        let slack: f64 = THICKNESS * radius;
        let mut best: Option<Vec<f64>> = None;
        let excess = |wall: &Halfspace, x: &[f64]| dot(&wall.normal, x) - wall.limit - slack;
        for _ in 0..100 * (n + 1) * (n + 1) {
            let worst = walls
                .iter()
                .map(|wall| (wall, excess(wall, &body.centre)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|&(_, beyond)| beyond > 0.0);
            let outside = (0..n).find(|&j| body.centre[j].abs() > radius);
            let (normal, beyond) = match (worst, outside) {
                (Some((wall, beyond)), _) => (wall.normal.clone(), beyond),
                (_, Some(j)) => (
                    axis(j, body.centre[j].signum()),
                    body.centre[j].abs() - radius,
                ),
                _ if separate(&body.centre, problem) => {
                    walls = halfspaces(problem);
                    continue;
                }
                _ => {
                    let beyond = best
                        .as_ref()
                        .map_or(0.0, |best| dot(&cost, &body.centre) - dot(&cost, best));
                    if beyond <= 0.0 {
                        best = Some(body.centre.clone());
                    }
                    (cost.clone(), beyond.max(0.0))
                }
            };
            let reach = body.reach(&normal);
            if beyond >= reach || reach <= 0.01 * slack * norm(&normal) {
                break;
            }
            if let Some(limit) = monitor.limit() {
                let point = best.unwrap_or(body.centre);
                return LinearOutcome {
                    conclusion: Conclusion::Stopped(limit),
                    point,
                    duals: Vec::new(),
                    basis: Basis::default(),
                };
            }
            let depth = if self.deep_cuts { beyond / reach } else { 0.0 };
            let (direction, length) = body.cut(&normal, depth);
            monitor.record(|| {
                let violation = walls
                    .iter()
                    .map(|wall| excess(wall, &body.centre))
                    .fold(0.0, f64::max);
                Progress::new(problem.objective(&body.centre), violation)
                    .at(&body.centre)
                    .along(&direction)
                    .after_step(Some(length))
                    .showing(Subject::Step, "cut normal", &normal[..])
                    .showing(Subject::Step, "depth", depth)
                    .showing(Subject::Point, "matrix", body.matrix())
            });
        }
        let near = TOUCHING_SLACKS * slack + TOUCHING_SHARE * best.as_deref().map_or(0.0, max_abs);
        certificate::conclude(problem, &walls, &cost, best, near)
    }
}
