//! The constraints that hold with equality at a point, and the directions that keep them so.

use nalgebra::DVector;

use crate::problem::Names;
use crate::verify::kkt::Local;

/// Whether a shorter normal depends on others is judged as if it were this long.
const LEAST_NORM: f64 = 1e-2;

/// A constraint, or the bounds of a variable.
#[derive(Clone, Copy)]
pub(super) enum Line {
    Row(usize),
    Column(usize),
}

/// A constraint or bound that holds with equality.
pub(super) struct Active {
    pub name: String,
    pub line: Line,
    pub normal: DVector<f64>,
    /// The sign that its multiplier must have, or zero if either will do.
    pub sign: f64,
    pub bound: f64,
    pub distance: f64,
}

fn normal(local: &Local, line: Line) -> DVector<f64> {
    let mut normal = DVector::zeros(local.x.len());
    match line {
        Line::Row(i) => {
            for (j, slope) in local.jacobian.row(i) {
                normal[j] = slope;
            }
        }
        Line::Column(j) => normal[j] = 1.0,
    }
    normal
}

/// The active constraints and bounds, and the violated ones.
pub(super) fn classify(
    local: &Local,
    names: &dyn Names,
    tolerance: f64,
) -> (Vec<Active>, Vec<(String, f64)>) {
    let problem = local.problem;
    let mut active = Vec::new();
    let mut violated = Vec::new();
    let rows = (0..problem.rows.len()).map(Line::Row);
    for line in rows.chain((0..local.x.len()).map(Line::Column)) {
        let (value, bounds) = match line {
            Line::Row(i) => (local.activities[i], problem.rows[i]),
            Line::Column(j) => (local.x[j], problem.columns[j]),
        };
        let is_nearer_lower = (value - bounds.lower).abs() <= (value - bounds.upper).abs();
        let (side, relation) = if is_nearer_lower {
            (1.0, ">=")
        } else {
            (-1.0, "<=")
        };
        let bound = bounds.cheapest(side);
        let name = || match line {
            Line::Row(i) => names.row(i),
            Line::Column(j) => format!("{} {relation} {bound}", names.column(j)),
        };
        let distance = (value - bound).abs();
        if bound.is_finite() && distance <= tolerance * bound.abs().max(1.0) {
            active.push(Active {
                name: name(),
                line,
                normal: normal(local, line),
                sign: if bounds.is_fixed() {
                    0.0
                } else {
                    side * problem.sign()
                },
                bound,
                distance,
            });
        } else if bounds.violation(value) > 0.0 {
            violated.push((name(), distance));
        }
    }
    (active, violated)
}

/// An orthonormal basis of the directions along which these constraints do not change.
pub(super) fn tangents<'a>(
    constraints: impl Iterator<Item = &'a Active>,
    n: usize,
    tolerance: f64,
) -> Vec<DVector<f64>> {
    let mut span: Vec<DVector<f64>> = Vec::new();
    let mut extend = |vector: DVector<f64>, least: f64| {
        let rest = span
            .iter()
            .chain(&span)
            .fold(vector, |rest, unit| &rest - unit * unit.dot(&rest));
        let unit = rest.try_normalize(least).filter(|_| span.len() < n);
        span.extend(unit.clone());
        unit
    };
    for active in constraints {
        _ = extend(
            active.normal.clone(),
            tolerance * active.normal.norm().max(LEAST_NORM),
        )
    }
    (0..n)
        .filter_map(|j| {
            extend(
                DVector::from_fn(n, |i, _| f64::from(i == j)),
                0.5 / (n as f64).sqrt(),
            )
        })
        .collect()
}
