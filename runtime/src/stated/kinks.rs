//! `abs`, `min` and `max` of linear terms, as extra columns and rows.
//!
//! `abs(e)` is `plus + minus` with `e = plus - minus`, and `max` and `min` are a column
//! that bounds every argument. These are exact only where the model pushes the new
//! columns towards their arguments, which is what a convex position means. Elsewhere
//! binaries make them exact.

use std::ops::Range;

use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, Incentive, LinearProblem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kink {
    Abs,
    Max,
    Min,
    /// A product with this binary column.
    Switch(usize),
}

impl Kink {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Max => "max",
            Self::Min => "min",
            Self::Switch(_) => "product",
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

impl Pieces {
    pub fn push_argument(&mut self, terms: impl Iterator<Item = (usize, f64)>, constant: f64) {
        self.arguments.push_row(terms);
        self.constants.push(constant);
    }

    /// Makes a piece of the last `count` arguments. Returns the columns that sum to its value.
    pub fn close(&mut self, kink: Kink, count: usize, problem: &mut LinearProblem) -> Range<usize> {
        let column = problem.columns.len();
        let bounds: &[Bounds] = if kink == Kink::Abs {
            &[Bounds::NONNEGATIVE; 2]
        } else {
            &[Bounds::FREE]
        };
        for &bounds in bounds {
            problem.add_column(bounds, Domain::Real);
        }
        self.list.push(Piece {
            kink,
            column,
            arguments: self.constants.len() - count..self.constants.len(),
        });
        column..problem.columns.len()
    }

    /// The pieces that are not in a convex position. `more_rows` count as the problem's do. Call before `add_rows`.
    pub fn needing_binaries<'a>(
        &self,
        problem: &LinearProblem,
        more_rows: impl Iterator<Item = (&'a [(usize, f64)], Bounds)>,
    ) -> Vec<usize> {
        let mut found = Vec::new();
        if self.list.is_empty() {
            return found;
        }
        let mut incentives = vec![Incentive::default(); problem.columns.len()];
        for (incentive, cost) in incentives.iter_mut().zip(&problem.cost) {
            incentive.add(Incentive::DOWN, problem.sign() * cost);
        }
        let more =
            more_rows.flat_map(|(terms, bounds)| terms.iter().map(move |&(j, a)| (bounds, j, a)));
        for (bounds, j, a) in problem
            .matrix
            .triplets()
            .map(|(i, j, a)| (problem.rows[i], j, a))
            .chain(more)
        {
            incentives[j].add(Incentive::of_row(bounds), a);
        }
        for (index, piece) in self.list.iter().enumerate().rev() {
            let own = incentives[piece.column];
            let is_exact = matches!(piece.kink, Kink::Switch(_))
                || if piece.kink == Kink::Min {
                    own.down
                } else {
                    own.up
                };
            if is_exact {
                found.push(index);
            }
            let both = is_exact || (own.down && piece.kink == Kink::Abs);
            let passed = Incentive {
                up: own.up || both,
                down: own.down || both,
            };
            for (j, a) in piece.arguments.clone().flat_map(|k| self.arguments.row(k)) {
                incentives[j].add(passed, a);
            }
        }
        found
    }

    pub fn argument(&self, k: usize) -> (impl Iterator<Item = (usize, f64)> + '_, f64) {
        (self.arguments.row(k), self.constants[k])
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.list
            .iter()
            .flat_map(|piece| piece.column..=piece.column + usize::from(piece.kink == Kink::Abs))
    }

    /// Gives the extra columns the bounds that their true values have.
    pub fn bound_values(&self, bounds: &mut [Bounds]) {
        for piece in &self.list {
            let ranges = piece.arguments.clone().map(|k| {
                super::logic::range_of(self.arguments.row(k), bounds).plus(self.constants[k])
            });
            let pick = if piece.kink == Kink::Min {
                f64::min
            } else {
                f64::max
            };
            let range = ranges
                .reduce(|a, b| Bounds::new(pick(a.lower, b.lower), pick(a.upper, b.upper)))
                .unwrap_or(Bounds::FREE);
            bounds[piece.column] = match piece.kink {
                Kink::Abs => {
                    bounds[piece.column + 1] = Bounds::new(0.0, (-range.lower).max(0.0));
                    Bounds::new(0.0, range.upper.max(0.0))
                }
                Kink::Switch(_) => Bounds::new(range.lower.min(0.0), range.upper.max(0.0)),
                Kink::Max | Kink::Min => range,
            };
        }
    }

    /// Follows a missing bound of an extra column back to the variable and side that cause it.
    pub fn unbounded_source(
        &self,
        mut column: usize,
        mut upper: bool,
        bounds: &[Bounds],
    ) -> (usize, bool) {
        for piece in self.list.iter().rev() {
            let is_minus = piece.kink == Kink::Abs && column == piece.column + 1;
            let sign = if upper != is_minus { 1.0 } else { -1.0 };
            let mut terms = piece
                .arguments
                .clone()
                .flat_map(|k| self.arguments.row(k))
                .filter(|_| is_minus || column == piece.column);
            let source = terms.find(|&(j, a)| bounds[j].cheapest(-sign * a).is_infinite());
            (column, upper) = source.map_or((column, upper), |(j, a)| (j, sign * a > 0.0));
        }
        (column, upper)
    }

    /// Adds one row per argument, in order.
    pub fn add_rows(&self, problem: &mut LinearProblem) {
        for piece in &self.list {
            let own = [(piece.column, -1.0), (piece.column + 1, 1.0)];
            let (own, bounds) = match piece.kink {
                Kink::Abs => (&own[..], Bounds::fixed(0.0)),
                Kink::Max => (&own[..1], Bounds::new(f64::NEG_INFINITY, 0.0)),
                Kink::Min => (&own[..1], Bounds::NONNEGATIVE),
                Kink::Switch(_) => (&own[..1], Bounds::FREE),
            };
            for k in piece.arguments.clone() {
                problem.add_row(
                    self.arguments.row(k).chain(own.iter().copied()),
                    bounds.plus(-self.constants[k]),
                );
            }
        }
    }

    /// Sets the extra columns to the true values of their functions. A solver may leave
    /// them slack where that costs nothing.
    pub fn tighten(&self, point: &mut [f64]) {
        for piece in &self.list {
            let values = piece
                .arguments
                .clone()
                .map(|k| self.arguments.row_dot(k, point) + self.constants[k]);
            let value = values
                .reduce(if piece.kink == Kink::Min {
                    f64::min
                } else {
                    f64::max
                })
                .unwrap_or(0.0);
            if piece.kink == Kink::Abs {
                point[piece.column] = value.max(0.0);
                point[piece.column + 1] = (-value).max(0.0);
            } else {
                point[piece.column] = if let Kink::Switch(binary) = piece.kink {
                    point[binary] * value
                } else {
                    value
                };
            }
        }
    }
}
