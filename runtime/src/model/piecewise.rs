//! `abs`, `min` and `max` of linear terms, as extra columns and rows.
//!
//! `abs(e)` is `plus + minus` with `e = plus - minus`, and `max` and `min` are a column
//! that bounds every argument. These are exact only where the model pushes the new
//! columns towards their arguments, which is what a convex position means.

use std::ops::Range;

use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kink {
    Abs,
    Max,
    Min,
}

impl Kink {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Max => "max",
            Self::Min => "min",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub kink: Kink,
    /// For `abs`, the first of two.
    pub column: usize,
    pub arguments: Range<usize>,
}

/// Inner pieces come before the pieces that contain them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pieces {
    pub list: Vec<Piece>,
    /// One row and one constant per argument.
    arguments: SparseMatrix,
    constants: Vec<f64>,
}

/// The ways in which the model gains from moving a column.
#[derive(Clone, Copy, Default)]
struct Pressure {
    down: bool,
    up: bool,
}

impl Pressure {
    fn add(&mut self, on_sum: Self, coefficient: f64) {
        let (down, up) = if coefficient > 0.0 { (on_sum.down, on_sum.up) } else { (on_sum.up, on_sum.down) };
        self.down |= down && coefficient != 0.0;
        self.up |= up && coefficient != 0.0;
    }
}

impl Pieces {
    pub fn push_argument(&mut self, terms: impl Iterator<Item = (usize, f64)>, constant: f64) {
        self.arguments.push_row(terms);
        self.constants.push(constant);
    }

    /// Makes a piece of the last `count` arguments. Returns the columns that sum to its value.
    pub fn close(&mut self, kink: Kink, count: usize, problem: &mut LinearProblem) -> Range<usize> {
        let column = problem.columns.len();
        let bounds: &[Bounds] = if kink == Kink::Abs { &[Bounds::NONNEGATIVE; 2] } else { &[Bounds::FREE] };
        for &bounds in bounds {
            problem.add_column(bounds, Domain::Real);
        }
        self.list.push(Piece { kink, column, arguments: self.constants.len() - count..self.constants.len() });
        column..problem.columns.len()
    }

    /// The index of a piece that is not in a convex position. Call before `add_rows`.
    pub fn find_nonconvex(&self, problem: &LinearProblem) -> Option<usize> {
        self.list.first()?;
        let mut pressures = vec![Pressure::default(); problem.columns.len()];
        for (pressure, cost) in pressures.iter_mut().zip(&problem.cost) {
            pressure.add(Pressure { down: true, up: false }, problem.sign() * cost);
        }
        for (i, j, a) in problem.matrix.triplets() {
            let Bounds { lower, upper } = problem.rows[i];
            pressures[j].add(Pressure { down: upper.is_finite(), up: lower.is_finite() }, a);
        }
        for (index, piece) in self.list.iter().enumerate().rev() {
            let own = pressures[piece.column];
            if if piece.kink == Kink::Min { own.down } else { own.up } {
                return Some(index);
            }
            let passed = Pressure { up: own.up || (own.down && piece.kink == Kink::Abs), ..own };
            piece.arguments.clone().flat_map(|k| self.arguments.row(k)).for_each(|(j, a)| pressures[j].add(passed, a));
        }
        None
    }

    /// Adds one row per argument, in order.
    pub fn add_rows(&self, problem: &mut LinearProblem) {
        for piece in &self.list {
            let own = [(piece.column, -1.0), (piece.column + 1, 1.0)];
            let (own, bounds) = match piece.kink {
                Kink::Abs => (&own[..], Bounds::fixed(0.0)),
                Kink::Max => (&own[..1], Bounds::new(f64::NEG_INFINITY, 0.0)),
                Kink::Min => (&own[..1], Bounds::NONNEGATIVE),
            };
            for k in piece.arguments.clone() {
                problem.add_row(self.arguments.row(k).chain(own.iter().copied()), bounds.plus(-self.constants[k]));
            }
        }
    }

    /// Sets the extra columns to the true values of their functions. A solver may leave
    /// them slack where that costs nothing.
    pub fn tighten(&self, point: &mut [f64]) {
        for piece in &self.list {
            let values = piece.arguments.clone().map(|k| self.arguments.row_dot(k, point) + self.constants[k]);
            let value = values.reduce(if piece.kink == Kink::Min { f64::min } else { f64::max }).unwrap_or(0.0);
            if piece.kink == Kink::Abs {
                (point[piece.column], point[piece.column + 1]) = (value.max(0.0), (-value).max(0.0));
            } else {
                point[piece.column] = value;
            }
        }
    }
}
