//! The function of a `piecewise`: points joined by lines.

use crate::problem::Bounds;

/// An argument is at a jump if it is within this share of it. Rows are held to the same by default.
const AT_JUMP: f64 = 1e-7;

/// Slopes that differ by less than this share are the same, since they are quotients of decimals.
const SAME_SLOPE: f64 = 1e-12;

/// At least one finite point, in the order of `x`. Points with the same `x` make a jump.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    points: Vec<(f64, f64)>,
}

/// The way from one point to the next.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub from: (f64, f64),
    pub run: f64,
    pub rise: f64,
}

impl Piece {
    pub fn is_jump(self) -> bool {
        self.run == 0.0
    }

    pub fn slope(self) -> f64 {
        self.rise / self.run
    }
}

/// Where an argument lies on a curve.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub value: f64,
    /// How many pieces lie wholly before it.
    pub passed: usize,
    pub slope: f64,
}

impl Curve {
    pub fn new(mut points: Vec<(f64, f64)>) -> Result<Self, String> {
        if points.is_empty() {
            return Err("`piecewise` has no points".to_owned());
        }
        if let Some(point) = points
            .iter()
            .find(|(x, y)| !(x.is_finite() && y.is_finite()))
        {
            return Err(format!("the point {point:?} of `piecewise` is not finite"));
        }
        if let Some(pair) = points.windows(2).find(|pair| pair[1].0 < pair[0].0) {
            return Err(format!(
                "the points of `piecewise` are out of order: {:?} follows {:?}",
                pair[1], pair[0]
            ));
        }
        points.dedup();
        let curve = Self { points };
        let overflows = |piece: &Piece| {
            !(piece.run.is_finite()
                && piece.rise.is_finite()
                && (piece.is_jump() || piece.slope().is_finite()))
        };
        let too_steep = curve.pieces().find(overflows);
        match too_steep {
            Some(piece) => Err(format!(
                "the line of `piecewise` from {:?} is too long or too steep",
                piece.from
            )),
            None => Ok(curve),
        }
    }

    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece> + '_ {
        self.points.windows(2).map(|pair| Piece {
            from: pair[0],
            run: pair[1].0 - pair[0].0,
            rise: pair[1].1 - pair[0].1,
        })
    }

    pub fn domain(&self) -> Bounds {
        Bounds::new(self.points[0].0, self.points[self.points.len() - 1].0)
    }

    pub fn range(&self) -> Bounds {
        self.points
            .iter()
            .fold(Bounds::EMPTY, |hull, &(_, y)| hull.hull(Bounds::fixed(y)))
    }

    /// Whether `sign` times the function is convex.
    pub fn is_convex(&self, sign: f64) -> bool {
        let slopes: Vec<f64> = self.pieces().map(|piece| sign * piece.slope()).collect();
        !self.pieces().any(Piece::is_jump)
            && slopes
                .windows(2)
                .all(|pair| pair[1] >= pair[0] - SAME_SLOPE * pair[0].abs())
    }

    /// At a jump, it takes the value that is nearest to `wanted`. Beyond an end, it takes that end.
    pub fn spot(&self, argument: f64, wanted: f64) -> Spot {
        let x = self.domain().nearest(argument);
        let passed = self.points.partition_point(|point| point.0 <= x).max(1) - 1;
        let (left, height) = self.points[passed];
        let slope = self
            .points
            .get(passed + 1)
            .map_or(0.0, |next| (next.1 - height) / (next.0 - left));
        let on_line = Spot {
            value: height + slope * (x - left),
            passed,
            slope,
        };
        let is_near = |piece: &Piece| {
            piece.is_jump() && (piece.from.0 - x).abs() <= AT_JUMP * x.abs().max(1.0)
        };
        let ends = self
            .pieces()
            .enumerate()
            .filter(|(_, piece)| is_near(piece))
            .flat_map(|(k, _)| [k, k + 1]);
        let miss = |spot: &Spot| (spot.value - wanted).abs();
        ends.map(|passed| Spot {
            value: self.points[passed].1,
            passed,
            slope: 0.0,
        })
        .fold(
            on_line,
            |best, end| if miss(&end) < miss(&best) { end } else { best },
        )
    }
}
