//! Cubics from the values and slopes at the ends of each interval, multiplied out over the axes of
//! a grid.

use crate::eval::{Known, Opaque};

#[derive(Debug)]
pub(super) struct Hermite {
    axes: Vec<Vec<f64>>,
    /// Table `m` has the mixed derivative at each point, by the axes whose bits are set in `m`.
    tables: Vec<Vec<f64>>,
}

/// What one coordinate draws from its interval.
struct Weights {
    first_point: usize,
    /// By the order of the derivative, and then: the first value, the first slope, the second value
    /// and the second slope.
    by_order: [[f64; 4]; 3],
}

impl Weights {
    fn new(points: &[f64], x: f64) -> Self {
        let first_point = points
            .partition_point(|&point| point <= x)
            .clamp(1, points.len() - 1)
            - 1;
        let left = points[first_point];
        let right = points[first_point + 1];
        let h = right - left;
        let t = (x - left) / h;
        let s = 1.0 - t;
        let by_order = if x < left {
            [[1.0, x - left, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0; 4]]
        } else if x > right {
            [[0.0, 0.0, 1.0, x - right], [0.0, 0.0, 0.0, 1.0], [0.0; 4]]
        } else {
            let rise = 6.0 * s * t / h;
            let bend = 6.0 * (s - t) / (h * h);
            [
                [
                    s * s * (1.0 + 2.0 * t),
                    h * s * s * t,
                    t * t * (1.0 + 2.0 * s),
                    -h * s * t * t,
                ],
                [-rise, s * (1.0 - 3.0 * t), rise, t * (1.0 - 3.0 * s)],
                [-bend, (6.0 * t - 4.0) / h, bend, (6.0 * t - 2.0) / h],
            ]
        };
        Self {
            first_point,
            by_order,
        }
    }
}

impl Hermite {
    /// `slopes` gives those along one line of the grid, from its points and values.
    pub fn new(axes: &[&[f64]], values: &[f64], slopes: fn(&[f64], &[f64]) -> Vec<f64>) -> Self {
        let mut tables = vec![values.to_vec()];
        let mut stride = values.len();
        for points in axes {
            stride /= points.len();
            let along_axis = |table: &Vec<f64>| {
                let mut derivatives = table.clone();
                for first in (0..table.len()).filter(|k| (k / stride).is_multiple_of(points.len()))
                {
                    let places = (first..).step_by(stride).take(points.len());
                    let line: Vec<f64> = places.clone().map(|k| table[k]).collect();
                    for (k, slope) in places.zip(slopes(points, &line)) {
                        derivatives[k] = slope;
                    }
                }
                derivatives
            };
            let derived: Vec<Vec<f64>> = tables.iter().map(along_axis).collect();
            tables.extend(derived);
        }
        Self {
            axes: axes.iter().map(|points| points.to_vec()).collect(),
            tables,
        }
    }

    pub fn axes(&self) -> usize {
        self.axes.len()
    }

    fn weights(&self, x: &[f64]) -> Vec<Weights> {
        self.axes
            .iter()
            .zip(x)
            .map(|(points, &x)| Weights::new(points, x))
            .collect()
    }

    /// The derivative by each of the axes in `by`.
    fn derivative(&self, weights: &[Weights], by: &[usize]) -> f64 {
        // Two bits for each axis choose one of its four weights.
        let term = |choices: usize| {
            let mut product = 1.0;
            let mut table = 0;
            let mut point = 0;
            for (axis, own) in weights.iter().enumerate() {
                let choice = (choices >> (2 * axis)) & 3;
                let order = by.iter().filter(|&&other| other == axis).count();
                product *= own.by_order[order][choice];
                table |= (choice % 2) << axis;
                point = point * self.axes[axis].len() + own.first_point + choice / 2;
            }
            product * self.tables[table][point]
        };
        (0..1 << (2 * weights.len())).map(term).sum()
    }
}

impl Opaque for Hermite {
    fn name(&self) -> &'static str {
        "spline"
    }

    fn known(&self) -> Known {
        Known::Hessian
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.derivative(&self.weights(x), &[])
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) {
        let weights = self.weights(x);
        for (axis, slope) in gradient.iter_mut().enumerate() {
            *slope = self.derivative(&weights, &[axis]);
        }
    }

    fn hessian(&self, x: &[f64], hessian: &mut [f64]) {
        let weights = self.weights(x);
        for (place, entry) in hessian.iter_mut().enumerate() {
            *entry = self.derivative(&weights, &[place / x.len(), place % x.len()]);
        }
    }
}
